"""Member stiffness and fixed-end forces, both from the member's flexibility.

Shear deformation, taper and end springs add to the flexibility F; releases restrict the basic forces. Then
q = k·(v − v₀) and p = p₀ + H·q, where p₀ carries the member's loads and v₀ is the deformation that goes with it.
"""

from typing import NamedTuple

import numpy as np

from kingpost_engine.along import polynomials
from kingpost_engine.along.integration import integrate
from kingpost_engine.along.pieces import Spans
from kingpost_engine.arrays import Floats, stack, transposed, writable
from kingpost_engine.shapes import PROPERTIES
from kingpost_engine.solver.modes import Releases, releases_of, row_scales, unit_equilibrium_matrix
from kingpost_engine.structure import Structure


class MemberStiffness(NamedTuple):
    releases: Releases
    scales: Floats  # (V, m, 2d, 1)
    H: Floats  # (V, m, 2d, d)
    F: Floats  # (V, m, d, d)
    k: Floats  # (V, m, d, d)


class MemberLoading(NamedTuple):
    """The members under their own loads, carrying nothing at their releases and no mean axial force."""

    p0: Floats  # (V, m, 2d, C)
    v0: Floats  # (V, m, d, C)


def member_stiffness(structure: Structure) -> MemberStiffness:
    members, freedoms = structure.members, structure.freedoms
    releases = releases_of(freedoms, members.released)
    releases.carried[members.is_rigid | np.isinf(members.slack), 0, 0] = 0
    scales = row_scales(freedoms, members.L)
    H = scales * unit_equilibrium_matrix(freedoms.dimension)
    F = _prismatic_flexibility(structure)
    if members.tapers:
        tapered = _tapered_flexibility(structure, H)
        F = writable(F, tapered)
        F[:, members.is_tapered] = tapered
    if members.sprung.any():
        F = F + transposed(H) @ (members.end_flexibility[..., None] * H)
    return MemberStiffness(releases, scales, H, F, _inverse(structure, F, releases.carried))


def member_loading(structure: Structure, stiffness: MemberStiffness) -> MemberLoading:
    members, d = structure.members, structure.freedoms.count
    m, C = len(members.ids), len(structure.loads.cases)
    spans = Spans.loaded(structure.loads, m)
    if not len(spans.member):
        return MemberLoading(np.zeros((1, m, 2 * d, C)), np.zeros((1, m, d, C)))

    # Integrating from a free start makes each member a cantilever from its end.
    along = integrate(structure, spans)
    pieces, member = along.pieces, spans.member
    H, F = stiffness.H[:, member], stiffness.F[:, member]
    p = np.zeros((len(along.forces), len(member), 2 * d, 1))
    p[:, :, d:, 0] = along.forces[..., -1][:, pieces.last]
    v = transposed(H[:, :, d:]) @ along.displacements[..., -1:][:, pieces.last]
    if members.sprung.any():
        v = v + transposed(H) @ (members.end_flexibility[:, member, :, None] * p)

    q = stiffness.releases.relief[member] @ (p / stiffness.scales[:, member])
    N = np.add.reduceat(polynomials.integral(along.forces[:, :, 0])[..., -1] * pieces.length, pieces.first, axis=1)
    q[:, :, 0, 0] -= np.where(members.released[member, ::d].any(axis=1), 0, N / members.L[:, member])
    p, v = np.where(members.released[member, :, None], 0, p + H @ q), v + F @ q

    p0, v0 = np.zeros((len(p), m, C, 2 * d)), np.zeros((len(v), m, C, d))
    p0[:, member, spans.case], v0[:, member, spans.case] = p[..., 0], v[..., 0]
    return MemberLoading(transposed(p0), transposed(v0))


def own_displacements(
    structure: Structure, stiffness: MemberStiffness, v0: Floats, at_tips: Floats, q: Floats, p: Floats
) -> Floats:
    """(V, m, 2d, C) of each member's own ends: those of its nodes, less the give of its end springs and releases."""
    unexplained = transposed(stiffness.H) @ at_tips - v0 - stiffness.F @ q
    slip = -transposed(stiffness.releases.relief) @ unexplained / stiffness.scales
    return at_tips - structure.members.end_flexibility[..., None] * p - slip


def _prismatic_flexibility(structure: Structure) -> Floats:
    members, freedoms, L = structure.members, structure.freedoms, structure.members.L

    def compliance(k: int) -> Floats:
        if not members.deforms[:, k].any():
            return np.zeros((1, 1))
        return np.where(
            members.deforms[:, k], 1 / (members.moduli[..., k] * members.section[PROPERTIES[freedoms.among_six[k]]]), 0
        )

    entries: dict[tuple[int, int], Floats] = {(0, 0): L * compliance(0)}
    if members.is_frame.any():
        for plane, (deflection, rotation, _) in enumerate(freedoms.bending):
            i, j = 1 + 2 * plane, 2 + 2 * plane
            bending, shear = L * compliance(rotation), compliance(deflection) / L
            entries[i, i] = entries[j, j] = shear + bending / 3
            entries[i, j] = entries[j, i] = shear - bending / 6
        if freedoms.dimension == 3:
            entries[5, 5] = L * compliance(3)
    return _matrices(entries, freedoms.count)


def _tapered_flexibility(structure: Structure, H: Floats) -> Floats:
    """Integrates each basic force in turn, as an unloaded case of its own."""
    d, tapered = structure.freedoms.count, np.flatnonzero(structure.members.is_tapered)
    H = H[:, tapered]
    start_forces = -H[:, :, :d].transpose(0, 3, 1, 2).reshape(len(H), -1, d)
    along = integrate(structure, Spans.each(tapered, np.arange(-d, 0)), start_forces)
    at_end = along.displacements[..., -1][:, along.pieces.last]
    return transposed(H[:, :, d:]) @ at_end.reshape(len(at_end), d, len(tapered), d).transpose(0, 2, 3, 1)


def _inverse(structure: Structure, F: Floats, carried: Floats) -> Floats:
    """The inverse of F over the basic forces that are carried, and zero for the rest."""

    def single(k: int, more: Floats | float = 0.0) -> Floats:
        return np.where(carried[:, k, k] > 0, 1 / (F[..., k, k] + more), 0)

    entries = {(0, 0): single(0, structure.members.slack)}
    if structure.members.is_frame.any():
        for plane in range(len(structure.freedoms.bending)):
            i, j = 1 + 2 * plane, 2 + 2 * plane
            block = [(i, i), (i, j), (j, j)]
            a, b, c = (F[..., row, column] for row, column in block)
            k = stack([c, -b, a]) / (a * c - b * b)[..., None]
            P = carried[:, [i, i, j], [i, j, j]]
            if ((rank := P[:, :1] + P[:, 2:]) < 2).any():
                along_one = P / (P[:, 0] * a + 2 * P[:, 1] * b + P[:, 2] * c)[..., None]
                k = np.where(rank == 2, k, np.where(rank == 1, along_one, 0))
            entries |= {place: k[..., n] for n, place in enumerate(block)} | {(j, i): k[..., 1]}
        if structure.freedoms.dimension == 3:
            entries[5, 5] = single(5)
    return _matrices(entries, structure.freedoms.count)


def _matrices(entries: dict[tuple[int, int], Floats], size: int) -> Floats:
    matrices = np.zeros((max(map(len, entries.values())), entries[0, 0].shape[1], size, size))
    for (row, column), values in entries.items():
        matrices[..., row, column] = values
    return matrices
