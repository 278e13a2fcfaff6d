"""The check on every answer: each joint, and the structure as a whole, must be in balance."""

import sys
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
    outside = writable(loads, reactions.at_supports, reactions.from_equations)
    outside[:, freedoms.of_nodes(structure.supports.nodes)] += reactions.at_supports
    at_joints, gross = outside, np.abs(restraining)
    if structure.equations:
        outside += reactions.from_equations
        at_joints = outside + reactions.from_links
    for group, basic in zip(groups, q, strict=True):
        on_ends = group.end_forces(basic)
        at_joints = at_joints - sum_at_dofs(group.dofs, on_ends, N)
        gross = gross + sum_at_dofs(group.dofs, np.abs(on_ends), N)
        if group.is_external is not None and np.count_nonzero(group.is_external):
            outside = outside - sum_at_dofs(group.dofs[group.is_external], on_ends[:, group.is_external], N)

    arms = structure.nodes.coordinates - structure.nodes.coordinates[:, :1]
    size = np.maximum(np.abs(arms).max(axis=(1, 2)), structure.typical_length)
    scales = freedoms.dof_scales(size, len(structure.nodes.ids))[..., None]
    to_first_node = freedoms.transformation(np.eye(3), arms).reshape(len(arms), N, freedoms.count)
    overall = transposed(to_first_node) @ outside / scales[:, : freedoms.count]

    gross, tiny = (gross + np.abs(outside)) / scales, sys.float_info.min
    residual: Floats = np.maximum(
        np.abs(at_joints / scales).max(axis=1) / np.maximum(gross.max(axis=1), tiny),
        np.abs(overall).max(axis=1) / np.maximum(gross.sum(axis=1), tiny),
    )
    return residual
