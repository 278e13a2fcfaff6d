"""Linear statics, a line a step."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, writable
from kingpost_engine.elements.frame.stiffness import MemberLoading, MemberStiffness, member_loading, member_stiffness
from kingpost_engine.findings import Findings
from kingpost_engine.linalg.factorisation import cholesky
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.accuracy import CheckedSystem, refuse_inaccurate, refuse_out_of_range
from kingpost_engine.solver.assembly import ElementGroup, assemble, equivalent_loads, member_elements, support_elements
from kingpost_engine.solver.constraints import Constraints, constrain
from kingpost_engine.solver.equilibrium import WORST_RESIDUAL, equilibrium_residual
from kingpost_engine.solver.mechanisms import refuse_loose_members
from kingpost_engine.solver.reactions import recover_holding
from kingpost_engine.solver.restraints import Restraints
from kingpost_engine.solver.solution import Solution
from kingpost_engine.solver.system import State, System


class Formulation(NamedTuple):
    structure: Structure
    stiffness: MemberStiffness
    loading: MemberLoading
    elements: Sequence[ElementGroup]  # the members, then any support springs
    constraints: Constraints
    loads: Floats  # (V, n·d, C)


def solve_linear(structure: Structure, warnings: Findings) -> Solution:
    formulation = formulate(structure, warnings)
    return solve_cases(formulation, factorise(formulation), warnings)


def formulate(structure: Structure, warnings: Findings) -> Formulation:
    """Member stiffness, fixed-end forces and Γ."""
    stiffness = member_stiffness(structure)
    loading = member_loading(structure, stiffness)
    members = member_elements(structure, stiffness, loading)
    elements = [members, support_elements(structure)] if structure.supports.sprung.any() else [members]
    refuse_out_of_range(members.B)
    constraints = constrain(Restraints(structure, members), warnings)
    return Formulation(structure, stiffness, loading, elements, constraints, equivalent_loads(structure, loading))


def factorise(formulation: Formulation) -> CheckedSystem:
    """Assemble, constrain and factor. The result serves any loads on the same structure."""
    refuse_loose_members(
        formulation.structure, formulation.stiffness.releases, formulation.elements, formulation.constraints
    )
    K = assemble(formulation.elements, formulation.structure.dof_count)
    refuse_out_of_range(K.values)
    factor = cholesky(formulation.constraints.reduce_matrix(K))
    return CheckedSystem(formulation.structure, System(formulation.elements, formulation.constraints, factor), K)


def solve_cases(formulation: Formulation, checked: CheckedSystem, warnings: Findings) -> Solution:
    """Hold the joints still, let them go, and recover the forces."""
    restrained = checked.system.state(formulation.constraints.u0, [group.v0 for group in formulation.elements])
    restraining_forces = checked.system.resisted(restrained) - formulation.loads
    refuse_out_of_range(restraining_forces)
    state = checked.system.solve(formulation.loads, restrained, checked.passes)
    refuse_out_of_range(state.u)
    checked.judge(state, restrained, warnings)
    return in_equilibrium(recover(formulation, state, restraining_forces))


def recover(formulation: Formulation, state: State, restraining_forces: Floats) -> Solution:
    """The forces in the supports, constraints and rigid members, and the residual."""
    structure, members = formulation.structure, formulation.elements[0]
    resisted = sum(g.nodal_forces(q, structure.dof_count) for g, q in zip(formulation.elements, state.q, strict=True))
    spring_forces = state.q[1][:, :, 0] if len(state.q) > 1 else state.u[:, :0]
    holding = recover_holding(structure, formulation.constraints, resisted - formulation.loads, spring_forces)
    q = writable(state.q[0], holding.rigid_axial)
    q[:, structure.members.is_rigid, 0] = holding.rigid_axial
    residual = equilibrium_residual(structure, members, q, formulation.loads, holding, restraining_forces)
    return Solution(
        structure, formulation.stiffness, formulation.loading, state.u, q, holding, residual, restraining_forces
    )


def in_equilibrium(solution: Solution) -> Solution:
    refuse_inaccurate(~np.asarray((solution.residual < WORST_RESIDUAL).all(axis=1)))
    return solution
