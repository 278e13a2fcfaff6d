"""The geometric stiffness of rigid arms: members' offsets, rigid links and diaphragms."""

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, transposed
from kingpost_engine.elements.groups import ElementGroup
from kingpost_engine.model.structure import Structure


def arm_stiffness(structure: Structure, nodes: Ints, tips: Floats, F: Floats, turns_with: Bools) -> ElementGroup:
    """Return the stiffness of k arms from `nodes` (k,) to `tips` (V, k, 3), which carry global forces F (V, k, 3).

    An arm a that turns by θ takes the energy ½·F·(θ × (θ × a)). `turns_with` (k, rotations) marks the rotations of
    its node that turn it.
    """
    freedoms = structure.freedoms
    axes = freedoms.among_six[freedoms.dimension :] - 3
    outer = F[..., :, None] * (tips - structure.nodes.coordinates[:, nodes])[..., None, :]
    k = (outer + transposed(outer)) / 2 - np.trace(outer, axis1=-2, axis2=-1)[..., None, None] * np.eye(3)
    B = turns_with[None, :, :, None] * np.eye(len(axes))
    return ElementGroup(freedoms.of_nodes(nodes)[:, freedoms.dimension :], B, k[:, :, axes][..., axes])
