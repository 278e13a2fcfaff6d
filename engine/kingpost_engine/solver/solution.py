"""A solved structure, as arrays. What few callers need is worked out when they ask."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from kingpost_engine.arrays import Floats, Ints, join
from kingpost_engine.elements.frame.integration import MemberFields, integrate
from kingpost_engine.elements.frame.pieces import Cuts, Spans
from kingpost_engine.elements.frame.stiffness import MemberLoading, MemberStiffness, own_displacements
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.reactions import Holding


class Solved(Protocol):
    """What is reported of a solution, of whatever analysis. `Solution` says what each is."""

    @property
    def structure(self) -> Structure: ...
    @property
    def u(self) -> Floats: ...
    @property
    def q(self) -> Floats: ...
    @property
    def holding(self) -> Holding: ...
    @property
    def residual(self) -> Floats: ...
    @property
    def end_forces(self) -> Floats: ...
    @property
    def end_displacements(self) -> Floats: ...
    def along(self, members: Ints, case: int) -> MemberFields: ...


@dataclass(frozen=True)
class Solution:
    """Of linear statics."""

    structure: Structure
    stiffness: MemberStiffness
    loading: MemberLoading
    u: Floats  # (V, n·d, C)
    q: Floats  # (V, m, b, C), the first of which is the mean axial force
    holding: Holding
    residual: Floats  # (V, C)
    restraining: Floats  # (V, n·d, C), the forces that would hold the joints still

    @cached_property
    def force_scale(self) -> Floats:
        """(V, C): a force that is large for each case, beside which round-off can be told from the real thing."""
        dof_scales = self.structure.freedoms.dof_scales(self.structure.typical_length)[:, None, :, None]
        on_ends = self.end_forces.reshape(len(self.end_forces), -1, *dof_scales.shape[2:3], self.u.shape[-1])
        # Heat or settlement may leave no force at all.
        if_restrained = 1e-3 * self.restraining.reshape(len(self.restraining), -1, *on_ends.shape[2:])
        largest: Floats = np.abs(join([on_ends, self.holding.reactions, if_restrained]) / dof_scales).max(axis=(1, 2))
        return largest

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

    def along(self, members: Ints, case: int, mesh: Cuts | None = None) -> MemberFields:
        """The forces and deflections along these members, which are in ascending order."""
        d = self.structure.freedoms.count
        forces, displacements = (ends[..., case][:, members, :d] for ends in (self.end_forces, self.end_displacements))
        return integrate(self.structure, Spans.each(members, np.array([case])), -forces, displacements, mesh)
