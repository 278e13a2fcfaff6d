"""Finds the axes about which nothing holds a node: those of a truss joint or a full hinge."""

from functools import partial

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, indices, join, scatter, transposed
from kingpost_engine.batch import shared_topology
from kingpost_engine.model.structure import Equations, FreeRotations, Members, Supports
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas.errors import pointer_to

_BARELY = 2e-3
_NEGLIGIBLE = 1e-7
"""A component of a unit axis. Its square, which is what the eigenvalues hold, is just above round-off."""


def find_free_rotations(
    reader: ModelReader, members: Members, supports: Supports, equations: list[Equations]
) -> FreeRotations:
    n, d, first = len(reader.model.nodes), reader.freedoms.count, reader.freedoms.dimension
    undefined = np.zeros((n, d), dtype=bool)
    none = FreeRotations(undefined, indices([]), indices([]), np.zeros((1, 0, d)))
    if d == first or (members.nodes < 0).any() or (supports.nodes < 0).any() or reader.document.set_aside:
        return none
    joined = ~members.released.reshape(-1, 2, d)
    if d == 6:
        # A member that is free to twist at one end resists no twist at the other, unless a load twists it.
        joined[:, :, 3] &= members.deforms[:, 3, None]
    is_open = np.ones(n, dtype=bool)
    is_open[members.nodes[joined[..., first:].all(axis=-1)]] = False
    if not is_open.any():
        return none

    nodes, axes = _resisted_axes(reader, members, supports, equations, joined, is_open)
    undefined[is_open, first:] = True
    if not len(nodes):
        return FreeRotations(undefined, np.flatnonzero(undefined), none.skew_nodes, none.skew_axes)
    nodes, place = np.unique(nodes, return_inverse=True)
    strengths, directions = np.linalg.eigh(scatter(place, axes[..., :, None] * axes[..., None, :], len(nodes)))
    is_free = shared_topology(strengths <= _NEGLIGIBLE**2 * strengths[..., -1:])
    barely = (strengths < _BARELY**2 * strengths[..., -1:]) & ~is_free
    reader.warnings.add_where(
        np.asarray(barely.any(axis=-1)), partial(_describe_barely_held, reader, nodes), "nearly_free"
    )
    free_axes = transposed(directions) * is_free[..., None]
    undefined[nodes, first:] = shared_topology(np.abs(free_axes).max(axis=-2) > _NEGLIGIBLE)

    is_skew = undefined[nodes].sum(axis=1) > is_free.sum(axis=1)
    held = undefined.copy()
    held[nodes[is_skew]] = False
    which, axis = np.nonzero(is_free & is_skew[:, None])
    skew_axes = np.zeros((len(free_axes), len(which), d))
    skew_axes[..., first:] = free_axes[:, which, axis] * undefined[nodes[which], first:]
    return FreeRotations(undefined, np.flatnonzero(held), nodes[which], skew_axes)


def _describe_barely_held(reader: ModelReader, nodes: Ints, _variant: int, i: int) -> tuple[str, str]:
    name = list(reader.model.nodes)[nodes[i]]
    return pointer_to("nodes", name), (
        f"node '{name}' is held from turning only because the members hinged to it are slightly out of line; "
        "if they are meant to be in line, give their coordinates exactly"
    )


def _resisted_axes(
    reader: ModelReader, members: Members, supports: Supports, equations: list[Equations], joined: Bools, is_open: Bools
) -> tuple[Ints, Floats]:
    """Each axis about which something holds an open node: the node, and (V, k, rotations) the unit axis."""
    d, first, is_rotation = reader.freedoms.count, reader.freedoms.dimension, reader.freedoms.is_rotation

    # A force at the tip of an arm holds the node as a moment does, and so does a rotational spring's own "axial" force.
    levered = (members.has_offsets | ~members.has_line)[:, None, None]
    member, end, row = np.nonzero(joined & (is_rotation | levered) & is_open[members.nodes][..., None])
    nodes, axes = [members.nodes[member, end]], [members.T[:, member, end, row, first:]]

    support, row = np.nonzero((supports.fixed | supports.sprung) & is_rotation & is_open[supports.nodes, None])
    nodes.append(supports.nodes[support])
    axes.append(supports.T[:, support, row, first:])

    for group in equations:
        node, within = np.divmod(group.dofs, d)
        terms = (within >= first) & (node >= 0) & is_open[node]
        nodes.append(node[terms])
        axes.append(group.factors[:, terms, None] * np.eye(d)[within[terms], first:])

    all_axes = np.nan_to_num(join(axes))
    sizes = np.linalg.norm(all_axes, axis=-1, keepdims=True)
    return np.concatenate(nodes), all_axes / np.where(sizes > 0, sizes, 1)
