"""The members' geometric stiffness for a buckling analysis, and its condensation onto their tips."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from kingpost_engine.arrays import Floats, transposed
from kingpost_engine.elements import matrices
from kingpost_engine.elements.frame.forces import MemberForces
from kingpost_engine.elements.frame.ritz.bowing import Bowing
from kingpost_engine.elements.frame.ritz.member_shapes import MemberModes, MemberShapes
from kingpost_engine.elements.frame.ritz.mesh import RADIANS_A_PIECE
from kingpost_engine.elements.groups import ElementGroup
from kingpost_engine.elements.rigid_arms import arm_stiffness
from kingpost_engine.linalg import polynomials


class MemberGeometricStiffness(matrices.GeometricStiffness):
    """The geometric stiffness of bowing members and their offsets, under their first-order forces."""

    def __init__(self, bowing: Bowing, round_off: Floats, most_tension: float = np.inf) -> None:
        self._bowing, self._round_off = bowing, round_off
        self._N = np.minimum(self._axial_forces(bowing), most_tension)
        super().__init__(offset_stiffness(bowing.first), bool((self._N < 0).any()))
        self._matrix = bowing.geometric_matrix(self._N)
        self.interior_count = bowing.shapes.interior_count
        self.factor_limit = 1 / np.abs(bowing.nearness_to_shear_buckling(self._N).max(initial=0))

    def times(self, u: Floats, interior: Floats) -> tuple[Floats, Floats]:
        on_nodes, inside = self._bowing.shapes.times(self._matrix, u, interior)
        return on_nodes + super().times(u, interior)[0], inside

    def without_tension(self) -> matrices.GeometricStiffness:
        return MemberGeometricStiffness(self._bowing, self._round_off, 0.0) if (self._N > 0).any() else self

    def condensed(self, factor: float) -> matrices.CondensedStiffness:
        matrix = [factor * block for block in self._matrix]
        return CondensedMembers(self._bowing.shapes, matrix, super().condensed(factor).groups)

    def refined(self, eigenvalues: Floats, found_all: bool) -> Self:
        # Ritz's factors are upper bounds, so a mesh that holds the waves of the highest one found is fine enough.
        bowing, uncut = self._bowing, self._bowing.uncut
        N = self._axial_forces(uncut)
        needed = uncut.wavenumbers(N * eigenvalues[0, -1]) if eigenvalues.size else np.zeros_like(bowing.cut_for)
        # A mesh with too few shapes overestimates wildly, so it grows by steps.
        step = 3 * np.maximum(bowing.cut_for[0], RADIANS_A_PIECE / uncut.pieces.length[0])
        if found_all:
            needed[0] = np.minimum(needed[0], step)
        else:
            can_bow = uncut.wavenumbers(N * 1e100)[0] > 0
            needed[0] = np.where(can_bow, step, 0)
        return type(self)(bowing.cut_finer(needed), self._round_off) if bowing.is_too_coarse(needed) else self

    def between_nodes(self, eigenvalues: Floats, u: Floats, interior: Floats) -> MemberModes:
        shapes, pieces, members = self._bowing.shapes, self._bowing.pieces, self._bowing.structure.members
        fields = shapes.fields(u, interior)
        # Buckling stretches a member evenly.
        ends = np.einsum("mej,mejk->kme", members.T[0, :, :, 0], u[0, shapes.node_dofs])[:, pieces.member]
        fraction = pieces.x[0] / members.L[0, pieces.member, None]
        fields[:, :, 0] = ends[..., :1] * (1 - fraction) + ends[..., 1:] * fraction
        lengths = self._effective_lengths(eigenvalues[0, 0])[None] if eigenvalues.size else None
        return MemberModes(pieces, fields[None], lengths)

    def _axial_forces(self, bowing: Bowing) -> Floats:
        N = bowing.axial_forces(bowing.first)
        return np.where(np.abs(N) > self._round_off[0], N, 0)

    def _effective_lengths(self, factor: float) -> Floats:
        """Return (m, planes) the length of the pin-ended column that buckles under each member's largest compression.

        A tapered member is taken with its smallest I.
        """
        uncut, structure = self._bowing.uncut, self._bowing.structure
        N, first = self._axial_forces(uncut), uncut.pieces.first
        compression = np.maximum.reduceat(-polynomials.evaluate(N, polynomials.turning_points(N)).min(axis=1), first)
        compression = np.where(structure.members.is_frame & (compression > 0), compression, np.nan)
        rotations = [rotation for _, rotation, _ in structure.freedoms.bending]
        flexibility = np.maximum.reduceat(uncut.compliance[:, rotations].max(axis=2), first)
        return np.pi / np.sqrt(factor * compression[:, None] * flexibility)


class CondensedMembers(matrices.CondensedStiffness):
    """A geometric `matrix` over the members' shapes, condensed onto their tips. Its first group is the members."""

    def __init__(self, shapes: MemberShapes, matrix: Sequence[Floats], offsets: Sequence[ElementGroup]) -> None:
        self._shapes, members = shapes, shapes.structure.members
        m, d = len(members.ids), shapes.structure.freedoms.count
        self._inverse: list[Floats] = []
        self._coupling: list[Floats] = []
        k = np.zeros((m, 2 * d, 2 * d))
        for s, block in zip(shapes.groups, matrix, strict=True):
            e = len(s.tips)
            if (buckled := _first_to_buckle(block[:, e:, e:])) is not None:
                raise matrices.CriticalLoadError(f"member '{members.ids[s.members[buckled]]}'")
            self._inverse.append(np.linalg.inv(np.eye(s.interior) + block[:, e:, e:]))
            self._coupling.append(self._inverse[-1] @ block[:, e:, :e])
            condensed = block[:, :e, :e] - block[:, :e, e:] @ self._coupling[-1]
            k[s.members[:, None, None], s.tips[:, None], s.tips] = condensed
        B = np.zeros_like(k)
        B[:, :d, :d], B[:, d:, d:] = members.T[0, :, 0], members.T[0, :, 1]
        super().__init__([ElementGroup(shapes.node_dofs.reshape(m, 2 * d), B[None], k[None]), *offsets])

    def passed_to_tips(self, interior_forces: Floats) -> list[Floats]:
        """Return each group's forces (M, e, c) that hold the tips still under forces on the interior coordinates."""
        forces = self._shapes.split(interior_forces)
        return [transposed(coupling) @ force for coupling, force in zip(self._coupling, forces, strict=True)]

    def passed_to_nodes(self, interior_forces: Floats) -> Floats:
        return -self._shapes.on_nodes(self.passed_to_tips(interior_forces), interior_forces.shape[2])

    def interior(self, u: Floats, interior_forces: Floats) -> Floats:
        shapes = self._shapes
        parts = zip(self._inverse, shapes.split(interior_forces), self._coupling, shapes.at_tips(u), strict=True)
        return shapes.joined([inverse @ f - coupling @ tips for inverse, f, coupling, tips in parts], u.shape[2])


