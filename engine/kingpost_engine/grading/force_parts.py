"""The forces in a variant's result, taken apart into what its displacements cause and a fixed-end part."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, transposed
from kingpost_engine.batch import computing
from kingpost_engine.elements.frame.family import MemberFamily
from kingpost_engine.elements.groups import sum_at_dofs
from kingpost_engine.findings import Findings
from kingpost_engine.grading.expected import Keys
from kingpost_engine.grading.result_quantities import ResultQuantities
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.linear import formulate


class Displacement(NamedTuple):
    """One displacement of a result: its case, its global freedom, and −1 if it is shown reversed."""

    case: str
    dof: int
    sign: int


class ForceParts(NamedTuple):
    """One force of a result, which is `stiffness @ u + fixed_end` for the case's global displacements u."""

    case: str
    fixed_end: float
    stiffness: Floats | None = None  # (n·d,), the force for a unit displacement of each; None for a reaction


class Mechanics:
    """The stiffness and fixed-end forces of one variant's members, looked up by the keys of its result."""

    def __init__(self, structure: Structure, quantities: ResultQuantities) -> None:
        self._structure, self._quantities = structure, quantities
        with computing():
            members = MemberFamily(structure)
        self._H, [self._elements] = members.basic.H[0], members.groups
        # With every joint held still: the members' (m, d, C) basic forces, and their (m, 2d, C) local end forces.
        self._restrained = -members.basic.k[0] @ members.loading.v0[0]
        self._fixed_end = members.loading.p0[0] + self._H @ self._restrained

    @cached_property
    def Gamma(self) -> Floats:
        """Return the (n·d, independent freedoms) matrix that gives all displacements from the independent ones."""
        with computing():
            constraints = formulate(self._structure, Findings()).constraints
        Gamma: Floats = constraints.expand(np.eye(len(constraints.unknowns))[None])[0]
        return Gamma

    @cached_property
    def stiffest(self) -> float:
        """Return the largest force for a unit displacement, of any member or spring."""
        structure, elements = self._structure, self._elements
        B = elements.B[0] / structure.dof_scales[0, elements.dofs][:, None]
        springs = structure.supports.k[0] / structure.freedoms.dof_scales(structure.typical_length) ** 2
        return float(max(np.abs(transposed(B) @ elements.k[0] @ B).max(initial=0), springs.max(initial=0)))

    def displacement(self, keys: Keys) -> Displacement | None:
        """Return the displacement at these keys of the result, or None if anything else is there."""
        match keys:
            case ["cases", case, "displacements", node, dof]:
                sign = 1
            case ["steps", "cases", case, "u", i] | ["steps", "cases", case, "constrained", "u", i]:
                node, dof, sign = self._quantities.freedoms(keys[1:-1])[int(i)]
            case _:
                return None
        return Displacement(case, self._dof(node, self._structure.freedoms.names.index(dof)), sign)

    def force_parts(self, keys: Keys) -> ForceParts | None:
        """Return the parts of the member force or reaction at these keys, or None if anything else is there."""
        freedoms, members = self._structure.freedoms, self._structure.members
        first_row = {"start": 0, "end": freedoms.count}
        match keys:
            case ["cases", case, "members", member, "start" | "end" as end, force]:
                return self._member_force(case, member, first_row[end] + freedoms.forces.index(force))
            case ["cases", case, "members", member, "axial"]:
                return self._member_force(case, member, None)
            case ["cases", case, "members", member, "stress"]:
                return self._member_force(case, member, None, 1 / members.section["A"][0, members.ids.index(member)])
            case ["steps", "cases", case, "members", member, "end_forces", i]:
                side, dof, _ = self._quantities.freedoms(keys[1:-1])[int(i)]
                k = freedoms.names.index(dof) if members.has_line[members.ids.index(member)] else 0
                return self._member_force(case, member, first_row[side] + k)
            case ["cases", case, "reactions", node, force] if force in freedoms.forces:
                row = self._dof(node, freedoms.forces.index(force))
                return ForceParts(case, self._fixed_end_at_supports[row, self._case(case)])
        return None

    @cached_property
    def _fixed_end_at_supports(self) -> Floats:
        """Return the (n·d, C) fixed-end forces that go straight into a support, with zero elsewhere."""
        structure, members, supports = self._structure, self._structure.members, self._structure.supports
        by_end = self._fixed_end.reshape(len(members.ids), 2, structure.freedoms.count, -1)
        on_ends = transposed(members.T) @ by_end
        gathered = sum_at_dofs(structure.freedoms.of_nodes(members.nodes), on_ends, structure.dof_count)[0]
        held = structure.freedoms.of_nodes(supports.nodes)[supports.fixed & ~supports.is_inclined[:, None]]
        return np.where(np.isin(np.arange(structure.dof_count), held)[:, None], gathered, 0)

    def _member_force(self, case: str, member: str, row: int | None, factor: float = 1) -> ForceParts:
        """Return the parts of one of a member's 2d local end forces, or of its axial force if `row` is None."""
        i, elements = self._structure.members.ids.index(member), self._elements
        per_displacement = elements.k[0, i] @ elements.B[0, i]
        stiffness = np.zeros(self._structure.dof_count)
        if row is None:
            stiffness[elements.dofs[i]], fixed_end = per_displacement[0], self._restrained[i, 0]
        else:
            stiffness[elements.dofs[i]] = self._H[i, row, : len(per_displacement)] @ per_displacement
            fixed_end = self._fixed_end[i, row]
        return ForceParts(case, factor * fixed_end[self._case(case)], factor * stiffness)

    def _dof(self, node: str, k: int) -> int:
        return self._structure.nodes.ids.index(node) * self._structure.freedoms.count + k

    def _case(self, name: str) -> int:
        return self._structure.loads.cases.index(name)
