"""A solved structure, as arrays. What few callers need is worked out when they ask."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kingpost_engine.along.integration import Along, integrate
from kingpost_engine.along.pieces import Spans
from kingpost_engine.arrays import Floats, Ints
from kingpost_engine.solver.members import MemberLoading, MemberStiffness, own_displacements
from kingpost_engine.solver.reactions import Holding
from kingpost_engine.structure import Structure


@dataclass(frozen=True)
class Solution:
    structure: Structure
    stiffness: MemberStiffness
    loading: MemberLoading
    u: Floats  # (V, n·d, C)
    q: Floats  # (V, m, b, C), the first of which is the mean axial force
    holding: Holding
    residual: Floats  # (V, C)

    @cached_property
    def end_forces(self) -> Floats:
        """(V, m, 2d, C) on each member, in its own axes."""
        return self.loading.p0 + self.stiffness.H[..., : self.q.shape[2]] @ self.q

    @cached_property
    def end_displacements(self) -> Floats:
        """(V, m, 2d, C) of each member's own ends, in its own axes."""
        members, d = self.structure.members, self.structure.freedoms.count
        at_tips = members.T @ self.u[:, self.structure.freedoms.of_nodes(members.nodes)]
        at_tips = at_tips.reshape(len(at_tips), len(members.ids), 2 * d, self.u.shape[-1])
        q = np.pad(self.q, [(0, 0), (0, 0), (0, d - self.q.shape[2]), (0, 0)])
        return own_displacements(self.structure, self.stiffness, self.loading.v0, at_tips, q, self.end_forces)

    def along(self, members: Ints, case: int) -> Along:
        """The forces and deflections along these members, which are in ascending order."""
        d = self.structure.freedoms.count
        forces, displacements = (ends[..., case][:, members, :d] for ends in (self.end_forces, self.end_displacements))
        return integrate(self.structure, Spans.each(members, np.array([case])), -forces, displacements)
