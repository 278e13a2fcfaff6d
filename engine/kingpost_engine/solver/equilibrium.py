"""The check on every answer: each joint, and the structure as a whole, must be in balance."""

from collections.abc import Sequence

import numpy as np

from kingpost_engine.arrays import Floats, transposed, writable
from kingpost_engine.elements.groups import ElementGroup, sum_at_dofs
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.reactions import Reactions

WORST_RESIDUAL = 1e-6


def equilibrium_residual(
    structure: Structure,
    groups: Sequence[ElementGroup],
    q: Sequence[Floats],
    loads: Floats,
    reactions: Reactions,
    restraining: Floats,
) -> Floats:
    """Return the larger of the two imbalances (V, C), relative to the forces that meet.

    Heat or settlement may leave no force at all, so the `restraining` forces (V, n·d, C) count among those that meet.
    """
    freedoms, N = structure.freedoms, structure.dof_count
    outside = writable(loads + reactions.from_equations, reactions.at_supports)
    outside[:, freedoms.of_nodes(structure.supports.nodes)] += reactions.at_supports
    at_joints, gross = outside + reactions.from_links, np.abs(restraining)
    for group, basic in zip(groups, q, strict=True):
        on_ends = group.end_forces(basic)
        at_joints = at_joints - sum_at_dofs(group.dofs, on_ends, N)
        gross = gross + sum_at_dofs(group.dofs, np.abs(on_ends), N)
        if group.is_external is not None and group.is_external.any():
            outside = outside - sum_at_dofs(group.dofs[group.is_external], on_ends[:, group.is_external], N)

    arms = structure.nodes.coordinates - structure.nodes.coordinates[:, :1]
    scales = freedoms.dof_scales(np.maximum(np.abs(arms).max(axis=(1, 2)), structure.typical_length))
    to_first_node = freedoms.transformation(np.eye(3), arms).reshape(len(arms), N, freedoms.count)
    overall = transposed(to_first_node) @ outside / scales[..., None]

    scales = np.tile(scales, len(structure.nodes.ids))[..., None]
    gross, tiny = (gross + np.abs(outside)) / scales, np.finfo(float).tiny
    residual: Floats = np.maximum(
        np.abs(at_joints / scales).max(axis=1) / np.maximum(gross.max(axis=1), tiny),
        np.abs(overall).max(axis=1) / np.maximum(gross.sum(axis=1), tiny),
    )
    return residual
