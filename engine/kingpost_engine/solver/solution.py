"""A solved structure, as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kingpost_engine.arrays import Floats, join
from kingpost_engine.elements.family import ElementFamily, ElementForces
from kingpost_engine.findings import Findings
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.reactions import Reactions


@dataclass(frozen=True)
class Solution:
    """The displacements and forces of a structure in each of its C cases."""

    structure: Structure
    families: Mapping[str, ElementFamily[Any, Any]]
    u: Floats  # (V, n·d, C), global
    forces: Mapping[str, ElementForces]  # of each family
    reactions: Reactions
    residual: Floats  # (V, C), of equilibrium
    restraining: Floats  # (V, n·d, C), the forces that would hold the joints still

    @cached_property
    def force_scale(self) -> Floats:
        """Return a force (V, C) that is large for each case, beside which round-off can be told from a real force."""
        structure = self.structure
        scales = structure.freedoms.dof_scales(structure.typical_length)[:, None, :, None]
        reactions = self.reactions.at_supports / scales
        sizes = [forces.scaled_end_forces for forces in self.forces.values()]
        sizes.append(reactions.reshape(len(reactions), -1, self.u.shape[-1]))
        # Heat or settlement may leave no force at all.
        sizes.append(1e-3 * self.restraining / structure.dof_scales[..., None])
        largest: Floats = np.abs(join(sizes)).max(axis=1)
        return largest

    def warn_of_buckling(self, factor: float, warnings: Findings) -> None:
        """Let each family warn of elements that buckle, unseen by the analysis, below this multiple of the one case."""
        for key, family in self.families.items():
            family.warn_of_buckling(self.forces[key], factor, warnings)
