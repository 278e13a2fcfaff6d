"""The forces that the supports, the constraints and the rigid members supply."""

from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, transposed, writable
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.constraints import Constraints, CoupledConstraints
from kingpost_engine.solver.restraints import Kind


class Holding(NamedTuple):
    local_reactions: Floats  # (V, s, d, C), in each support's axes
    reactions: Floats
    rigid_axial: Floats  # (V, rigid members, C)
    from_equations: Floats  # (V, n·d, C), which come from outside the structure
    from_links: Floats  # (V, n·d, C), links and diaphragms, which balance among themselves
    link_forces: Floats  # (V, their equations, C), on the follower in each


def recover_holding(structure: Structure, constraints: Constraints, needed: Floats, spring_forces: Floats) -> Holding:
    """Shares out what the nodes need for equilibrium, beyond their loads and what the elements give them."""
    supports, restraints = structure.supports, constraints.restraints
    multipliers = constraints.multipliers(needed)
    from_equations: Floats = np.zeros((1, *needed.shape[1:]))
    from_links = from_equations
    local: Floats = np.zeros((len(needed), *supports.fixed.shape, needed.shape[-1]))
    if isinstance(constraints, CoupledConstraints):

        def forces_of(*kinds: Kind) -> Floats:
            rows = restraints.rows_of(*kinds)
            return constraints.C.part(rows, np.arange(structure.dof_count)).T.times(multipliers[:, rows])

        from_equations, from_links = forces_of("equation"), forces_of("rigid_link", "diaphragm")
        needed = needed - constraints.C.T.times(multipliers)
        local = writable(local, needed)
        local[:, restraints.inclined_supports] = multipliers[:, restraints.rows_of("support")]
    local[:, restraints.plain_supports] = needed[:, restraints.supported]
    local[:, supports.sprung] = -spring_forces
    reactions = transposed(supports.T) @ local if supports.is_inclined.any() else local
    rigid_axial = -multipliers[:, restraints.rows_of("rigid_member")]
    link_forces = multipliers[:, restraints.rows_of("rigid_link", "diaphragm")]
    return Holding(local, reactions, rigid_axial, from_equations, from_links, link_forces)
