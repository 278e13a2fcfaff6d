"""From a solution's arrays to the result document.

For a batch the document has the same shape, with an array over the variants in place of each number.
"""

from typing import Any

from kingpost_engine.results.cases import constraint_forces, tables
from kingpost_engine.results.envelopes import envelope
from kingpost_engine.results.json_values import ToJson
from kingpost_engine.results.member_diagrams import MemberDiagrams
from kingpost_engine.results.summary import summarise
from kingpost_engine.results.weight import total_weight
from kingpost_engine.solver.solution import Solved
from kingpost_schemas.model import Output


def report(solution: Solved, output: Output, to_json: ToJson) -> dict[str, Any]:
    along = MemberDiagrams(solution, output)
    names = solution.structure.loads.cases
    document: dict[str, Any] = {
        "cases": {name: _case(solution, along, case, to_json) for case, name in enumerate(names)}
    }
    if (weight := total_weight(solution.structure.members)) is not None:
        document["weight"] = to_json(weight)
    if output.envelopes:
        document["envelopes"] = {
            name: envelope(solution, along, cases, to_json) for name, cases in output.envelopes.items()
        }
    return document


def _case(solution: Solved, along: MemberDiagrams, case: int, to_json: ToJson) -> dict[str, Any]:
    result = tables(solution, lambda values: to_json(values[..., case]))
    result["equilibrium"] = {"residual": to_json(solution.residual[:, case])}
    if solution.structure.equations:
        result["constraint_forces"] = constraint_forces(solution, lambda values: to_json(values[..., case]))
    if along.stations:
        stations, values = along.diagrams([case])
        along.add_diagrams(result["members"], stations, to_json(stations.x), to_json(values[..., 0]))
    if along.wants_extremes:
        value, x = along.curves(case).peaks
        along.add_extremes(result["members"], {"value": to_json(value), "x": to_json(x)})
    if along.wants_summary:
        result["summary"] = summarise(solution, along, case, to_json)
    return result
