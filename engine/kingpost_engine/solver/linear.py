"""Linear statics, a line a step."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kingpost_engine.algebra.factors import cholesky
from kingpost_engine.arrays import Floats, writable
from kingpost_engine.findings import Findings
from kingpost_engine.solver.accuracy import SoundSystem, refuse_inaccurate, refuse_out_of_range
from kingpost_engine.solver.constraints import Constraints, constrain
from kingpost_engine.solver.elements import Elements, assemble, equivalent_loads, member_elements, support_elements
from kingpost_engine.solver.equilibrium import WORST_RESIDUAL, equilibrium_residual
from kingpost_engine.solver.mechanisms import refuse_loose_members
from kingpost_engine.solver.members import MemberLoading, MemberStiffness, member_loading, member_stiffness
from kingpost_engine.solver.reactions import recover_holding
from kingpost_engine.solver.restraints import Restraints
from kingpost_engine.solver.solution import Solution
from kingpost_engine.solver.system import State, System
from kingpost_engine.structure import Structure


class Problem(NamedTuple):
    structure: Structure
    stiffness: MemberStiffness
    loading: MemberLoading
    elements: Sequence[Elements]  # the members, then any support springs
    constraints: Constraints
    loads: Floats  # (V, n·d, C)


def solve_linear(structure: Structure, warnings: Findings) -> Solution:
    problem = formulate(structure, warnings)
    return solve_cases(problem, factorise(problem), warnings)


def formulate(structure: Structure, warnings: Findings) -> Problem:
    """Member stiffness, fixed-end forces and Γ."""
    stiffness = member_stiffness(structure)
    loading = member_loading(structure, stiffness)
    members = member_elements(structure, stiffness, loading)
    elements = [members, support_elements(structure)] if structure.supports.sprung.any() else [members]
    refuse_out_of_range(members.B)
    constraints = constrain(Restraints(structure, members), warnings)
    return Problem(structure, stiffness, loading, elements, constraints, equivalent_loads(structure, loading))


def factorise(problem: Problem) -> SoundSystem:
    """Assemble, constrain and factor. The result serves any loads on the same structure."""
    refuse_loose_members(problem.structure, problem.stiffness.releases, problem.elements, problem.constraints)
    K = assemble(problem.elements, problem.structure.dof_count)
    refuse_out_of_range(K.values)
    factor = cholesky(problem.constraints.reduce_matrix(K))
    return SoundSystem(problem.structure, System(problem.elements, problem.constraints, factor), K)


def solve_cases(problem: Problem, sound: SoundSystem, warnings: Findings) -> Solution:
    """Hold the joints still, let them go, and recover the forces."""
    restrained = sound.system.state(problem.constraints.u0, [group.v0 for group in problem.elements])
    restraining_forces = sound.system.resisted(restrained) - problem.loads
    refuse_out_of_range(restraining_forces)
    state = sound.system.solve(problem.loads, restrained, sound.passes)
    refuse_out_of_range(state.u)
    sound.judge(state, restrained, warnings)
    return in_equilibrium(recover(problem, state, restraining_forces))


def recover(problem: Problem, state: State, restraining_forces: Floats) -> Solution:
    """The forces in the supports, constraints and rigid members, and the residual."""
    structure, members = problem.structure, problem.elements[0]
    resisted = sum(g.nodal_forces(q, structure.dof_count) for g, q in zip(problem.elements, state.q, strict=True))
    spring_forces = state.q[1][:, :, 0] if len(state.q) > 1 else state.u[:, :0]
    holding = recover_holding(structure, problem.constraints, resisted - problem.loads, spring_forces)
    q = writable(state.q[0], holding.rigid_axial)
    q[:, structure.members.is_rigid, 0] = holding.rigid_axial
    residual = equilibrium_residual(structure, members, q, problem.loads, holding, restraining_forces)
    return Solution(structure, problem.stiffness, problem.loading, state.u, q, holding, residual, restraining_forces)


def in_equilibrium(solution: Solution) -> Solution:
    refuse_inaccurate(~np.asarray((solution.residual < WORST_RESIDUAL).all(axis=1)))
    return solution
