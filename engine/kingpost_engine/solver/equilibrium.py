"""The check on every answer: each joint, and the structure as a whole, must be in balance."""

import numpy as np

from kingpost_engine.arrays import Floats, product, transposed, writable
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.assembly import ElementGroup, gather_at_nodes
from kingpost_engine.solver.reactions import Holding

WORST_RESIDUAL = 1e-6


def equilibrium_residual(
    structure: Structure, members: ElementGroup, q: Floats, loads: Floats, holding: Holding, restrained: Floats
) -> Floats:
    """(V, C): the larger of the two imbalances, relative to the forces that meet.

    Heat or settlement may leave no force at all, so the forces that they cause while the joints are `restrained`
    count among those.
    """
    freedoms, N = structure.freedoms, structure.dof_count
    on_ends = product(transposed(members.B), q)
    outside = writable(loads + holding.from_equations, holding.reactions)
    outside[:, freedoms.of_nodes(structure.supports.nodes)] += holding.reactions
    at_joints = outside + holding.from_links - gather_at_nodes(members.dofs, on_ends, N)
    if (jumps := ~structure.members.has_line).any():
        # A spring across a gap leaves a couple that the model does not show.
        outside = outside - gather_at_nodes(members.dofs[jumps], on_ends[:, jumps], N)

    arms = structure.nodes.coordinates - structure.nodes.coordinates[:, :1]
    reach = np.maximum(np.abs(arms).max(axis=(1, 2)), structure.typical_length)
    dof_scales = freedoms.dof_scales(reach)
    to_first_node = freedoms.transformation(np.eye(3), arms).reshape(len(arms), N, freedoms.count)
    overall = transposed(to_first_node) @ outside / dof_scales[..., None]

    dof_scales = np.tile(dof_scales, len(structure.nodes.ids))[..., None]
    gross = (gather_at_nodes(members.dofs, np.abs(on_ends), N) + np.abs(restrained) + np.abs(outside)) / dof_scales
    tiny = np.finfo(float).tiny
    residual: Floats = np.maximum(
        np.abs(at_joints / dof_scales).max(axis=1) / np.maximum(gross.max(axis=1), tiny),
        np.abs(overall).max(axis=1) / np.maximum(gross.sum(axis=1), tiny),
    )
    return residual
