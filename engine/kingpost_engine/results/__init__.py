"""From a solution's arrays to the result document.

For a batch the document has the same shape, with an array over the variants in place of each number.
"""

from typing import Any

from kingpost_engine.results.along import AlongMembers
from kingpost_engine.results.envelopes import envelope
from kingpost_engine.results.leaves import Leaves
from kingpost_engine.results.summary import summarise
from kingpost_engine.results.tables import constraint_forces, tables
from kingpost_engine.results.weight import total_weight
from kingpost_engine.solver.solution import Solved
from kingpost_schemas.model import Output


def report(solution: Solved, output: Output, leaves: Leaves) -> dict[str, Any]:
    along = AlongMembers(solution, output)
    names = solution.structure.loads.cases
    document: dict[str, Any] = {
        "cases": {name: _case(solution, along, case, leaves) for case, name in enumerate(names)}
    }
    if (weight := total_weight(solution.structure.members)) is not None:
        document["weight"] = leaves(weight)
    if output.envelopes:
        document["envelopes"] = {
            name: envelope(solution, along, cases, leaves) for name, cases in output.envelopes.items()
        }
    return document


def _case(solution: Solved, along: AlongMembers, case: int, leaves: Leaves) -> dict[str, Any]:
    result = tables(solution, lambda values: leaves(values[..., case]))
    result["equilibrium"] = {"residual": leaves(solution.residual[:, case])}
    if solution.structure.equations:
        result["constraint_forces"] = constraint_forces(solution, lambda values: leaves(values[..., case]))
    if along.stations:
        stations, values = along.diagrams([case])
        along.add_diagrams(result["members"], stations, leaves(stations.x), leaves(values[..., 0]))
    if along.wants_extremes:
        value, x = along.curves(case).peaks
        along.add_extremes(result["members"], {"value": leaves(value), "x": leaves(x)})
    if along.wants_summary:
        result["summary"] = summarise(solution, along, case, leaves)
    return result
