"""Picks independent rows, in order of preference."""

import numpy as np

from kingpost_engine.arrays import Floats

_DEPENDENT = 1e-8
_FLOORS = (1e-2, 1e-5, _DEPENDENT)
"""A row that is nearly a repeat is taken only when no better one is left."""


class Basis:
    """Rows are of unit size at most, so what is left of one after the others measures how much it adds."""

    def __init__(self, width: int) -> None:
        self._rows: Floats = np.zeros((0, width))

    def add(self, row: Floats, floor: float = _DEPENDENT) -> bool:
        """Takes the row if it adds anything."""
        for _ in range(2):
            row = row - self._rows @ row @ self._rows
        if not (size := np.linalg.norm(row)) > floor:
            return False
        self._rows = np.vstack([self._rows, row / size])
        return True

    def complete(self, candidates: Floats) -> list[int]:
        """The candidates that it takes to span everything, in their own order."""
        return sorted(
            i
            for floor in _FLOORS
            for i, row in enumerate(candidates)
            if len(self._rows) < len(row) and self.add(row, floor)
        )
