"""Geometric stiffness: what axial force does to a member that tilts, and any force to a rigid arm that turns."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, indices, transposed
from kingpost_engine.elements.frame.integration import compliance_along
from kingpost_engine.elements.frame.pieces import Cuts
from kingpost_engine.elements.frame.ritz.mesh import NO_CUTS, RADIANS_A_PIECE, mesh, parts_for
from kingpost_engine.elements.frame.ritz.shape_functions import bending_families, member_shapes
from kingpost_engine.elements.frame.ritz.space import Space
from kingpost_engine.solver.assembly import ElementGroup
from kingpost_engine.solver.linear import Formulation
from kingpost_engine.solver.solution import Solution, Solved


class Geometric(NamedTuple):
    members: list[Floats]  # a form
    arms: ElementGroup

    def times(self, factor: float) -> "Geometric":
        return Geometric([factor * matrix for matrix in self.members], self.arms._replace(k=factor * self.arms.k))


class Bowing:
    """The members of a structure with one case, ready to bow under axial forces like those of its `first` solution."""

    def __init__(self, formulation: Formulation, first: Solution, cuts: Cuts = NO_CUTS) -> None:
        structure = formulation.structure
        self.formulation, self.first, self.cuts = formulation, first, cuts
        self.along = first.along(np.arange(len(structure.members.ids)), 0, cuts)
        self.pieces = self.along.pieces
        self.compliance = compliance_along(structure, self.pieces, self.along.section)[0]
        shapes = member_shapes(
            structure, formulation.stiffness, self.pieces, self.compliance, bending_families(structure)
        )
        self.space = Space(structure, formulation.constraints, self.pieces, shapes)

    def axial_forces(self, solution: Solved) -> Floats:
        """(P, points). Only their mean differs from one solution to another.

        A slack member has none, whatever it weighs. Nor has the piece of no length beyond a load at a member's end.
        """
        members, member = self.formulation.structure.members, self.pieces.member
        is_strained = (members.has_line & ~np.isinf(members.slack))[member] & (self.pieces.length[0] > 0)
        N = self.along.forces[0, :, 0] + (solution.q - self.first.q)[0, member, 0]
        return np.where(is_strained[:, None], N, 0)

    @cached_property
    def held_slopes(self) -> Floats:
        """(P, d, points): those that the members' own loads cause while their tips are held."""
        forces, displacements = self.along.forces[0], self.along.displacements[0]
        slopes = -self.space.fields(self.first.u, self.space.still(1), slopes=True)
        for deflection, rotation, sign in self.formulation.structure.freedoms.bending:
            shear_strain = forces[:, deflection] * self.compliance[:, deflection]
            slopes[:, deflection] += sign * displacements[:, rotation] + shear_strain
        return slopes

    def geometric(self, N: Floats, solution: Solved) -> Geometric:
        weighted = N * self.pieces.weights[0]
        form: list[Floats] = [
            (s.slope * s.gathered(weighted)[:, None]) @ transposed(s.slope) for s in self.space.shapes
        ]
        return Geometric(form, _arm_stiffness(solution))

    def nearness_to_shear_buckling(self, N: Floats) -> Floats:
        """(P,) the largest compression over GAs. At 1 the member kinks at that point, which no polynomial can show."""
        shear = [deflection for deflection, _, _ in self.formulation.structure.freedoms.bending]
        nearness: Floats = (-N[:, None] * self.compliance[:, shear]).max(axis=(1, 2), initial=0)
        return nearness

    def wavenumbers(self, N: Floats) -> Floats:
        """(2, P) under these forces: that of the waves of compression, and the decay of bending under tension.

        One too small for its piece to need cutting is given as zero.
        """
        compression, tension = np.maximum(-N, 0), np.maximum(N, 0)
        waves, decay = np.zeros((2, len(N)))
        for deflection, rotation, _ in self.formulation.structure.freedoms.bending:
            bending, shear = self.compliance[:, rotation], self.compliance[:, deflection]
            waves = np.maximum(waves, (compression * bending / np.maximum(1 - compression * shear, 0.1)).max(axis=1))
            decay = np.maximum(decay, (tension * bending / (1 + tension * shear)).max(axis=1))
        wavenumbers = np.sqrt([waves, decay])
        return np.where(wavenumbers * self.pieces.length[0] > RADIANS_A_PIECE, wavenumbers, 0)

    def cut_for(self, wavenumbers: Floats) -> "Bowing":
        return Bowing(
            self.formulation, self.first, mesh(self.pieces, parts_for(self.pieces, wavenumbers[0]), wavenumbers[1])
        )


class _Arms(NamedTuple):
    nodes: Ints  # (k,)
    tips: Floats  # (k, 3)
    forces: Floats  # (k, 3), on whatever is at the tip
    turns_with: Bools  # (k, rotations of a node)


def _arm_stiffness(solution: Solved) -> ElementGroup:
    """An arm a that carries F at its tip, and turns by θ, takes the energy ½·F·(θ × (θ × a))."""
    freedoms = solution.structure.freedoms
    axes = freedoms.among_six[freedoms.dimension :] - 3
    none = _Arms(indices([]), np.zeros((0, 3)), np.zeros((0, 3)), np.zeros((0, len(axes)), dtype=bool))
    nodes, tips, F, turns_with = map(np.concatenate, zip(none, *_offsets(solution), *_links(solution), strict=True))
    outer = F[:, :, None] * (tips - solution.structure.nodes.coordinates[0, nodes])[:, None, :]
    k = (outer + transposed(outer)) / 2 - np.trace(outer, axis1=1, axis2=2)[:, None, None] * np.eye(3)
    B, dofs = turns_with[:, :, None] * np.eye(len(axes)), freedoms.of_nodes(nodes)[:, freedoms.dimension :]
    return ElementGroup(dofs, B[None], k[None][:, :, axes][..., axes], np.zeros((1, len(nodes), len(axes), 1)), B)


def _offsets(solution: Solved) -> Iterator[_Arms]:
    members, n, d = solution.structure.members, solution.structure.freedoms.dimension, solution.structure.freedoms.count
    offset = np.flatnonzero(members.has_offsets)
    axes = members.axes[0, offset]
    for end in (0, 1):
        tips = members.start[0, offset] + end * members.L[0, offset, None] * axes[:, 0]
        forces = np.einsum("ki,kij->kj", solution.end_forces[0, offset, end * d : end * d + n][..., 0], axes[:, :n])
        yield _Arms(members.nodes[offset, end], tips, forces, np.ones((len(offset), d - n), dtype=bool))


def _links(solution: Solved) -> Iterator[_Arms]:
    """Each equation of a link or a diaphragm holds one freedom of a follower, at the tip of an arm from its leader."""
    structure, done = solution.structure, 0
    freedoms, d = structure.freedoms, structure.freedoms.count
    for group in structure.equations:
        if group.kind != "equation":
            rows, tied = np.arange(len(group.dofs)), group.dofs.shape[1] // 2
            follower, held = np.divmod(group.dofs[rows, tied + rows % tied], d)
            forces = solution.holding.link_forces[0, done + rows] * np.eye(6, 3)[freedoms.among_six[held]]
            turns_with = np.tile(np.isin(np.arange(freedoms.dimension, d), group.dofs[0] % d), (len(rows), 1))
            yield _Arms(group.dofs[:, 0] // d, structure.nodes.coordinates[0, follower], forces, turns_with)
            done += len(rows)
