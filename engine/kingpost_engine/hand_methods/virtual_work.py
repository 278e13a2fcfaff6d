"""Virtual work: a unit load on the same structure, and the work of its forces through the real deformations."""

from collections.abc import Sequence

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.elements.frame.forces import member_forces
from kingpost_engine.findings import Findings
from kingpost_engine.hand_methods.deformations import ALONG, CAUSES, OF_MEMBERS, OF_SUPPORTS, Deformations, by_cause
from kingpost_engine.hand_methods.numbering import by_member
from kingpost_engine.hand_methods.request import Plan
from kingpost_engine.hand_methods.unit_loads import UnitLoad, under_unit_loads
from kingpost_engine.results.json_values import JsonObject
from kingpost_engine.solver.linear import solve_linear
from kingpost_engine.solver.solution import Solution


def virtual_work(solution: Solution, plan: Plan, cases: dict[str, Deformations]) -> JsonObject:
    """Return each requested displacement as a sum of work, as the result's `steps.virtual_work`."""
    structure = solution.structure
    virtual = solve_linear(under_unit_loads(structure, plan.unit_loads), Findings())
    supported, work = [structure.nodes.ids[node] for node in structure.supports.nodes], {}
    for unit, (name, load) in enumerate(plan.unit_loads.items()):
        reactions = zip(supported, virtual.reactions.at_supports[0, ..., unit], strict=True)
        work[name] = {
            "description": load.description,
            "is_rotation": load.is_rotation,
            "end_forces": by_member(structure, member_forces(virtual.forces).end_forces[0, ..., unit]),
            "reactions": {node: dict(zip(structure.freedoms.forces, row, strict=True)) for node, row in reactions},
            "cases": {case: _case(solution, real, virtual, unit, load) for case, real in cases.items()},
        }
    return work


def _case(solution: Solution, real: Deformations, virtual: Solution, unit: int, load: UnitLoad) -> JsonObject:
    """Return the work of the virtual solution's case `unit` through one real case, by place and by cause."""
    structure, members = solution.structure, solution.structure.members
    of_members = real.member_work(member_forces(virtual.forces).end_forces[0, ..., unit, None])[..., 0]
    if load.point.member >= 0:
        of_members[load.point.member, : len(ALONG)] += real.at(load.point.member, load.point.at) @ load.on_member
    reactions = solution.reactions.local[0, ..., real.case]
    of_supports = real.support_work(virtual.reactions.local[0, ..., unit, None], reactions)[..., 0]
    causes = by_cause(of_members, of_supports)

    forces = member_forces(solution.forces)
    n, N = member_forces(virtual.forces).axial[0, :, unit], forces.axial[0, :, real.case]
    end_springs = members.end_flexibility[0, :, :: structure.freedoms.count].sum(axis=1)
    L_over_EA = np.where(members.deforms[:, 0], forces.stiffness.F[0, :, 0, 0] - end_springs, 0)
    supported = [structure.nodes.ids[node] for node in structure.supports.nodes]
    return {
        "total": causes.sum(),
        "causes": dict(zip(CAUSES, causes, strict=True)),
        "members": {name: _row(OF_MEMBERS, parts) for name, parts in zip(members.ids, of_members, strict=True)},
        "supports": {node: _row(OF_SUPPORTS, parts) for node, parts in zip(supported, of_supports, strict=True)},
        "bars": {
            members.ids[i]: {"n": n[i], "N": N[i], "L_over_EA": L_over_EA[i], "product": n[i] * N[i] * L_over_EA[i]}
            for i in np.flatnonzero(~members.is_frame & ~members.is_spring)
        },
    }


def _row(causes: Sequence[str], parts: Floats) -> JsonObject:
    return dict(zip(causes, parts, strict=True)) | {"total": parts.sum()}
