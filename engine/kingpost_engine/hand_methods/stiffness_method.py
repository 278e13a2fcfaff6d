"""The stiffness method as it is written by hand, in the requested numbering and positive directions."""

import numpy as np

from kingpost_engine.arrays import Floats, transposed
from kingpost_engine.elements.frame.forces import member_forces
from kingpost_engine.elements.support_springs import support_springs
from kingpost_engine.hand_methods.numbering import Numbering, label, shown_ends
from kingpost_engine.hand_methods.request import Plan
from kingpost_engine.hand_methods.statics import member_transformation
from kingpost_engine.results.json_values import JsonObject
from kingpost_engine.solver.solution import Solution
from kingpost_engine.validation.member_geometry import ENDS


class _Member:
    """Member i as it is written down: only its shown freedoms, with the numbering's positive directions.

    local, dofs: its shown local end freedoms, and the structure's freedoms at its ends.
    k, T, fixed_end: (local, local), (local, dofs) and (local, C).
    """

    def __init__(self, solution: Solution, numbering: Numbering, i: int) -> None:
        structure, forces = solution.structure, member_forces(solution.forces)
        self._structure, self._forces, self._i = structure, forces, i
        H, k = forces.stiffness.H[0, i], forces.stiffness.k[0, i]
        self.local, world = shown_ends(structure, i)
        self.dofs = structure.freedoms.of_nodes(structure.members.nodes[i]).ravel()[world]
        self.k = H[self.local] @ k @ H[self.local].T
        self.T = member_transformation(structure, i)[np.ix_(self.local, world)] * numbering.signs[self.dofs]
        self.fixed_end = (forces.loading.p0[0, i] - H @ k @ forces.loading.v0[0, i])[self.local]

    def matrices(self, code_numbers: dict[int, int]) -> JsonObject:
        """Return the member's geometry, freedoms and matrices, given the code number of each freedom."""
        members, freedoms, i = self._structure.members, self._structure.freedoms, self._i
        dofs = [label(self._structure, dof) for dof in self.dofs.tolist()]
        if members.has_line[i]:
            line = {"L": members.L[0, i], "cosines": members.axes[0, i, 0, : freedoms.dimension]}
            local = [[ENDS[k // freedoms.count], freedoms.names[k % freedoms.count]] for k in self.local.tolist()]
        else:
            line, local = {}, [[end, dofs[0][1]] for end in ENDS]
        return line | {
            "dofs": dofs,
            "code_numbers": [code_numbers.get(dof) for dof in self.dofs.tolist()],
            "local_dofs": local,
            "k_local": self.k,
            "T": self.T,
            "k_global": self.T.T @ self.k @ self.T,
        }

    def recovery(self, u: Floats, case: int) -> JsonObject:
        """Return the steps from one case's (n·d,) displacements to the member's end forces."""
        forces, i = self._forces, self._i
        recovery = {
            "fixed_end_local": self.fixed_end[:, case],
            "fixed_end_global": self.T.T @ self.fixed_end[:, case],
            "u_global": u[self.dofs],
            "u_local": self.T @ u[self.dofs],
            "from_displacements": self.k @ self.T @ u[self.dofs],
            "end_forces": forces.end_forces[0, i, self.local, case],
        }
        if self._structure.members.is_rigid[i]:
            recovery["from_rigidity"] = forces.stiffness.H[0, i, self.local, 0] * forces.axial[0, i, case]
        return recovery


def stiffness_method(solution: Solution, plan: Plan) -> JsonObject:
    """Return the stiffness method's part of a result's `steps`: freedoms, matrices and each case's solution."""
    structure, numbering = solution.structure, plan.numbering
    order, free, held, signs = numbering.order, numbering.free, numbering.supported, numbering.signs[:, None]
    members = {name: _Member(solution, numbering, i) for i, name in enumerate(structure.members.ids)}
    K, fixed_end, from_springs = _assemble(solution, numbering, list(members.values()))
    nodal, u = signs * structure.loads.nodal[0], signs * solution.u[0]
    reactions = np.zeros_like(u)
    reactions[structure.freedoms.of_nodes(structure.supports.nodes)] = solution.reactions.at_supports[0]
    K_ff, K_fs = K[np.ix_(free, free)], K[np.ix_(free, held)]
    settlement = from_springs[free] - K_fs @ u[held]
    F = nodal[free] - fixed_end[free] + settlement

    code_numbers, freedoms = {dof: number for number, dof in enumerate(order.tolist(), 1)}, []
    for (dof, number), is_free in zip(code_numbers.items(), numbering.is_free.tolist(), strict=True):
        (node, name), sign = label(structure, dof), int(numbering.signs[dof])
        freedoms.append({"node": node, "dof": name, "number": number, "sign": sign, "free": is_free})
    steps: JsonObject = {
        "indeterminacy": _indeterminacy(plan),
        "freedoms": freedoms,
        "dofs": [label(structure, dof) for dof in free.tolist()],
        "K": K_ff,
        "K_fs": K_fs,
        "K_ss": K[np.ix_(held, held)],
        "K_all": K[np.ix_(order, order)],
        "members": {name: member.matrices(code_numbers) for name, member in members.items()},
        "cases": {
            name: {
                "nodal_loads": nodal[order, case],
                "fixed_end_forces": fixed_end[order, case],
                "settlement_forces": settlement[:, case],
                "F": F[:, case],
                "u": u[free, case],
                "u_supported": u[held, case],
                "reactions": (signs * reactions)[held, case],
                "members": {key: member.recovery(u[:, case], case) for key, member in members.items()},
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
    # A free rotation about a skew axis adds an equation and a force to A that a hand count would not have.
    skew = len(plan.statics.structure.free_rotations.skew_nodes)
    return {
        "static": plan.statics.degree,
        "kinematic": len(plan.formulation.constraints.unknowns),
        "unknown_forces": plan.statics.A.shape[1] - skew,
        "equations": plan.statics.A.shape[0] - skew,
    }


def _assemble(solution: Solution, numbering: Numbering, members: list[_Member]) -> tuple[Floats, Floats, Floats]:
    """Return the (n·d, n·d) stiffness, the (n·d, C) fixed-end forces, and the loads from settled support springs."""
    structure = solution.structure
    K = np.zeros((structure.dof_count, structure.dof_count))
    fixed_end, from_springs = np.zeros((2, structure.dof_count, len(structure.loads.cases)))
    for member in members:
        K[np.ix_(member.dofs, member.dofs)] += member.T.T @ member.k @ member.T
        fixed_end[member.dofs] += member.T.T @ member.fixed_end
    springs = support_springs(structure)
    for dofs, B, k, settled in zip(springs.dofs, springs.B[0], springs.k[0], springs.v0[0], strict=True):
        pull = transposed(B * numbering.signs[dofs]) @ k
        K[np.ix_(dofs, dofs)] += pull @ (B * numbering.signs[dofs])
        from_springs[dofs] += pull @ settled
    return K, fixed_end, from_springs
