"""A member's flexibility in its basic forces, and the stiffness that its releases leave."""

import numpy as np

from kingpost_engine.arrays import Floats, stack, transposed
from kingpost_engine.elements.frame.integration import integrate
from kingpost_engine.elements.frame.pieces import Spans
from kingpost_engine.model.structure import Structure
from kingpost_engine.sections.shapes import PROPERTIES


def prismatic_flexibility(structure: Structure) -> Floats:
    """Return each member's flexibility (V, m, d, d) in closed form, as if it had its start section throughout."""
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


def tapered_flexibility(structure: Structure, H: Floats) -> Floats:
    """Return the flexibility (V, tapered, d, d) of the tapered members, by integrating each basic force in turn."""
    d, tapered = structure.freedoms.count, np.flatnonzero(structure.members.is_tapered)
    H = H[:, tapered]
    start_forces = -H[:, :, :d].transpose(0, 3, 1, 2).reshape(len(H), -1, d)
    along = integrate(structure, Spans.each(tapered, np.arange(-d, 0)), start_forces)
    at_end = along.displacements[..., -1][:, along.pieces.last]
    return transposed(H[:, :, d:]) @ at_end.reshape(len(at_end), d, len(tapered), d).transpose(0, 2, 3, 1)


def stiffness_from(structure: Structure, F: Floats, carried: Floats) -> Floats:
    """Invert F (V, m, d, d) over the basic forces that are `carried` (m, d, d), with zero for the others."""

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
