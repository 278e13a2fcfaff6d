"""The members' mass. It moves with their axes and twists with their sections, and has no rotary inertia in bending."""

from dataclasses import replace
from typing import Self

import numpy as np

from kingpost_engine.arrays import Floats, Ints, transposed
from kingpost_engine.elements.frame.integration import compliance_along, line_loads, section_along
from kingpost_engine.elements.frame.pieces import Spans, cut
from kingpost_engine.elements.frame.ritz.member_shapes import MemberModes, MemberShapes
from kingpost_engine.elements.frame.ritz.mesh import NO_CUTS, mesh, parts_for
from kingpost_engine.elements.frame.ritz.shape_functions import all_directions, shape_groups
from kingpost_engine.elements.frame.stiffness import MemberStiffness
from kingpost_engine.elements.matrices import ElementMatrix
from kingpost_engine.model.structure import Masses, Structure


class MemberMass(ElementMatrix):
    """The consistent mass of the members, and of the downward loads on them that count as mass.

    Given the `uncut` members, it cuts each of their pieces into so many `parts`.
    """

    _shapes: MemberShapes

    def __init__(
        self,
        structure: Structure,
        stiffness: MemberStiffness,
        masses: Masses,
        uncut: Self | None = None,
        parts: Ints | None = None,
    ) -> None:
        super().__init__([])
        structure = replace(structure, loads=masses.loads)
        members, n, gravity = structure.members, structure.freedoms.dimension, masses.gravity[0]
        cuts = mesh(uncut._shapes.pieces, parts) if uncut and parts is not None else NO_CUTS
        pieces = cut(members, masses.loads, Spans.each(np.arange(len(members.ids)), np.array([0])), cuts)
        self._stiffness, self._masses, self._uncut = stiffness, masses, uncut
        self._parts = np.ones(len(pieces.span), dtype=int) if parts is None else parts
        section = section_along(members, pieces)
        self._compliance = compliance_along(structure, pieces, section)[0]
        groups = shape_groups(structure, stiffness, pieces, self._compliance, all_directions(structure))
        self._shapes = MemberShapes(structure, pieces, groups)
        self.interior_count = self._shapes.interior_count

        # Both are per length, (P, points): the mass that moves, and the polar inertia that twists.
        density = np.nan_to_num(members.unit_weight[0])[pieces.member, None] / gravity
        down = -members.axes[0][pieces.member, :n][..., structure.up] / gravity
        carried = np.einsum("pi,pij->pj", down, line_loads(structure, pieces, section)[0])
        self._moving = density * np.nan_to_num(section["A"][0]) + np.maximum(carried, 0)
        polar = np.nan_to_num(section["Iy"] + section["Iz"])[0]
        self._twisting = density * polar * members.is_frame[pieces.member, None]

        moving, twisting = self._moving * pieces.weights[0], self._twisting * pieces.weights[0]
        if pieces.point_loads is not None:
            moving[:, 0] += np.einsum("pi,pi->p", down, pieces.point_loads[0, :, :n])
        weights = [s.gathered(moving if s.direction.freedom < n else twisting) for s in groups]
        self._matrix = [(s.value * w[:, None]) @ transposed(s.value) for s, w in zip(groups, weights, strict=True)]

    def times(self, u: Floats, interior: Floats) -> tuple[Floats, Floats]:
        return self._shapes.times(self._matrix, u, interior)

    def refined(self, eigenvalues: Floats, found_all: bool) -> Self:
        # Ritz's frequencies are upper bounds, so a mesh that holds the waves of the highest one found is fine enough.
        # One with too few shapes overestimates wildly, so it grows by steps.
        uncut = self._uncut or self
        needed = np.minimum(uncut._parts_for(eigenvalues[0, -1] if found_all else 1e100), 3 * self._parts)
        if (needed <= self._parts).all():
            return self
        return type(self)(self._shapes.structure, self._stiffness, self._masses, uncut, np.maximum(self._parts, needed))

    def between_nodes(self, eigenvalues: Floats, u: Floats, interior: Floats) -> MemberModes:
        return MemberModes(self._shapes.pieces, self._shapes.fields(u, interior)[None])

    def _parts_for(self, omega_squared: float) -> Ints:
        """Count the parts (P,) that each piece needs for the shortest wave of any kind at this frequency."""
        freedoms, f, inertia = self._shapes.structure.freedoms, self._compliance, omega_squared * self._moving
        squares = [inertia * f[:, 0]]
        squares += [np.sqrt(inertia * f[:, turn]) + inertia * f[:, shear] for shear, turn, _ in freedoms.bending]
        if freedoms.dimension == 3:
            squares.append(omega_squared * self._twisting * f[:, 3])
        return parts_for(self._shapes.pieces, np.sqrt(np.max([square.max(axis=1) for square in squares], axis=0)))