def offset_stiffness(forces: MemberForces) -> list[ElementGroup]:
    """Return the geometric stiffness of the members' rigid offsets under their end forces in one case."""
    structure, members = forces.structure, forces.structure.members
    n, d, offset = structure.freedoms.dimension, structure.freedoms.count, np.flatnonzero(members.has_offsets)
    axes, turns_with, groups = members.axes[:, offset], np.ones((len(offset), d - n), dtype=bool), []
    for end in (0, 1) if len(offset) else ():
        tips = members.start[:, offset] + end * members.L[:, offset, None] * axes[:, :, 0]
        local = forces.end_forces[..., 0][:, offset, end * d : end * d + n]
        F = np.einsum("vki,vkij->vkj", local, axes[:, :, :n])
        groups.append(arm_stiffness(structure, members.nodes[offset, end], tips, F, turns_with))
    return groups


def _first_to_buckle(geometric: Floats) -> int | None:
    """Find the member furthest past buckling between held tips, if any. A norm clears most members at once."""
    doubtful = np.flatnonzero(np.linalg.norm(geometric, axis=(1, 2)) > 0.9)
    if not len(doubtful):
        return None
    stiffness_left = 1 + np.linalg.eigvalsh(geometric[doubtful])[:, 0]
    return int(doubtful[stiffness_left.argmin()]) if stiffness_left.min() < matrices.LEAST_STIFFNESS_LEFT else None
