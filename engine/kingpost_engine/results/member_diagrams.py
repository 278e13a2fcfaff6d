"""Reports the diagrams and the exact extremes along each member."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kingpost_engine.analyses.solved_model import SolvedModel
from kingpost_engine.arrays import Floats, stack
from kingpost_engine.elements.frame.diagrams import STRESSES, Diagrams
from kingpost_engine.elements.frame.forces import member_forces
from kingpost_engine.elements.frame.stations import Stations, place_stations
from kingpost_engine.results.json_values import JsonObject, ToJson
from kingpost_schemas.model import Output


class MemberDiagrams:
    """The diagrams of the `members`, which are all but the springs, worked out a case at a time."""

    def __init__(self, solved: SolvedModel, output: Output) -> None:
        self._solved = solved
        self.members = np.flatnonzero(~solved.structure.members.is_spring)
        self.stations = output.stations if len(self.members) else None
        self.wants_extremes = output.extremes and len(self.members) > 0
        self._enveloped = {name for cases in output.envelopes.values() for name in cases}
        self._kept: dict[int, Diagrams] = {}

    def of_case(self, case: int) -> Diagrams:
        """Return one case's diagrams. They are kept until the next case is asked for, or for longer for an envelope."""
        if case not in self._kept:
            structure = self._solved.structure
            self._kept = {c: kept for c, kept in self._kept.items() if structure.loads.cases[c] in self._enveloped}
            solution, column = self._solved.solution_of(case)
            self._kept[case] = Diagrams(structure, member_forces(solution.forces).fields(self.members, column))
        return self._kept[case]

    def at_stations(self, cases: Sequence[int]) -> tuple[Stations, Floats]:
        """Place stations that these cases share, and return them with the values (V, quantities, K, cases) there."""
        stations = place_stations(self._solved.structure, self.members, cases, self.stations or 2)
        return stations, stack([c.at(*stations.locate(c.pieces)).swapaxes(1, 2) for c in map(self.of_case, cases)])

    def add_to_case(self, results: JsonObject, case: int, to_json: ToJson) -> None:
        """Add the diagrams and extremes that were asked for to the members' `results` in one case."""
        if self.stations:
            stations, values = self.at_stations([case])
            self.add_diagrams(results, stations, to_json(stations.x), to_json(values[..., 0]))
        if self.wants_extremes:
            value, x = self.of_case(case).peaks
            self.add_extremes(results, {"value": to_json(value), "x": to_json(x)})

    def add_diagrams(self, results: JsonObject, stations: Stations, x: Any, values: Any) -> None:
        """Add a `diagram` to each member's results, from the JSON values x (K,) and `values` (quantities, K)."""
        for (name, quantities), a, b in zip(self._quantities(), stations.bounds, stations.bounds[1:], strict=False):
            results[name]["diagram"] = {"x": x[a:b]} | {
                key: row[a:b] for key, row in zip(quantities, values, strict=False)
            }

    def add_extremes(self, results: JsonObject, fields: dict[str, Any]) -> None:
        """Add `extremes` to each member's results. Each field has JSON values in the shape (members, quantities, 2)."""
        for (name, quantities), *rows in zip(self._quantities(), *fields.values(), strict=True):
            results[name]["extremes"] = {
                key: {
                    "max": dict(zip(fields, [pair[0] for pair in pairs], strict=True)),
                    "min": dict(zip(fields, [pair[1] for pair in pairs], strict=True)),
                }
                for key, *pairs in zip(quantities, *rows, strict=False)
            }

    def _quantities(self) -> list[tuple[str, tuple[str, ...]]]:
        members, names = self._solved.structure.members, next(iter(self._kept.values())).names
        return [(members.ids[i], names if members.knows_stress[i] else names[: -len(STRESSES)]) for i in self.members]
