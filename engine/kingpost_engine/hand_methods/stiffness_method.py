"""The stiffness method as it is written by hand, in the caller's numbering and positive directions."""

from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, Ints, transposed
from kingpost_engine.elements.frame.forces import member_forces
from kingpost_engine.elements.support_springs import support_springs
from kingpost_engine.hand_methods.numbering import Numbering, label, shown_ends
from kingpost_engine.hand_methods.plan import Plan
from kingpost_engine.hand_methods.statics import member_transformation
from kingpost_engine.results.json_values import JsonObject
from kingpost_engine.solver.solution import Solution
from kingpost_engine.validation.member_geometry import ENDS


class _Member(NamedTuple):
    dofs: Ints
    local: Ints
    k: Floats
    T: Floats
    fixed_end: Floats  # (local, C)


def stiffness_method(solution: Solution, plan: Plan) -> JsonObject:
    structure, numbering = solution.structure, plan.numbering
    order, free, held, signs = numbering.order, numbering.free, numbering.supported, numbering.signs[:, None]
    members = {name: _member(solution, numbering, i) for i, name in enumerate(structure.members.ids)}
    K, fixed_end, spring_feet = _assemble(solution, numbering, list(members.values()))
    nodal, u = signs * structure.loads.nodal[0], signs * solution.u[0]
    reactions = np.zeros_like(u)
    reactions[structure.freedoms.of_nodes(structure.supports.nodes)] = solution.reactions.at_supports[0]
    K_ff, K_fs = K[np.ix_(free, free)], K[np.ix_(free, held)]
    settlement = spring_feet[free] - K_fs @ u[held]
    F = nodal[free] - fixed_end[free] + settlement

    steps: JsonObject = {
        "indeterminacy": _indeterminacy(plan),
        "freedoms": [
            dict(zip(("node", "dof"), label(structure, dof), strict=True))
            | {"number": number, "sign": int(numbering.signs[dof]), "free": is_free}
            for number, (dof, is_free) in enumerate(zip(order.tolist(), numbering.is_free.tolist(), strict=True), 1)
        ],
        "dofs": [label(structure, dof) for dof in free.tolist()],
        "K": K_ff,
        "K_fs": K_fs,
        "K_ss": K[np.ix_(held, held)],
        "K_all": K[np.ix_(order, order)],
        "members": {name: _matrices(solution, numbering, i, part) for i, (name, part) in enumerate(members.items())},
        "cases": {
            name: {
                "nodal_loads": nodal[order, case],
                "fixed_end_forces": fixed_end[order, case],
                "settlement_forces": settlement[:, case],
                "F": F[:, case],
                "u": u[free, case],
                "u_supported": u[held, case],
                "reactions": (signs * reactions)[held, case],
                "members": {
                    key: _recovery(solution, i, part, u[:, case], case) for i, (key, part) in enumerate(members.items())
                },
            }
            for case, name in enumerate(structure.loads.cases)
        },
    }
    if plan.independent:
        kept, kept_signs, Gamma = plan.independent
        u0 = plan.formulation.constraints.u0[0]
        u0, Gamma = (signs * (u0 - Gamma @ u0[kept]))[free], (signs * Gamma * kept_signs)[free]
        steps["constrained"] = {
            "dofs": [label(structure, dof) for dof in kept.tolist()],
            "signs": kept_signs.astype(int).tolist(),
            "Gamma": Gamma,
            "K": Gamma.T @ K_ff @ Gamma,
        }
        for case, work in enumerate(steps["cases"].values()):
            work["constrained"] = {
                "u0": u0[:, case],
                "F": Gamma.T @ (F[:, case] - K_ff @ u0[:, case]),
                "u": kept_signs * solution.u[0, kept, case],
            }
    return steps


def _indeterminacy(plan: Plan) -> JsonObject:
    # A skew axis that nothing resists stands in A as one equation and one force, and is neither.
    skew = len(plan.statics.structure.free_rotations.skew_nodes)
    return {
        "static": plan.statics.degree,
        "kinematic": len(plan.formulation.constraints.unknowns),
        "unknown_forces": plan.statics.A.shape[1] - skew,
        "equations": plan.statics.A.shape[0] - skew,
    }


def _member(solution: Solution, numbering: Numbering, i: int) -> _Member:
    structure, forces = solution.structure, member_forces(solution.forces)
    H, k = forces.stiffness.H[0, i], forces.stiffness.k[0, i]
    local, world = shown_ends(structure, i)
    dofs = structure.freedoms.of_nodes(structure.members.nodes[i]).ravel()[world]
    T = member_transformation(structure, i)[np.ix_(local, world)] * numbering.signs[dofs]
    fixed_end = forces.loading.p0[0, i] - H @ k @ forces.loading.v0[0, i]
    return _Member(dofs, local, H[local] @ k @ H[local].T, T, fixed_end[local])


def _assemble(solution: Solution, numbering: Numbering, members: list[_Member]) -> tuple[Floats, Floats, Floats]:
    """K with the support springs, the fixed-end forces, and the pull of springs whose feet settle."""
    structure = solution.structure
    K = np.zeros((structure.dof_count, structure.dof_count))
    fixed_end, spring_feet = np.zeros((2, structure.dof_count, len(structure.loads.cases)))
    for member in members:
        K[np.ix_(member.dofs, member.dofs)] += member.T.T @ member.k @ member.T
        fixed_end[member.dofs] += member.T.T @ member.fixed_end
    springs = support_springs(structure)
    for dofs, B, k, settled in zip(springs.dofs, springs.B[0], springs.k[0], springs.v0[0], strict=True):
        pull = transposed(B * numbering.signs[dofs]) @ k
        K[np.ix_(dofs, dofs)] += pull @ (B * numbering.signs[dofs])
        spring_feet[dofs] += pull @ settled
    return K, fixed_end, spring_feet


def _matrices(solution: Solution, numbering: Numbering, i: int, member: _Member) -> JsonObject:
    structure, members, freedoms = solution.structure, solution.structure.members, solution.structure.freedoms
    numbers = {dof: number for number, dof in enumerate(numbering.order.tolist(), 1)}
    dofs = [label(structure, dof) for dof in member.dofs.tolist()]
    if members.has_line[i]:
        line = {"L": members.L[0, i], "cosines": members.axes[0, i, 0, : freedoms.dimension]}
        local = [[ENDS[k // freedoms.count], freedoms.names[k % freedoms.count]] for k in member.local.tolist()]
    else:
        line, local = {}, [[end, dofs[0][1]] for end in ENDS]
    return line | {
        "dofs": dofs,
        "code_numbers": [numbers.get(dof) for dof in member.dofs.tolist()],
        "local_dofs": local,
        "k_local": member.k,
        "T": member.T,
        "k_global": member.T.T @ member.k @ member.T,
    }


def _recovery(solution: Solution, i: int, member: _Member, u: Floats, case: int) -> JsonObject:
    forces = member_forces(solution.forces)
    recovery = {
        "fixed_end_local": member.fixed_end[:, case],
        "fixed_end_global": member.T.T @ member.fixed_end[:, case],
        "u_global": u[member.dofs],
        "u_local": member.T @ u[member.dofs],
        "from_displacements": member.k @ member.T @ u[member.dofs],
        "end_forces": forces.end_forces[0, i, member.local, case],
    }
    if solution.structure.members.is_rigid[i]:
        recovery["from_rigidity"] = forces.stiffness.H[0, i, member.local, 0] * forces.axial[0, i, case]
    return recovery
