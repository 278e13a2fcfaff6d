"""Solving one chunk of a study's variants, in batches, by the same code as a single job."""

from math import ceil
from typing import Any, NamedTuple

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints
from kingpost_engine.batch import computing, fail_variants, solve_batches
from kingpost_engine.findings import Findings
from kingpost_engine.notation.number_reader import NumberReader
from kingpost_engine.pipeline import analyse, read_structure
from kingpost_engine.results.json_values import batch_to_json
from kingpost_engine.studies.definition import Definition, dimension_from_json
from kingpost_engine.studies.outputs import output_value, read_limits, trimmed_output
from kingpost_engine.studies.result_blocks import Block
from kingpost_engine.studies.variants import Variants, generate_variants
from kingpost_engine.validation.document import Document, read_document
from kingpost_schemas.study import InvalidStudyError, StudyOutput


class Chunk(NamedTuple):
    """The variants from `start` up to `stop`, which one task solves.

    listed: their (parameters, V) values as little-endian doubles if they came as rows, and otherwise empty.
    """

    start: int
    stop: int
    listed: bytes


def solve_chunk(definition: Definition, chunk: Chunk) -> Block:
    """Solve a chunk and return its result rows. A variant that fails gets its error in its row."""
    with computing():
        return _ChunkSolver(definition, variants_of(definition, chunk)).solve(chunk.start)


def variant_model(definition: Definition, chunk: Chunk, variant: int) -> dict[str, Any]:
    """Return the model document of one variant in this chunk, given its number in the study."""
    model, varied = definition["model"], variants_of(definition, chunk).as_written(variant - chunk.start)
    return model | {"parameters": model["parameters"] | varied}


def variants_of(definition: Definition, chunk: Chunk) -> Variants:
    """Return the parameter values of a chunk's variants."""
    variation = definition["variation"]
    if variation["method"] != "listed":
        return generate_variants(variation, chunk.start, chunk.stop)
    return Variants(variation["sources"], np.frombuffer(chunk.listed, "<f8").reshape(-1, chunk.stop - chunk.start))


class _ChunkSolver:
    def __init__(self, definition: Definition, variants: Variants) -> None:
        self._definition, self._sources, self._values = definition, variants.sources, variants.values
        self._outputs = {name: StudyOutput.model_validate(output) for name, output in definition["outputs"].items()}
        model = read_document(definition["model"]).model
        model.output = trimmed_output(model.output, self._outputs.values())
        self._document = Document(model)
        count = variants.values.shape[1]
        self._results = np.full((len(self._outputs), count), np.nan)
        self._feasible = np.zeros(count, dtype=bool)
        self._warnings, self._errors = np.zeros((2, count), dtype=np.intp)
        self._texts = {"": 0}

    def solve(self, first_variant: int) -> Block:
        """Solve every variant, and return the block whose rows are numbered from `first_variant`."""
        count = len(self._feasible)
        batches = np.array_split(np.arange(count), ceil(count / self._definition["batch_size"]))
        for rows, error in solve_batches(list(batches), self._solve_batch):
            detail = "; ".join(fault["detail"] for fault in error.errors[:3]) if error.code == "invalid_model" else ""
            self._errors[rows] = self._text_index(f"{error.code}: {detail or error.detail}")
        values = np.concatenate([self._values, self._results]).T.copy()
        return Block(first_variant, values, self._feasible, self._warnings, self._errors, list(self._texts))

    def _solve_batch(self, rows: Ints) -> None:
        """Solve the variants at these (V,) indices together, and record their outputs, feasibility and warnings."""
        variants, warnings = Variants(self._sources, self._values[:, rows]), Findings()
        structure = read_structure(self._document, warnings, variants.as_parameters())
        result = analyse(self._document.model, structure, warnings, batch_to_json)
        values: dict[str, Floats] = {}
        for name, output in self._outputs.items():
            if (value := output_value(output, result)) is None:
                raise InvalidStudyError(f"this variant's result has no single number at {output.pointer}")
            values[name] = value
        self._feasible[rows] = self._within_limits(variants, values)
        for k, value in enumerate(values.values()):
            self._results[k, rows] = value
        self._note_warnings(rows, warnings)

    def _within_limits(self, variants: Variants, values: dict[str, Floats]) -> Bools:
        """Return (V,) flags for the variants whose outputs meet every limit. A limit may depend on the parameters."""
        within, faults, model = np.ones(1, dtype=bool), Findings(), self._document.model
        if not self._definition["limit_dimensions"]:
            return within
        numbers = NumberReader(model.units, model.parameters, faults, variants.as_parameters())
        for name, exponents in self._definition["limit_dimensions"].items():
            low, high = read_limits(numbers, name, self._outputs[name], dimension_from_json(exponents))
            within = within & (low <= values[name]) & (values[name] <= high)
        for failed in faults.variants_by_code().values():
            fail_variants(failed, lambda variant: InvalidStudyError(next(faults.of_variant(variant)).detail))
        return within

    def _note_warnings(self, rows: Ints, warnings: Findings) -> None:
        by_code = warnings.variants_by_code()
        # Each variant gets a bit for each code that it has, so that variants with the same codes share a text.
        masks = sum((found << bit for bit, found in enumerate(by_code.values())), np.zeros(len(rows), dtype=int))
        for bits in np.unique(masks).tolist() if by_code else ():
            codes = sorted(code for bit, code in enumerate(by_code) if bits >> bit & 1)
            self._warnings[rows[masks == bits]] = self._text_index(" ".join(codes))

    def _text_index(self, text: str) -> int:
        """Return a text's index among the block's texts, adding it if it is new."""
        return self._texts.setdefault(text, len(self._texts))
