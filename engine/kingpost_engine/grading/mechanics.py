"""How the forces in a variant's result are made up: so much for each displacement, and a fixed-end part."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, transposed
from kingpost_engine.batch import computing
from kingpost_engine.elements.frame.family import MemberFamily
from kingpost_engine.elements.groups import sum_at_dofs
from kingpost_engine.findings import Findings
from kingpost_engine.grading.expected import Keys
from kingpost_engine.grading.variants import Variant
from kingpost_engine.solver.constraints import constrain
from kingpost_engine.solver.restraints import Restraints


class Displacement(NamedTuple):
    case: str
    dof: int
    sign: int


class MadeOf(NamedTuple):
    case: str
    fixed_end: float
    stiffness: Floats | None = None  # (n·d,), for a member's force


class Mechanics:
    def __init__(self, variant: Variant) -> None:
        self._quantities, self._structure = variant.quantities, variant.structure
        structure = self._structure
        with computing():
            members = MemberFamily(structure)
        self._stiffness, [self._elements] = members.basic, members.groups
        self._restrained = -members.basic.k[0] @ members.loading.v0[0]
        self._fixed_end = members.loading.p0[0] + members.basic.H[0] @ self._restrained

    @cached_property
    def Gamma(self) -> Floats:
        """(n·d, independent freedoms)"""
        with computing():
            constraints = constrain(Restraints(self._structure, [self._elements]), Findings())
        Gamma: Floats = constraints.expand(np.eye(len(constraints.unknowns))[None])[0]
        return Gamma

    @cached_property
    def stiffest(self) -> float:
        """The largest force for a unit displacement, of any member or spring."""
        structure, elements = self._structure, self._elements
        B = elements.B[0] / structure.dof_scales[0, elements.dofs][:, None]
        springs = structure.supports.k[0] / structure.freedoms.dof_scales(structure.typical_length) ** 2
        return float(max(np.abs(transposed(B) @ elements.k[0] @ B).max(initial=0), springs.max(initial=0)))

    def displacement(self, keys: Keys) -> Displacement | None:
        match keys:
            case ["cases", case, "displacements", node, dof]:
                sign = 1
            case ["steps", "cases", case, "u", i] | ["steps", "cases", case, "constrained", "u", i]:
                node, dof, sign = self._quantities.freedoms(keys[1:-1])[int(i)]
            case _:
                return None
        return Displacement(case, self._dof(node, self._structure.freedoms.names.index(dof)), sign)

    def made_of(self, keys: Keys) -> MadeOf | None:
        freedoms = self._structure.freedoms
        match keys:
            case ["cases", case, "members", member, "start" | "end" as end, force]:
                return self._of_member(case, member, (end == "end") * freedoms.count + freedoms.forces.index(force))
            case ["cases", case, "members", member, "axial"]:
                return self._of_member(case, member, None)
            case ["cases", case, "members", member, "stress"]:
                A = self._structure.members.section["A"][0, self._structure.members.ids.index(member)]
                return self._of_member(case, member, None, 1 / A)
            case ["steps", "cases", case, "members", member, "end_forces", i]:
                side, dof, _ = self._quantities.freedoms(keys[1:-1])[int(i)]
                has_line = self._structure.members.has_line[self._structure.members.ids.index(member)]
                k = freedoms.names.index(dof) if has_line else 0
                return self._of_member(case, member, (side == "end") * freedoms.count + k)
            case ["cases", case, "reactions", node, force] if force in freedoms.forces:
                return MadeOf(case, self._at_nodes[self._dof(node, freedoms.forces.index(force)), self._case(case)])
        return None

    @cached_property
    def _at_nodes(self) -> Floats:
        """(n·d, C): the fixed-end forces that go straight into a support."""
        structure, members, supports = self._structure, self._structure.members, self._structure.supports
        by_end = self._fixed_end.reshape(len(members.ids), 2, structure.freedoms.count, -1)
        on_ends = transposed(members.T) @ by_end
        gathered = sum_at_dofs(structure.freedoms.of_nodes(members.nodes), on_ends, structure.dof_count)[0]
        held = structure.freedoms.of_nodes(supports.nodes)[supports.fixed & ~supports.is_inclined[:, None]]
        return np.where(np.isin(np.arange(structure.dof_count), held)[:, None], gathered, 0)

    def _of_member(self, case: str, member: str, row: int | None, factor: float = 1) -> MadeOf:
        """One of its end forces, or with no row its axial force."""
        i, elements = self._structure.members.ids.index(member), self._elements
        per_displacement = elements.k[0, i] @ elements.B[0, i]
        stiffness = np.zeros(self._structure.dof_count)
        if row is None:
            stiffness[elements.dofs[i]], fixed_end = per_displacement[0], self._restrained[i, 0]
        else:
            stiffness[elements.dofs[i]] = self._stiffness.H[0, i, row, : len(per_displacement)] @ per_displacement
            fixed_end = self._fixed_end[i, row]
        return MadeOf(case, factor * fixed_end[self._case(case)], factor * stiffness)

    def _dof(self, node: str, k: int) -> int:
        return self._structure.nodes.ids.index(node) * self._structure.freedoms.count + k

    def _case(self, name: str) -> int:
        return self._structure.loads.cases.index(name)
