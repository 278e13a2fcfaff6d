"""Linear statics, with one line for each step."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.elements.family import ElementFamily
from kingpost_engine.elements.groups import ElementGroup
from kingpost_engine.elements.registry import families_of
from kingpost_engine.elements.support_springs import support_springs
from kingpost_engine.findings import Findings
from kingpost_engine.linalg.factorisation import cholesky
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.accuracy import CheckedSystem, refuse_inaccurate, refuse_out_of_range
from kingpost_engine.solver.assembly import assemble
from kingpost_engine.solver.constraints import Constraints, constrain
from kingpost_engine.solver.equilibrium import WORST_RESIDUAL, equilibrium_residual
from kingpost_engine.solver.mechanisms import refuse_internal_mechanisms
from kingpost_engine.solver.reactions import recover_reactions, with_rigid_forces
from kingpost_engine.solver.restraints import Restraints
from kingpost_engine.solver.solution import Solution
from kingpost_engine.solver.system import State, System, resisting_forces


class Formulation(NamedTuple):
    """A structure's equations before they are assembled."""

    structure: Structure
    families: Mapping[str, ElementFamily[Any, Any]]
    groups: Sequence[ElementGroup]  # those of each family in turn, and then any support springs
    constraints: Constraints
    loads: Floats  # (V, n·d, C), with the equivalent of the loads on elements


def solve_linear(structure: Structure, warnings: Findings) -> Solution:
    """Solve every case of a structure in first-order theory, with any one-way parts taken as acting both ways."""
    formulation = formulate(structure, warnings)
    return solve_cases(formulation, factorise(formulation), warnings)


def formulate(structure: Structure, warnings: Findings) -> Formulation:
    """Work out the elements' stiffness, the equivalent nodal loads and the constraints."""
    families = {family.key: family(structure) for family in families_of(structure)}
    groups = [group for family in families.values() for group in family.groups]
    for group in groups:
        refuse_out_of_range(group.B)
    if structure.supports.sprung.any():
        groups.append(support_springs(structure))
    constraints = constrain(Restraints(structure, groups), warnings)
    equivalent = (family.equivalent_loads() for family in families.values())
    loads = sum((more for more in equivalent if more is not None), structure.loads.nodal)
    return Formulation(structure, families, groups, constraints, loads)


def factorise(formulation: Formulation) -> CheckedSystem:
    """Assemble, constrain and factor the stiffness, or refuse a mechanism. The result serves any loads."""
    structure, families, groups, constraints, _ = formulation
    refuse_internal_mechanisms(structure, families.values(), groups, constraints)
    K = assemble(groups, structure.dof_count)
    refuse_out_of_range(K.values)
    factor = cholesky(constraints.reduce_matrix(K))
    return CheckedSystem(structure, System(groups, constraints, factor), K)


def solve_cases(formulation: Formulation, checked: CheckedSystem, warnings: Findings) -> Solution:
    """Solve every case: hold the joints still, let them go, and recover the forces."""
    restrained = checked.system.state(formulation.constraints.u0, [group.v0 for group in formulation.groups])
    restraining_forces = checked.system.resisted(restrained) - formulation.loads
    refuse_out_of_range(restraining_forces)
    state = checked.system.solve(formulation.loads, restrained, checked.passes)
    refuse_out_of_range(state.u)
    checked.check_lost_digits(state, restrained, warnings)
    solution = recover(formulation, state, restraining_forces)
    refuse_imbalance(solution)
    return solution


def recover(formulation: Formulation, state: State, restraining_forces: Floats) -> Solution:
    """Complete a solved state with the reactions, the forces in each family's elements, and the residual."""
    structure, families, groups, constraints, loads = formulation
    unbalanced = resisting_forces(groups, state.q, structure.dof_count) - loads
    q, spring_forces = state.q, state.u[:, :0]
    if structure.supports.sprung.any():
        groups, q, spring_forces = groups[:-1], q[:-1], q[-1][:, :, 0]
    reactions, rigid_forces = recover_reactions(structure, constraints, unbalanced, spring_forces)
    q = with_rigid_forces(groups, q, rigid_forces)
    residual = equilibrium_residual(structure, groups, q, loads, reactions, restraining_forces)
    remaining = iter(q)
    forces = {key: each.recover(state.u, list(islice(remaining, len(each.groups)))) for key, each in families.items()}
    return Solution(structure, families, state.u, forces, reactions, residual, restraining_forces)


def refuse_imbalance(solution: Solution) -> None:
    """Fail the variants that are out of equilibrium in any case."""
    refuse_inaccurate(~np.asarray((solution.residual < WORST_RESIDUAL).all(axis=1)))
