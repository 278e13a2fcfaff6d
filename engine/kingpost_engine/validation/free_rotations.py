"""Finds the rotations of nodes that nothing resists, as at a truss joint or a full hinge."""

from collections.abc import Collection

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, indices, join, scatter, transposed
from kingpost_engine.batch import shared_topology
from kingpost_engine.model.elements import Elements
from kingpost_engine.model.freedoms import Freedoms
from kingpost_engine.model.structure import Equations, FreeRotations, Supports
from kingpost_engine.validation.reader import ModelReader

_BARELY_HELD = (
    "node '{}' is held from turning only because the members hinged to it are slightly out of line; "
    "if they are meant to be in line, give their coordinates exactly"
)
_BARELY = 2e-3
_NEGLIGIBLE = 1e-7
"""A component of a unit axis. Its square, which is what the eigenvalues hold, is just above round-off."""


def find_free_rotations(
    reader: ModelReader, families: Collection[Elements], supports: Supports, equations: list[Equations]
) -> FreeRotations:
    """Find the axes about which no element, support or constraint resists each node.

    A model whose nodes are in doubt gets none, so that one fault does not cause others.
    """
    n, d, first = len(reader.model.nodes), reader.freedoms.count, reader.freedoms.dimension
    undefined = np.zeros((n, d), dtype=bool)
    none = FreeRotations(undefined, indices([]), indices([]), np.zeros((1, 0, d)))
    has_unknown_node = (supports.nodes < 0).any() or any((elements.nodes < 0).any() for elements in families)
    if d == first or has_unknown_node or reader.document.set_aside:
        return none
    is_hinge = np.ones(n, dtype=bool)
    for elements in families:
        is_hinge[elements.nodes[elements.resists_rotation]] = False
    if not is_hinge.any():
        return none

    nodes, axes = _resisted_axes(reader.freedoms, families, supports, equations, is_hinge)
    undefined[is_hinge, first:] = True
    if not len(nodes):
        return FreeRotations(undefined, np.flatnonzero(undefined), none.skew_nodes, none.skew_axes)
    nodes, place = np.unique(nodes, return_inverse=True)
    strengths, directions = np.linalg.eigh(scatter(place, axes[..., :, None] * axes[..., None, :], len(nodes)))
    is_free = shared_topology(strengths <= _NEGLIGIBLE**2 * strengths[..., -1:])
    barely = (strengths < _BARELY**2 * strengths[..., -1:]) & ~is_free
    if barely.any():
        names = np.array(list(reader.model.nodes), dtype=object)[nodes].tolist()
        reader.warnings.add_for_entries(np.asarray(barely.any(axis=-1)), "nodes/{}", names, _BARELY_HELD, "nearly_free")
    free_axes = transposed(directions) * is_free[..., None]
    undefined[nodes, first:] = shared_topology(np.abs(free_axes).max(axis=-2) > _NEGLIGIBLE)

    is_skew = undefined[nodes].sum(axis=1) > is_free.sum(axis=1)
    held = undefined.copy()
    held[nodes[is_skew]] = False
    which, axis = np.nonzero(is_free & is_skew[:, None])
    skew_axes = np.zeros((len(free_axes), len(which), d))
    skew_axes[..., first:] = free_axes[:, which, axis] * undefined[nodes[which], first:]
    return FreeRotations(undefined, np.flatnonzero(held), nodes[which], skew_axes)


def _resisted_axes(
    freedoms: Freedoms, families: Collection[Elements], supports: Supports, equations: list[Equations], is_hinge: Bools
) -> tuple[Ints, Floats]:
    """List each axis about which something resists a hinge node: the nodes (k,) and the unit axes (V, k, rotations)."""
    d, first, is_rotation = freedoms.count, freedoms.dimension, freedoms.is_rotation
    by_elements = [elements.partly_resisted_axes(freedoms, is_hinge) for elements in families]
    nodes, axes = map(list, zip(*by_elements, strict=True))

    support, row = np.nonzero((supports.fixed | supports.sprung) & is_rotation & is_hinge[supports.nodes, None])
    nodes.append(supports.nodes[support])
    axes.append(supports.T[:, support, row, first:])

    for group in equations:
        node, within = np.divmod(group.dofs, d)
        terms = (within >= first) & (node >= 0) & is_hinge[node]
        nodes.append(node[terms])
        axes.append(group.factors[:, terms, None] * np.eye(d)[within[terms], first:])

    all_axes = np.nan_to_num(join(axes))
    sizes = np.linalg.norm(all_axes, axis=-1, keepdims=True)
    return np.concatenate(nodes), all_axes / np.where(sizes > 0, sizes, 1)
