"""What an analysis returns: arrays, which `results` then turns into a document."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.solution import Solution


@dataclass(frozen=True)
class SolvedModel:
    """The static solution of every case, and what else the analysis found, each under its key in the result."""

    structure: Structure
    solutions: Sequence[Solution]  # one that holds every case, or where cases do not superpose, one for each
    of_cases: Sequence[Mapping[str, object]]  # empty, or one for each case
    of_structure: Mapping[str, object]

    def solution_of(self, case: int) -> tuple[Solution, int]:
        """Return the solution that holds a case, and the case's position in it."""
        return (self.solutions[0], case) if len(self.solutions) == 1 else (self.solutions[case], 0)

    def all_cases(self, array_of: Callable[[Solution], Floats]) -> Floats:
        """Take an array (V, ..., cases) from each solution, and return it for all cases, (V, ..., C)."""
        return side_by_side([array_of(solution) for solution in self.solutions])


def side_by_side(arrays: Sequence[Floats]) -> Floats:
    """Join arrays (V, ..., cases) along their cases, without copying a lone one."""
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays, axis=-1)
