"""Validation of a study before it is queued, and its division into chunks."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from kingpost_engine.analyses.options import solves_in_batches
from kingpost_engine.arrays import Floats
from kingpost_engine.batch import computing, one_variant
from kingpost_engine.findings import Findings
from kingpost_engine.job_size import ModelSize
from kingpost_engine.json_trees import expressions_in
from kingpost_engine.notation.dimensions import Value
from kingpost_engine.notation.number_reader import NumberReader
from kingpost_engine.pipeline import analyse, check, read_structure
from kingpost_engine.results.json_values import single_to_json
from kingpost_engine.studies.batch_sizes import batch_and_chunk_sizes
from kingpost_engine.studies.chunks import Chunk, variants_of
from kingpost_engine.studies.definition import Definition, column_names, dimension_to_json
from kingpost_engine.studies.output_checks import check_outputs, read_goal
from kingpost_engine.studies.outputs import asks_for_x, implied_output, read_limits, trimmed_output
from kingpost_engine.studies.result_blocks import BYTES_OF_OWN_COLUMNS
from kingpost_engine.studies.vary_reader import VariationReader
from kingpost_engine.validation.document import Document, read_document
from kingpost_engine.validation.model_warnings import warn_of_layout
from kingpost_engine.validation.schema_errors import validated
from kingpost_schemas.errors import MOST_FAULTS, Fault, InvalidModelError, KingpostError, pointer_to
from kingpost_schemas.model import Model
from kingpost_schemas.result import ResultWarning
from kingpost_schemas.study import InvalidStudyError, StudyOutput, StudyQuestion

_MOST_TRIALS = 16
_UNKNOWNS_TO_SPEND_ON_TRIALS = 50_000


@dataclass(frozen=True)
class Plan:
    """A study that is ready to queue. A worker needs only its `definition`, which is JSON, and one chunk.

    listed: the (parameters, variants) values if they came as rows or a table, and otherwise None.
    """

    definition: Definition
    size: ModelSize
    warnings: list[ResultWarning]
    listed: Floats | None

    @property
    def variants(self) -> int:
        """Return the number of variants in the study."""
        return self.definition["variation"]["count"]

    @property
    def chunk_size(self) -> int:
        """Return the number of variants in every chunk but the last."""
        return self.definition["chunk_size"]

    @property
    def stored_bytes(self) -> int:
        """Return the size of the listed values and all result blocks in storage, without the texts of errors."""
        in_blocks = self.variants * (8 * len(column_names(self.definition)) + BYTES_OF_OWN_COLUMNS)
        return in_blocks + (0 if self.listed is None else self.listed.nbytes)

    def chunks(self) -> Iterator[Chunk]:
        """Yield the study's chunks in order."""
        for start in range(0, self.variants, self.chunk_size):
            yield _chunk(self.listed, start, min(start + self.chunk_size, self.variants))


def plan_study(
    study: Mapping[str, Any],
    faults: Sequence[Fault] = (),
    table: bytes | None = None,
    admit: Callable[[ModelSize], None] | None = None,
) -> Plan:
    """Validate a `StudyDefinition`, given as a dict, and return its plan, or raise an error with every fault.

    faults: any that were found in the study's text. Their pointers, like those raised, start at the dict.
    table: an uploaded file of variants, in place of `vary`.
    admit: called with the model's size before any trial solution, and may refuse the model by raising.
    """
    rest: dict[str, Any] = {"vary": {}} if table is not None else {}
    rest |= {key: value for key, value in study.items() if key != "model"}
    question, own_faults = validated(StudyQuestion, rest, [f for f in faults if not _is_in_model(f)], "the study")
    inner = [Fault(pointer=f["pointer"].removeprefix("/model"), detail=f["detail"]) for f in faults if _is_in_model(f)]
    try:
        size = check(study.get("model"), inner)
    except InvalidModelError as error:
        raise InvalidModelError.from_faults(error.to_dict("/model")["errors"] + own_faults) from None
    if question is None:
        raise InvalidStudyError.from_faults(own_faults)
    if admit:
        admit(size)
    with computing():
        return _plan(read_document(study["model"]).model, size, question, table)


