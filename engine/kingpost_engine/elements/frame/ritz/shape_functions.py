"""The shapes that each member can take, in one direction at a time.

A member's deformation is a vector z of strains at Gauss points, scaled so that its strain energy is ½·z·z and its
basic deformations are A·z. For end displacements with deformations v, statics gives z = Aᵀ·k·v; whatever is added
must not show at the ends, so it passes through I − Aᵀ·k·A. A member's coordinates are the displacements of its tips,
followed by the interior coordinates y that are added in that way.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from kingpost_engine.arrays import Floats, Ints, transposed
from kingpost_engine.elements.frame.pieces import CURVED_POINTS, Pieces
from kingpost_engine.elements.frame.stiffness import MemberStiffness
from kingpost_engine.linalg import polynomials
from kingpost_engine.model.structure import Structure

_GAUSS_POINTS = 6


class Direction(NamedTuple):
    """One way in which a member moves: a `freedom` among a node's, with the rotation that tilts it if it bends."""

    freedom: int
    forces: tuple[int, ...]  # the basic forces that resist it
    rotation: int | None = None
    sign: float = 0.0  # the slope that a unit rotation gives

    @property
    def freedoms(self) -> list[int]:
        """List the freedoms that take part in this motion."""
        return [self.freedom] if self.rotation is None else [self.freedom, self.rotation]


class ShapeGroup(NamedTuple):
    """The shape functions of M members with the same number of pieces, in one direction.

    Each member has e coordinates at its tips, and c coordinates in all.
    """

    direction: Direction
    members: Ints  # (M,)
    pieces: Ints  # (M, pieces)
    tips: Ints  # (e,), among a member's 2d
    value: Floats  # (M, c, pieces · points)
    slope: Floats  # (M, c, pieces · points)
    own: Floats  # (M, e, c), the displacements of the member's own ends

    @property
    def interior(self) -> int:
        """Count each member's interior coordinates, c − e."""
        return int(self.own.shape[2]) - len(self.tips)

    def gathered(self, on_pieces: Floats) -> Floats:
        """Rearrange values on all pieces (P, points) by this group's members, as (M, pieces · points)."""
        return on_pieces[self.pieces].reshape(len(self.members), -1)


def bending_directions(structure: Structure) -> list[Direction]:
    """Return a direction for each plane of bending."""
    planes = enumerate(structure.freedoms.bending)
    return [Direction(deflection, (1 + 2 * i, 2 + 2 * i), rotation, sign) for i, (deflection, rotation, sign) in planes]


def all_directions(structure: Structure) -> list[Direction]:
    """Return the directions of stretching, bending and twisting that the model has."""
    directions = [Direction(0, (0,)), *bending_directions(structure)]
    return [*directions, Direction(3, (5,))] if structure.freedoms.dimension == 3 else directions


def shape_groups(
    structure: Structure, stiffness: MemberStiffness, pieces: Pieces, compliance: Floats, directions: list[Direction]
) -> list[ShapeGroup]:
    """Build the shape functions of all members. `pieces` are theirs, and `compliance` is (P, d, points or 1)."""
    return [
        _shapes(structure, stiffness, pieces, compliance, direction, members)
        for direction in directions
        for members in _alike(structure, pieces, direction)
    ]


def _alike(structure: Structure, pieces: Pieces, direction: Direction) -> Iterator[Ints]:
    """Group the members whose shape functions are arrays of one size."""
    members, d, own = structure.members, structure.freedoms.count, direction.freedoms
    sprung = members.sprung[:, [*own, *(d + k for k in own)]].any(axis=1)
    kinds = 8 * pieces.counts + 4 * sprung + members.deforms[:, own] @ (1, 2)[: len(own)]
    for kind in np.unique(kinds):
        yield np.flatnonzero(kinds == kind)


