"""Builds the result document. For a batch it has the same shape, with an array over the variants for each number."""

from collections.abc import Callable, Mapping
from typing import Any

from kingpost_engine.analyses.solved_model import SolvedModel
from kingpost_engine.model.structure import Structure
from kingpost_engine.results import further_analyses, modes
from kingpost_engine.results.cases import CaseRecords
from kingpost_engine.results.envelopes import envelope
from kingpost_engine.results.json_values import JsonObject, ToJson
from kingpost_engine.results.member_diagrams import MemberDiagrams
from kingpost_engine.results.summary import summarise
from kingpost_schemas.model import Output

REPORTERS: dict[str, Callable[[Any, Structure, Output, ToJson], JsonObject]] = {
    "modal": modes.report_natural_modes,
    "buckling": modes.report_buckling,
    "second_order": further_analyses.report_second_order,
    "slack": further_analyses.report_slack,
    "influence_lines": further_analyses.report_influence_lines,
}
"""For each key under which an analysis returns arrays, the function that writes them into the result."""


def build_result(solved: SolvedModel, output: Output, to_json: ToJson) -> JsonObject:
    """Report every case, the weight, the envelopes, and whatever else the analysis found."""
    structure, records, diagrams = solved.structure, CaseRecords(solved), MemberDiagrams(solved, output)

    def reported(found: Mapping[str, object]) -> JsonObject:
        return {key: REPORTERS[key](arrays, structure, output, to_json) for key, arrays in found.items()}

    cases = {}
    for case, name in enumerate(structure.loads.cases):
        cases[name] = records.of_case(case, to_json)
        diagrams.add_to_case(cases[name]["members"], case, to_json)
        if output.summary:
            cases[name]["summary"] = summarise(solved, diagrams, case, to_json)
        if solved.of_cases:
            cases[name] |= reported(solved.of_cases[case])
    result: JsonObject = {"cases": cases}
    if (weight := structure.total_weight()) is not None:
        result["weight"] = to_json(weight)
    if output.envelopes:
        result["envelopes"] = {
            name: envelope(structure, records, diagrams, names, to_json) for name, names in output.envelopes.items()
        }
    return result | reported(solved.of_structure)
