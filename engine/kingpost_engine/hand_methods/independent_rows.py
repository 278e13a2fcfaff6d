"""Selection of linearly independent rows, in order of preference."""

import numpy as np

from kingpost_engine.arrays import Floats

_DEPENDENT = 1e-8
_FLOORS = (1e-2, 1e-5, _DEPENDENT)
"""A row that is nearly a repeat is taken only when no better one is left."""


class Basis:
    """An orthonormal basis that grows by one row at a time. The rows offered must have a length of at most 1."""

    def __init__(self, width: int) -> None:
        self._rows: Floats = np.zeros((0, width))

    def add(self, row: Floats, floor: float = _DEPENDENT) -> bool:
        """Add a (width,) row if its part outside the basis is longer than `floor`, and return whether it was added."""
        for _ in range(2):  # Gram-Schmidt, repeated to remove its own round-off
            row = row - self._rows @ row @ self._rows
        if not (size := np.linalg.norm(row)) > floor:
            return False
        self._rows = np.vstack([self._rows, row / size])
        return True

    def complete(self, candidates: Floats) -> list[int]:
        """Add (k, width) candidates, the first preferred, until the basis is full, and return their sorted indices."""
        added = []
        for floor in _FLOORS:
            for i, row in enumerate(candidates):
                if len(self._rows) < len(row) and self.add(row, floor):
                    added.append(i)
        return sorted(added)