def _shapes(
    structure: Structure,
    stiffness: MemberStiffness,
    pieces: Pieces,
    compliance: Floats,
    direction: Direction,
    members: Ints,
) -> ShapeGroup:
    M, forces = len(members), list(direction.forces)
    tips = np.array([*direction.freedoms, *(structure.freedoms.count + k for k in direction.freedoms)])
    on = pieces.first[members, None] + np.arange(pieces.counts[members[0]])
    deforming = [k for k in direction.freedoms if structure.members.deforms[members[0], k]]
    value, slope, at_end = _from_a_held_start(
        direction, {k: compliance[:, k][on] for k in deforming}, pieces.length[0, on]
    )

    H, k = stiffness.H[0, members][:, tips][:, :, forces], stiffness.k[0, members][:, forces][:, :, forces]
    e, is_sprung = len(tips), structure.members.sprung[members[0], tips].any()
    give = np.sqrt(structure.members.end_flexibility[0, members][:, tips, None]) * np.eye(e, e if is_sprung else 0)
    A = np.concatenate([transposed(H[:, e // 2 :]) @ at_end, transposed(H) @ give], axis=2)
    strain_count, count = value.shape[1], A.shape[2]

    by_statics = transposed(A) @ k
    z = np.concatenate([by_statics @ transposed(H), np.eye(count) - by_statics @ A], axis=2)
    at_tips = np.eye(e, e + count)
    relief = stiffness.releases.relief[members][:, forces][:, :, tips]
    slip = -transposed(relief) @ (transposed(H) @ at_tips - A @ z) / stiffness.scales[0, members][:, tips]
    own = at_tips - give @ z[:, strain_count:] - slip

    x, strained = pieces.x[0, on].reshape(M, 1, -1), transposed(z[:, :strain_count])
    value, slope = (strained @ field.reshape(M, strain_count, x.shape[2]) for field in (value, slope))
    value += own[:, 0, :, None]
    if direction.rotation is not None:
        tilt = direction.sign * own[:, 1, :, None]
        value += tilt * x
        slope += tilt
    return ShapeGroup(direction, members, on, tips, value, slope, own)


def _from_a_held_start(
    direction: Direction, compliances: dict[int, Floats], length: Floats
) -> tuple[Floats, Floats, Floats]:
    """Integrate each strain of unit energy from a clamped start.

    Returns the value and the slope, each (M, strains, pieces, points), and the motion of the member's end.
    """
    slopes: list[Floats] = [np.zeros((len(length), 0, length.shape[1], CURVED_POINTS))]
    end_rotations: list[Floats] = [np.zeros((len(length), 0))]
    for k, compliance in compliances.items():
        strains = _unit_strains(compliance, length)
        if k == direction.rotation:
            rotations = _integral(strains, length)
            slopes.append(direction.sign * rotations)
            end_rotations.append(rotations[:, :, -1, -1])
        else:
            slopes.append(strains)
            end_rotations.append(np.zeros(strains.shape[:2]))
    slope = np.concatenate(slopes, axis=1)
    value = _integral(slope, length)
    at_end = np.stack([value[:, :, -1, -1], np.concatenate(end_rotations, axis=1)], axis=1)
    return value, slope, at_end[:, : len(direction.freedoms)]


def _unit_strains(compliance: Floats, length: Floats) -> Floats:
    """Return a strain of unit energy at each Gauss point, as (M, pieces · Gauss points, pieces, points)."""
    M, count = length.shape
    to_gauss, weights, lagrange = _gauss()
    at_gauss = compliance if compliance.shape[-1] == 1 else compliance @ to_gauss
    amplitude = np.where(length[..., None] > 0, np.sqrt(at_gauss / (length[..., None] * weights)), 0)
    strains = np.zeros((M, count, _GAUSS_POINTS, count, CURVED_POINTS))
    for piece in range(count):
        strains[:, piece, :, piece] = amplitude[:, piece, :, None] * lagrange
    return strains.reshape(M, -1, count, CURVED_POINTS)


def _integral(rates: Floats, length: Floats) -> Floats:
    within = polynomials.integral(rates) * length[:, None, :, None]
    within[:, :, 1:] += np.cumsum(within[:, :, :-1, -1:], axis=2)
    return within


@cache
def _gauss() -> tuple[Floats, Floats, Floats]:
    """Return the matrix from a piece's points to the Gauss points, their weights, and their Lagrange polynomials."""
    z, weights = legendre.leggauss(_GAUSS_POINTS)
    to_gauss = polynomials.evaluate(np.eye(CURVED_POINTS), np.tile((z + 1) / 2, (CURVED_POINTS, 1)))
    at_points = legendre.legvander(2 * polynomials.basis(CURVED_POINTS).t - 1, _GAUSS_POINTS - 1)
    return to_gauss, weights / 2, (at_points @ np.linalg.inv(legendre.legvander(z, _GAUSS_POINTS - 1))).T
