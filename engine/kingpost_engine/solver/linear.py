"""Linear statics, a line a step."""

import numpy as np

from kingpost_engine.arrays import writable
from kingpost_engine.findings import Findings
from kingpost_engine.solver.accuracy import SoundSystem, refuse_inaccurate, refuse_out_of_range
from kingpost_engine.solver.constraints import constrain
from kingpost_engine.solver.elements import assemble, equivalent_loads, member_elements, support_elements
from kingpost_engine.solver.equilibrium import WORST_RESIDUAL, equilibrium_residual
from kingpost_engine.solver.mechanisms import refuse_loose_members
from kingpost_engine.solver.members import member_loading, member_stiffness
from kingpost_engine.solver.reactions import recover_holding
from kingpost_engine.solver.restraints import Restraints
from kingpost_engine.solver.solution import Solution
from kingpost_engine.solver.system import System
from kingpost_engine.structure import Structure


def solve_linear(structure: Structure, warnings: Findings) -> Solution:
    # Members: stiffness and fixed-end forces.
    stiffness = member_stiffness(structure)
    loading = member_loading(structure, stiffness)
    members = member_elements(structure, stiffness, loading)
    elements = [members, support_elements(structure)] if structure.supports.sprung.any() else [members]

    # Structure: assemble, constrain and factor.
    K = assemble(elements, structure.dof_count)
    refuse_out_of_range(K.values)
    constraints = constrain(Restraints(structure, members), warnings)
    refuse_loose_members(structure, stiffness.releases)
    system = System(elements, constraints, constraints.reduce_matrix(K))
    sound = SoundSystem(structure, system, K)

    # Cases: hold the joints still, then let them go.
    loads = equivalent_loads(structure, loading)
    restrained = system.state(constraints.u0, [group.v0 for group in elements])
    restraining_forces = system.resisted(restrained) - loads
    refuse_out_of_range(restraining_forces)
    state = sound.solve(loads, restrained)
    refuse_out_of_range(state.u)
    sound.judge(state, restrained, warnings)

    # Recover the forces that held it, and check equilibrium.
    spring_forces = state.q[1][:, :, 0] if len(elements) > 1 else state.u[:, :0]
    holding = recover_holding(structure, constraints, system.resisted(state) - loads, spring_forces)
    q = writable(state.q[0], holding.rigid_axial)
    q[:, structure.members.is_rigid, 0] = holding.rigid_axial
    residual = equilibrium_residual(structure, members, q, loads, holding, restraining_forces)
    refuse_inaccurate(~np.asarray((residual < WORST_RESIDUAL).all(axis=1)))
    return Solution(structure, stiffness, loading, state.u, q, holding, residual)


def check_constraints(structure: Structure) -> None:
    """Contradictory constraints are a fault of the model, so they are looked for before it is queued."""
    if structure.equations or structure.members.is_rigid.any():
        stiffness = member_stiffness(structure)
        members = member_elements(structure, stiffness, member_loading(structure, stiffness))
        constrain(Restraints(structure, members), Findings())
