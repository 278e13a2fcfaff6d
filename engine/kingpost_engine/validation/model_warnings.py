"""Warns of things in a model that are allowed, but seldom meant."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from kingpost_engine.arrays import Floats, Ints, indices
from kingpost_engine.findings import Findings
from kingpost_engine.model.structure import Structure
from kingpost_schemas.errors import pointer_to

_CLOSE = 1e-3
"""As a fraction of a member's length: a few millimetres on a beam, such as a rounded coordinate is off by."""

_MOST_NEIGHBOURS = 2_000_000


def warn_of_layout(structure: Structure, warnings: Findings) -> None:
    """Warn of alike names of cases, and of nodes that look joined but are not, in the first variant.

    On a line only names are checked, since parallel springs overlap there as a matter of course.
    """
    _alike_cases(structure.loads.cases, warnings)
    if structure.freedoms.dimension > 1 and np.isfinite(structure.members.L[0]).all():
        _coincident_nodes(structure, warnings)
        _nodes_on_members(structure, warnings)
        _springs_across_gaps(structure, warnings)


def _alike_cases(cases: Sequence[str], warnings: Findings) -> None:
    """Warn of names that differ only by case or spaces: in a spreadsheet, that makes a case no combination uses."""
    first: dict[str, str] = {}
    for name in cases:
        if (other := first.setdefault(name.strip().casefold(), name)) != name:
            detail = f"'{name}' and '{other}' are two different cases; if they are meant as one, spell them alike"
            warnings.add("/load_cases", detail, "alike_cases")


def _coincident_nodes(structure: Structure, warnings: Findings) -> None:
    points, ids = structure.nodes.coordinates[0], structure.nodes.ids
    # Along a direction that no grid lines up with, coincident nodes are neighbours.
    order = np.argsort(points @ (1, np.sqrt(0.3), np.sqrt(0.07)), kind="stable")
    gaps = np.abs(points[order[1:]] - points[order[:-1]]).max(axis=1)
    if (close := gaps <= _CLOSE / 10 * structure.typical_length[0]).any():
        a, b = order[:-1][close], order[1:][close]
        joint = _joints(structure)

        def describe(_variant: int, i: int) -> tuple[str, str]:
            detail = f"nodes '{ids[a[i]]}' and '{ids[b[i]]}' are at the same place but nothing joins them"
            return pointer_to("nodes", ids[b[i]]), f"{detail}; if they are one joint, use one node"

        warnings.add_where(joint[a] != joint[b], describe, "coincident_nodes")


def _nodes_on_members(structure: Structure, warnings: Findings) -> None:
    members, points, ids = structure.members, structure.nodes.coordinates[0], structure.nodes.ids
    solid = np.flatnonzero(~members.is_spring)
    x, L = members.axes[0, solid, 0], members.L[0, solid]
    middle, radius = members.start[0, solid] + x * L[:, None] / 2, (0.5 - _CLOSE) * L
    tree = cKDTree(points, balanced_tree=False)
    counts = np.asarray(tree.query_ball_point(middle, radius, return_length=True))
    if not np.count_nonzero(counts):
        return
    searched = np.flatnonzero((counts > 0) & (np.cumsum(counts) <= _MOST_NEIGHBOURS))
    node = indices([n for near in tree.query_ball_point(middle[searched], radius[searched]) for n in near])
    near = np.repeat(searched, counts[searched])
    on_line = np.linalg.norm(np.cross(points[node] - middle[near], x[near]), axis=-1) <= _CLOSE * L[near]
    if on_line.any():
        node, member, joint = node[on_line], solid[near[on_line]], _joints(structure)
        warnings.add_where(
            np.asarray((joint[members.nodes[member]] != joint[node, None]).all(axis=1)),
            lambda _, i: (
                pointer_to("members", members.ids[member[i]]),
                f"node '{ids[node[i]]}' lies on member '{members.ids[member[i]]}' but is not connected to it; "
                "to connect them, split the member there",
            ),
            "node_on_member",
        )


def _springs_across_gaps(structure: Structure, warnings: Findings) -> None:
    members, n = structure.members, structure.freedoms.dimension
    springs = np.flatnonzero(~members.has_line)
    if not len(springs):
        return
    gap = _gaps(structure, members.nodes[springs])[:, :n]
    direction = np.abs(members.T[0, springs, 0, 0, :n])
    across = np.abs(gap * (1 - direction)).max(axis=1) * direction.sum(axis=1)
    detail = "the nodes of spring '{}' are not in line with its dof, "
    detail += "so its two forces make a couple that no reaction shows"
    found, names = across > _CLOSE * structure.typical_length[0], [members.ids[i] for i in springs]
    warnings.add_for_entries(found, "members/{}", names, detail, "spring_across_gap")


def _gaps(structure: Structure, pairs: Ints) -> Floats:
    points = structure.nodes.coordinates[0]
    gaps: Floats = points[pairs[:, 1]] - points[pairs[:, 0]]
    return gaps


def _joints(structure: Structure) -> Ints:
    """Label each node (n,) so that those tied by constraints, or by members of next to no length, share a label."""
    ends, d = structure.members.nodes, structure.freedoms.count
    pairs = [ends[np.linalg.norm(_gaps(structure, ends), axis=1) <= _CLOSE * structure.typical_length[0]]]
    for group in structure.equations:
        if group.kind != "diaphragm":
            nodes = group.dofs // d
            pairs.append(np.stack(np.broadcast_arrays(nodes[:, :1], nodes), axis=-1).reshape(-1, 2))
    a, b = np.concatenate(pairs).T
    n = len(structure.nodes.ids)
    return np.asarray(connected_components(coo_array((np.ones(len(a)), (a, b)), shape=(n, n)), directed=False)[1])
