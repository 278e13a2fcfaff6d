"""Forces and moments on nodes."""

import numpy as np

from kingpost_engine.arrays import scatter
from kingpost_engine.model.load_tables import NodalLoads
from kingpost_engine.model.structure import Structure
from kingpost_engine.notation.dimensions import FORCE, MOMENT
from kingpost_engine.validation.load_list import LoadList
from kingpost_schemas.loads import NodalLoad
from kingpost_schemas.values import FORCES

_NEGLIGIBLE = 1e-7
"""The fraction of a moment that may lie about a skew axis which nothing resists, as rounding of its components."""


def read(loads: LoadList[NodalLoad], structure: Structure) -> list[NodalLoads]:
    """Return a row for each load, and note a fault for a moment about an axis that nothing resists."""
    node, values = loads.targets("node"), loads.components(FORCES, (FORCE, MOMENT))
    freedoms, free = structure.freedoms, structure.free_rotations
    suspect = free.undefined[node] & (node >= 0)[:, None] & (np.abs(values) > 0)
    if suspect.any():
        if len(free.skew_nodes):
            axes = free.skew_axes
            onto_free = scatter(free.skew_nodes, axes[..., :, None] * axes[..., None, :], len(free.undefined))[:, node]
            unresisted = np.abs(onto_free @ values[..., None]).max(axis=(-1, -2))
            carried = unresisted <= _NEGLIGIBLE * np.abs(values[..., freedoms.dimension :]).max(axis=-1)
            suspect = suspect & ~(carried & np.isin(node, free.skew_nodes))[..., None]
        for k, key in enumerate(freedoms.forces):
            reason = "no member end, support or constraint there resists that rotation"
            loads.fault_where(suspect[..., k], key, f"has a moment {key}, but {reason}")
    return [NodalLoads(loads.source, loads.case, values, node)]
