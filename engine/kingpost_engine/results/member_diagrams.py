"""Diagrams and extremes, by member."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kingpost_engine.arrays import Floats, stack
from kingpost_engine.elements.frame.diagrams import STRESSES, Diagrams
from kingpost_engine.elements.frame.stations import Stations, place_stations
from kingpost_engine.results.cases import JsonObject
from kingpost_engine.solver.solution import Solved
from kingpost_schemas.model import Output


class MemberDiagrams:
    """Covers every member but the springs."""

    def __init__(self, solution: Solved, output: Output) -> None:
        self._solution = solution
        self.members = np.flatnonzero(~solution.structure.members.is_spring)
        self.stations = output.stations if len(self.members) else None
        self.wants_extremes = output.extremes and len(self.members) > 0
        self.wants_summary = output.summary
        self._enveloped = {name for cases in output.envelopes.values() for name in cases}
        self._curves: dict[int, Diagrams] = {}

    def curves(self, case: int) -> Diagrams:
        """Kept until the next case is asked for, unless an envelope needs them again."""
        if case not in self._curves:
            structure = self._solution.structure
            self._curves = {c: kept for c, kept in self._curves.items() if structure.loads.cases[c] in self._enveloped}
            self._curves[case] = Diagrams(structure, self._solution.along(self.members, case))
        return self._curves[case]

    def diagrams(self, cases: Sequence[int]) -> tuple[Stations, Floats]:
        """Stations that these cases share, and their values there, (V, quantities, K, cases)."""
        stations = place_stations(self._solution.structure, self.members, cases, self.stations or 2)
        return stations, stack([c.at(*stations.locate(c.pieces)).swapaxes(1, 2) for c in map(self.curves, cases)])

    def add_diagrams(self, results: JsonObject, stations: Stations, x: Any, values: Any) -> None:
        for (name, quantities), a, b in zip(self._quantities(), stations.bounds, stations.bounds[1:], strict=False):
            results[name]["diagram"] = {"x": x[a:b]} | {
                key: row[a:b] for key, row in zip(quantities, values, strict=False)
            }

    def add_extremes(self, results: JsonObject, fields: dict[str, Any]) -> None:
        """Each field has leaves in the shape (members, quantities, 2)."""
        for (name, quantities), *rows in zip(self._quantities(), *fields.values(), strict=True):
            results[name]["extremes"] = {
                key: {
                    "max": dict(zip(fields, [pair[0] for pair in pairs], strict=True)),
                    "min": dict(zip(fields, [pair[1] for pair in pairs], strict=True)),
                }
                for key, *pairs in zip(quantities, *rows, strict=False)
            }

    def _quantities(self) -> list[tuple[str, tuple[str, ...]]]:
        members, names = self._solution.structure.members, next(iter(self._curves.values())).names
        return [(members.ids[i], names if members.knows_stress[i] else names[: -len(STRESSES)]) for i in self.members]