def _plan(model: Model, size: ModelSize, question: StudyQuestion, table: bytes | None) -> Plan:
    faults, warnings = Findings(), Findings()
    outputs = {name: StudyOutput(pointer=o) if isinstance(o, str) else o for name, o in question.outputs.items()}
    model = model.model_copy(update={"output": implied_output(model.output, outputs.values())})
    trimmed = model.model_copy(update={"output": trimmed_output(model.output, outputs.values())})

    reader = VariationReader(model, faults)
    variation = reader.read(question.vary, table)
    is_batched = solves_in_batches(trimmed) and not (trimmed.output.summary and asks_for_x(outputs.values()))
    batch_size, chunk_size = batch_and_chunk_sizes(size, trimmed, variation["count"], is_batched)
    definition = Definition(
        model=model.model_dump(mode="json", exclude_unset=True),
        variation=variation,
        outputs={name: output.model_dump(exclude_none=True) for name, output in outputs.items()},
        limit_dimensions={},
        goal=read_goal(question, faults),
        batch_size=batch_size,
        chunk_size=chunk_size,
    )
    result = _trial_result(trimmed, [{}] if faults else _trials(definition, reader, size), warnings)
    dimensions = check_outputs(question, outputs, result, list(reader.kinds), faults, warnings)
    numbers = NumberReader(model.units, model.parameters, faults)
    for name, output in outputs.items():
        if output.at_least is not None or output.at_most is not None:
            read_limits(numbers, name, output, dimensions[name])
            definition["limit_dimensions"][name] = dimension_to_json(dimensions[name])
    _check_dimensions(model, reader.kinds)
    if faults:
        found = {f.pointer + f.detail: f for f in islice(faults.of_variant(0), MOST_FAULTS)}.values()
        raise InvalidStudyError.from_faults([Fault(pointer=f.pointer, detail=f.detail) for f in found])
    _warn_of_unused_parameters(definition, warnings)
    return Plan(definition, size, warnings.as_warnings(), reader.listed)


def _trials(definition: Definition, reader: VariationReader, size: ModelSize) -> list[dict[str, Value]]:
    """Return the parameters to try: the model's own and, in case those fail, variants from across the study."""
    count = definition["variation"]["count"]
    most = min(count, _MOST_TRIALS, 1 + _UNKNOWNS_TO_SPEND_ON_TRIALS // (1 + size.unknowns))
    spread = np.linspace(0, count - 1, most).astype(int).tolist()
    return [{}, *(variants_of(definition, _chunk(reader.listed, v, v + 1)).as_parameters() for v in spread)]


def _trial_result(model: Model, trials: list[dict[str, Value]], warnings: Findings) -> dict[str, Any] | None:
    """Return the result of the first trial that solves, to check the pointers against, and add its warnings."""
    reasons = []
    for parameters in trials:
        try:
            with one_variant():
                own = Findings()
                structure = read_structure(Document(model), own, parameters)
                warn_of_layout(structure, own)
                result = analyse(model, structure, own, single_to_json)
        except KingpostError as error:
            reasons.append(error.detail)
            continue
        for warning in own.as_warnings():
            warnings.add("/model" + warning["pointer"], warning["detail"], warning["code"])
        return result
    detail = f"neither the model nor the variants tried can be solved, so the outputs are unchecked: {reasons[0]}"
    warnings.add("/model", detail, "outputs_unchecked")
    return None


def _check_dimensions(model: Model, kinds: dict[str, Value]) -> None:
    """Raise `InvalidModelError` if the unit of a parameter's values does not suit where the model uses it.

    That can happen where the model gives the parameter as a bare number, which has no dimension of its own.
    """
    declared = NumberReader(model.units, model.parameters, Findings()).parameters
    changed = {}
    for name, kind in kinds.items():
        if kind[1:] != declared[name][1:]:  # all but the magnitude
            changed[name] = declared[name]._replace(dimension=kind.dimension, angle=kind.angle)
    if changed:
        try:
            with one_variant():
                read_structure(Document(model), Findings(), changed)
        except InvalidModelError as error:
            raise InvalidModelError.from_faults(error.to_dict("/model")["errors"]) from None


def _warn_of_unused_parameters(definition: Definition, warnings: Findings) -> None:
    used = set(re.findall(r"\w+", " ".join(expressions_in([definition["model"], definition["outputs"]]))))
    for source in definition["variation"]["sources"]:
        if (name := source["name"]) not in used:
            detail = f"parameter '{name}' is varied, but no expression uses it; write \"={name}\" where it belongs"
            warnings.add(pointer_to("model", "parameters", name), detail, "no_effect")


def _chunk(listed: Floats | None, start: int, stop: int) -> Chunk:
    return Chunk(start, stop, b"" if listed is None else listed[:, start:stop].astype("<f8").tobytes())


def _is_in_model(fault: Fault) -> bool:
    return f"{fault['pointer']}/".startswith("/model/")
