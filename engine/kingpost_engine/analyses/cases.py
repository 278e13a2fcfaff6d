"""Cases that were solved one by one, as one solution."""

from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from kingpost_engine.arrays import Floats, Ints
from kingpost_engine.elements.frame.integration import MemberFields
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.reactions import Holding
from kingpost_engine.solver.solution import Solved


class CaseByCase:
    def __init__(self, structure: Structure, solutions: Sequence[Solved]) -> None:
        def side_by_side(name: str) -> Floats:
            return np.concatenate(list(map(attrgetter(name), solutions)), axis=-1)

        self.structure, self._solutions = structure, solutions
        self.u, self.q, self.residual = map(side_by_side, ("u", "q", "residual"))
        self.end_forces, self.end_displacements = map(side_by_side, ("end_forces", "end_displacements"))
        # Which rigid members are taut differs from case to case, so their forces are taken from q.
        held = {name: side_by_side(f"holding.{name}") for name in Holding._fields if name != "rigid_axial"}
        self.holding = Holding(**held, rigid_axial=self.q[:, structure.members.is_rigid, 0])

    def along(self, members: Ints, case: int) -> MemberFields:
        return self._solutions[case].along(members, 0)
