"""The tangent stiffness that P-Delta and buckling share: the elastic stiffness plus a geometric one."""

from collections.abc import Sequence

import numpy as np

from kingpost_engine.elements.groups import ElementGroup
from kingpost_engine.elements.matrices import CriticalLoadError
from kingpost_engine.elements.rigid_arms import arm_stiffness
from kingpost_engine.linalg.factorisation import Factor, cholesky
from kingpost_engine.solver.assembly import assemble
from kingpost_engine.solver.constraints import Constraints
from kingpost_engine.solver.solution import Solution
from kingpost_engine.solver.system import System


def tangent_system(groups: Sequence[ElementGroup], constraints: Constraints, nearby: Factor | None = None) -> System:
    """Factor the sum of elastic and geometric groups, unless a `nearby` factor is given to iterate on.

    Raises CriticalLoadError if the sum is not positive definite.
    """
    factor = nearby or cholesky(constraints.reduce_matrix(assemble(groups, constraints.dof_count)))
    if factor.indefinite.any():
        raise CriticalLoadError
    return System(groups, constraints, factor)


def link_stiffness(solution: Solution) -> list[ElementGroup]:
    """Return the geometric stiffness of the rigid links and diaphragms under their forces in one case.

    Each of their equations holds one freedom of a follower node, at the tip of an arm from its leader.
    """
    structure, forces, groups = solution.structure, solution.reactions.link_forces, []
    freedoms, d = structure.freedoms, structure.freedoms.count
    for _, dofs, _, kind in structure.equations:
        if kind != "equation":
            own, forces = np.split(forces, [len(dofs)], axis=1)
            rows, tied = np.arange(len(dofs)), dofs.shape[1] // 2
            follower, held = np.divmod(dofs[rows, tied + rows % tied], d)
            tips, F = structure.nodes.coordinates[:, follower], own * np.eye(6, 3)[freedoms.among_six[held]]
            turns_with = np.tile(np.isin(np.arange(freedoms.dimension, d), dofs[0] % d), (len(dofs), 1))
            groups.append(arm_stiffness(structure, dofs[:, 0] // d, tips, F, turns_with))
    return groups
