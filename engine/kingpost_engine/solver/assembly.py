"""Assembles the structure's stiffness matrix from its elements."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from kingpost_engine.arrays import Floats, Ints, join, transposed
from kingpost_engine.elements.groups import ElementGroup
from kingpost_engine.linalg.sparse import Sparse


def assemble(groups: Sequence[ElementGroup], dof_count: int) -> Sparse:
    """Sum Bᵀ·k·B over all groups into the symmetric matrix K (n·d, n·d), before any freedom is held."""
    blocks: list[tuple[Ints, Floats]] = []
    for group in groups:
        K = _triangles(group)
        # Geometric stiffness often has the same freedoms as the elastic, and adding the two halves the work to come.
        if blocks and np.array_equal(group.dofs, blocks[0][0]):
            blocks[0] = group.dofs, blocks[0][1] + K
        elif len(group.dofs) or not blocks:
            blocks.append((group.dofs, K))
    rows, columns = ([dofs.take(_triangle(dofs.shape[1])[k], axis=1).ravel() for dofs, _ in blocks] for k in (0, 1))
    values = [K.reshape(len(K), -1) for _, K in blocks]
    if len(blocks) == 1:
        return Sparse(rows[0], columns[0], values[0], (dof_count, dof_count))
    return Sparse(np.concatenate(rows), np.concatenate(columns), join(values), (dof_count, dof_count))


def _triangles(group: ElementGroup) -> Floats:
    """Return the lower triangle (V, m, entries) of each element's Bᵀ·k·B."""
    e = group.dofs.shape[1]
    i, j = _triangle(e)
    if group.B.shape[2] == 1:
        return group.k[..., 0] * (group.B[:, :, 0, i] * group.B[:, :, 0, j])
    whole = transposed(group.B) @ (group.k @ group.B)
    of_frames: Floats = whole.reshape(*whole.shape[:2], e * e).take(i * e + j, axis=2)
    return of_frames


@cache
def _triangle(size: int) -> tuple[Ints, Ints]:
    return np.tril_indices(size)
