"""Members in a P-Delta analysis: what bowing adds to their stiffness, their loads and their forces."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kingpost_engine.arrays import Floats, Ints
from kingpost_engine.elements.family import SecondOrderStep
from kingpost_engine.elements.frame.forces import MemberForces
from kingpost_engine.elements.frame.integration import MemberFields
from kingpost_engine.elements.frame.pieces import Cuts
from kingpost_engine.elements.frame.ritz.bowing import Bowing
from kingpost_engine.elements.frame.ritz.geometric import CondensedMembers, offset_stiffness
from kingpost_engine.elements.matrices import LEAST_STIFFNESS_LEFT, CriticalLoadError


@dataclass(frozen=True)
class BowedForces(MemberForces):
    """The members' state in second-order theory, in one case: the `elastic` state, plus what bowing adds."""

    elastic: MemberForces
    bowing: Bowing
    N: Floats  # (P, points), the axial forces that the members bow under
    interior: Floats  # (1, interior_count, 1)
    geometric_forces: Floats  # (1, m, 2d, 1), on the members' ends

    @cached_property
    def end_forces(self) -> Floats:
        return np.where(self.structure.members.released[..., None], 0, self.elastic.end_forces + self.geometric_forces)

    @cached_property
    def end_displacements(self) -> Floats:
        shapes = self.bowing.shapes
        bowed = [
            s.own[:, :, len(s.tips) :] @ y for s, y in zip(shapes.groups, shapes.split(self.interior), strict=True)
        ]
        return self.elastic.end_displacements + shapes.on_ends(bowed)

    @cached_property
    def all_fields(self) -> MemberFields:
        """Return the fields of all members. The shear is that on the turned section, so it is the moment's slope."""
        shapes = self.bowing.shapes
        fields = self.elastic.fields(np.arange(len(self.structure.members.ids)), 0, self.bowing.cuts)
        slopes = self.bowing.held_slopes + shapes.fields(self.u, self.interior, slopes=True)[0]
        forces, at_start = fields.forces.copy(), -self.geometric_forces[..., 0]
        for deflection, rotation, sign in self.structure.freedoms.bending:
            shear = at_start[:, fields.pieces.member, deflection, None] - self.N * slopes[:, deflection]
            moment = fields.pieces.integrate(-sign * shear[:, :, None], at_start[..., rotation, None])
            forces[:, :, deflection] += shear
            forces[:, :, rotation] += moment[:, :, 0]
        bowed = shapes.fields(np.zeros_like(self.u), self.interior)
        return fields._replace(forces=forces, displacements=fields.displacements + bowed)

    def fields(self, members: Ints, case: int, cuts: Cuts | None = None) -> MemberFields:
        return self.all_fields.of_spans(members)


class BowingStep(SecondOrderStep[MemberForces]):
    """The members under the axial forces of an `earlier` iteration, cut finer than in `bowing` if those need it."""

    def __init__(self, bowing: Bowing, earlier: MemberForces) -> None:
        self._bowing = bowing = _fine_enough(bowing, earlier)
        self._N, shapes = bowing.axial_forces(earlier), bowing.shapes
        self._condensed = CondensedMembers(shapes, bowing.geometric_matrix(self._N), offset_stiffness(earlier))
        super().__init__(self._condensed.groups)
        deflections = bowing.fields.displacements[0, :, : bowing.structure.freedoms.dimension]
        self.largest_deflection = np.abs(deflections).max(initial=0)

        # The axial force acts on the slopes that a member's own loads cause, as one more load across it.
        acting = bowing.held_slopes * (self._N * bowing.pieces.weights[0])[:, None]
        forces = [(s.slope @ s.gathered(acting[:, s.direction.freedom])[..., None], len(s.tips)) for s in shapes.groups]
        self._inside = -shapes.joined([force[:, e:] for force, e in forces], 1)
        passed = self._condensed.passed_to_tips(self._inside)
        self._fixed_end = [force[:, :e] + more for (force, e), more in zip(forces, passed, strict=True)]
        self.loads = -shapes.on_nodes(self._fixed_end)

    def recover(self, elastic: MemberForces, q: Sequence[Floats]) -> BowedForces:
        interior = self._condensed.interior(elastic.u, self._inside)
        on_ends = q[0] + self._bowing.shapes.on_ends(self._fixed_end)
        inherited = (elastic.structure, elastic.groups, elastic.u, elastic.q, elastic.stiffness, elastic.loading)
        return BowedForces(*inherited, elastic, self._bowing, self._N, interior, on_ends)


def _fine_enough(bowing: Bowing, forces: MemberForces) -> Bowing:
    uncut = bowing.uncut
    N = uncut.axial_forces(forces)
    nearness = uncut.nearness_to_shear_buckling(N)
    if nearness.max(initial=0) > 1 - LEAST_STIFFNESS_LEFT:
        raise CriticalLoadError(f"member '{uncut.structure.members.ids[uncut.pieces.member[nearness.argmax()]]}'")
    wavenumbers = uncut.wavenumbers(N)
    if not bowing.is_too_coarse(wavenumbers):
        return bowing
    # A member far past buckling would need very many cuts. Condensing it uncut refuses it first.
    CondensedMembers(uncut.shapes, uncut.geometric_matrix(N), [])
    return bowing.cut_finer(wavenumbers)
