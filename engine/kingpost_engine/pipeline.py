"""A model's way through the engine: read it, solve it, report it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

from kingpost_engine.analyses import analyse_further
from kingpost_engine.batch import one_variant
from kingpost_engine.findings import Findings
from kingpost_engine.job_size import ModelSize, size_of
from kingpost_engine.model.structure import Structure
from kingpost_engine.results import report
from kingpost_engine.results.json_values import ToJson, single_to_json
from kingpost_engine.solver.linear import formulate, solve_linear
from kingpost_engine.solver.solution import Solution, Solved
from kingpost_engine.validation import read_structure
from kingpost_engine.validation.document import read_document
from kingpost_engine.validation.model_warnings import warn_of_large_displacements, warn_of_layout
from kingpost_schemas.errors import Fault
from kingpost_schemas.model import Model
from kingpost_schemas.result import Result, ResultWarning

_MOST_WARNINGS_OF_A_KIND = 20


def check(model: object, faults: Sequence[Fault] = ()) -> ModelSize:
    """Finds everything that makes a model invalid, without solving it. `faults` are those found in its text."""
    with one_variant():
        document = read_document(model, faults)
        structure = read_structure(document, Findings())
        if structure.equations or structure.members.is_rigid.any():
            # Constraints that contradict one another are a fault of the model.
            formulate(structure, Findings())
    return size_of(structure, document.model)


def solve(model: object, faults: Sequence[Fault] = ()) -> Result:
    """Solves a dict or a `Model`. `faults` are those found in its text."""
    with one_variant():
        document, warnings = read_document(model, faults), Findings()
        structure = read_structure(document, warnings)
        warn_of_layout(structure, warnings)
        result = analyse(document.model, structure, warnings, single_to_json)
    found = dict.fromkeys(warnings.of_variant(0, _MOST_WARNINGS_OF_A_KIND))
    result["warnings"] = [ResultWarning(code=w.code, detail=w.detail, pointer=w.pointer) for w in found]
    return cast(Result, result)


def analyse(model: Model, structure: Structure, warnings: Findings, to_json: ToJson) -> dict[str, Any]:
    """The result of one variant or of a batch, less its warnings."""
    if model.analysis.cases:
        structure = replace(structure, loads=structure.loads.only(model.analysis.cases))
    solution: Solved
    if model.analysis.kind != "linear" or structure.is_one_way or structure.influence_lines:
        solution, beside, in_cases = analyse_further(model, structure, warnings)
    else:
        solution, beside, in_cases = solve_linear(structure, warnings), {}, []
    warn_of_large_displacements(solution, warnings)
    result: dict[str, Any] = {"units": model.units and model.units.model_dump()}
    result |= report(solution, model.output, to_json) | beside
    for case, more in zip(result["cases"].values(), in_cases, strict=False):
        case.update(more)
    if model.output.steps and isinstance(solution, Solution):
        from kingpost_engine.hand_methods import show_work

        result["steps"] = show_work(solution, to_json)
    return result
