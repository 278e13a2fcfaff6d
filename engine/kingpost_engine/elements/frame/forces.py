"""The forces and displacements of members once the structure is solved. Each is worked out when first asked for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, transposed, writable
from kingpost_engine.batch import shared_topology
from kingpost_engine.elements.family import ElementForces, ResultArray
from kingpost_engine.elements.frame.integration import MemberFields, integrate
from kingpost_engine.elements.frame.pieces import Cuts, Spans
from kingpost_engine.elements.frame.stiffness import MemberLoading, MemberStiffness
from kingpost_engine.model.members import Members
from kingpost_engine.model.structure import Structure


@dataclass(frozen=True)
class MemberForces(ElementForces):
    """The members' state in first-order theory."""

    stiffness: MemberStiffness
    loading: MemberLoading

    @property
    def axial(self) -> Floats:
        """Return each member's mean axial force (V, m, C), with tension positive."""
        return self.q[0][:, :, 0]

    @cached_property
    def end_forces(self) -> Floats:
        """Return the forces (V, m, 2d, C) on each member's ends, in its own axes."""
        [q] = self.q
        return self.loading.p0 + self.stiffness.H[..., : q.shape[2]] @ q

    @cached_property
    def scaled_end_forces(self) -> Floats:
        scales = self.structure.freedoms.dof_scales(self.structure.typical_length, nodes=2)
        scaled = self.end_forces / scales[:, None, :, None]
        return scaled.reshape(len(scaled), -1, self.u.shape[-1])

    @cached_property
    def end_displacements(self) -> Floats:
        """Return the local displacements (V, m, 2d, C) of each member's own ends.

        They are those of its tips, less the give of its end springs and the slip at its releases.
        """
        members, d, stiffness = self.structure.members, self.structure.freedoms.count, self.stiffness
        at_tips = members.T @ self.u[:, self.structure.freedoms.of_nodes(members.nodes)]
        at_tips = at_tips.reshape(len(at_tips), len(members.ids), 2 * d, self.u.shape[-1])
        q = np.pad(self.q[0], [(0, 0), (0, 0), (0, d - self.q[0].shape[2]), (0, 0)])
        unexplained = transposed(stiffness.H) @ at_tips - self.loading.v0 - stiffness.F @ q
        slip = -transposed(stiffness.releases.relief) @ unexplained / stiffness.scales
        return at_tips - members.end_flexibility[..., None] * self.end_forces - slip

    def fields(self, members: Ints, case: int, cuts: Cuts | None = None) -> MemberFields:
        """Return the forces and deflections along these members, which are in ascending order, in one case."""
        d = self.structure.freedoms.count
        forces, displacements = (ends[..., case][:, members, :d] for ends in (self.end_forces, self.end_displacements))
        return integrate(self.structure, Spans.each(members, np.array([case])), -forces, displacements, cuts)


def member_forces(forces: Mapping[str, ElementForces]) -> MemberForces:
    """Pick the members' state out of that of all families."""
    return cast(MemberForces, forces["members"])


def member_results(forces: MemberForces) -> Iterator[ResultArray]:
    """Yield the end forces of frame members, their rotations at hinges, and the force and stress of the others."""
    members, freedoms = forces.structure.members, forces.structure.freedoms
    frames, bars, d, n = members.is_frame, ~members.is_frame, freedoms.count, freedoms.dimension
    ends = {"start": 0, "end": d}
    if frames.any():
        for end, first in ends.items():
            yield ResultArray((end,), forces.end_forces[:, frames, first : first + d], frames, freedoms.forces)
    hinged = frames & (members.released | members.sprung).any(axis=1)
    if d > 1 and hinged.any():
        spinning = _spin_freely(forces.structure)
        for rows, k in ((hinged & ~spinning, n), (hinged & spinning, n + 1)):
            for end, first in ends.items():
                rotations = forces.end_displacements[:, rows, first + k : first + d]
                yield ResultArray(("rotations", end), rotations, rows, freedoms.names[k:])
    if bars.any():
        yield ResultArray(("axial",), forces.axial[:, bars], bars)
        stressed = bars & members.knows_stress
        yield ResultArray(("stress",), forces.axial[:, stressed] / _least_area(members)[:, stressed, None], stressed)


def _spin_freely(structure: Structure) -> Bools:
    """Mark (m,) the members whose twist follows a node that nothing holds about their axis, and so has no value."""
    members = structure.members
    if structure.freedoms.dimension < 3:
        return np.zeros(len(members.ids), dtype=bool)
    is_free = structure.free_rotations.undefined[members.nodes][..., 3:] & ~members.released[:, 3::6, None]
    follows = is_free.any(axis=1) & (members.is_frame & ~members.deforms[:, 3])[:, None]
    return shared_topology(np.asarray((follows & (np.abs(members.axes[:, :, 0]) > 1e-9)).any(axis=-1)))


def _least_area(members: Members) -> Floats:
    A = members.section["A"]
    for taper in members.tapers:
        at_end = taper.area(1)
        A = writable(A, at_end)
        A[:, taper.members] = np.minimum(A[:, taper.members], at_end)
    return A
