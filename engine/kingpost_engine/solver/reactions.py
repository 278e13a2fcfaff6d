"""The forces that the supports, the constraints and the rigid elements supply."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, transposed, writable
from kingpost_engine.elements.groups import ElementGroup
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.constraints import Constraints, CoupledConstraints
from kingpost_engine.solver.restraints import Kind


class Reactions(NamedTuple):
    """The forces that the supports and constraints exert on the nodes."""

    at_supports: Floats  # (V, s, d, C), global
    local: Floats  # (V, s, d, C), the same in each support's axes
    from_equations: Floats  # (V, n·d, C), which come from outside the structure
    from_links: Floats  # (V, n·d, C), of links and diaphragms, which balance among themselves
    link_forces: Floats  # (V, their equations, C), on the follower in each


def recover_reactions(
    structure: Structure, constraints: Constraints, unbalanced: Floats, spring_forces: Floats
) -> tuple[Reactions, Floats]:
    """Split the unbalanced nodal forces into reactions, and the forces (V, rigid elements, C) in rigid elements.

    `unbalanced` (V, n·d, C) is elastic minus applied, in global axes. `spring_forces` is (V, support springs, C).
    """
    supports, restraints = structure.supports, constraints.restraints
    multipliers = constraints.multipliers(unbalanced)
    from_equations: Floats = np.zeros((1, *unbalanced.shape[1:]))
    from_links = from_equations
    local: Floats = np.zeros((len(unbalanced), *supports.fixed.shape, unbalanced.shape[-1]))
    if isinstance(constraints, CoupledConstraints):

        def forces_of(*kinds: Kind) -> Floats:
            rows = restraints.rows_of(*kinds)
            return constraints.C.part(rows, np.arange(structure.dof_count)).T.times(multipliers[:, rows])

        from_equations, from_links = forces_of("equation"), forces_of("rigid_link", "diaphragm")
        unbalanced = unbalanced - constraints.C.T.times(multipliers)
        local = writable(local, unbalanced)
        local[:, restraints.inclined_supports] = multipliers[:, restraints.rows_of("support")]
    local[:, restraints.plain_supports] = unbalanced[:, restraints.supported]
    local[:, supports.sprung] = -spring_forces
    at_supports = transposed(supports.T) @ local if supports.is_inclined.any() else local
    link_forces = multipliers[:, restraints.rows_of("rigid_link", "diaphragm")]
    reactions = Reactions(at_supports, local, from_equations, from_links, link_forces)
    return reactions, -multipliers[:, restraints.rows_of("rigid_element")]


def with_rigid_forces(groups: Sequence[ElementGroup], q: Sequence[Floats], rigid_forces: Floats) -> list[Floats]:
    """Put the forces (V, rigid elements, C) of the rigid elements into the basic forces q of their groups."""
    completed = list(q)
    for i, group in enumerate(groups):
        if group.rigid:
            own, rigid_forces = np.split(rigid_forces, [len(group.rigid.rows)], axis=1)
            completed[i] = writable(q[i], own)
            completed[i][:, group.rigid.rows, 0] = own
    return completed
