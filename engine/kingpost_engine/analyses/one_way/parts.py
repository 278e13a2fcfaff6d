"""The one-way members and supports of a structure with one case.

Arrays over the parts have the members first, then the supports' freedoms. Each part's own sense is positive, so a
force that it can carry is positive, and so is a gap that has closed.
"""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints
from kingpost_engine.elements.frame.forces import member_forces
from kingpost_engine.findings import Findings, join_names
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.accuracy import CheckedSystem
from kingpost_engine.solver.linear import Formulation, formulate
from kingpost_engine.solver.solution import Solution

ROUND_OFF = 1e-9
"""A force or a gap this small beside the largest may have either sign."""

_WEAK = 1e-6


class ChosenParts(NamedTuple):
    """Some one-way parts: members, and supports each with one of its freedoms."""

    members: Ints
    supports: tuple[Ints, Ints]

    def names(self, structure: Structure) -> tuple[list[str], dict[str, list[str]]]:
        """Return the ids of the members, and the names of the supports' freedoms by node."""
        by_node: dict[str, list[str]] = {}
        for support, dof in zip(*self.supports, strict=True):
            node = structure.nodes.ids[structure.supports.nodes[support]]
            by_node.setdefault(node, []).append(structure.freedoms.names[dof])
        return [structure.members.ids[i] for i in self.members], by_node


class OneWayParts:
    """The one-way parts of one variant under one case. `taut` is its system with nothing slack."""

    def __init__(self, structure: Structure, taut: CheckedSystem) -> None:
        self.structure, self.taut = structure, taut
        self._members = np.flatnonzero(structure.members.only)
        self._supports = np.nonzero(structure.supports.only)
        self._signs = np.concatenate([structure.members.only[self._members], structure.supports.only[self._supports]])
        self.none: Bools = np.zeros(len(self._signs), dtype=bool)
        self._dof_scales = structure.freedoms.dof_scales(structure.typical_length)[0]
        self._own_scales = np.concatenate([np.ones(len(self._members)), self._dof_scales[self._supports[1]]])

    def split(self, chosen: Bools) -> ChosenParts:
        """Sort the parts that a mask (parts,) chooses into members and supports."""
        (support, dof), count = self._supports, len(self._members)
        return ChosenParts(self._members[chosen[:count]], (support[chosen[count:]], dof[chosen[count:]]))

    def without(self, slack: Bools, warnings: Findings) -> Formulation:
        """Formulate the structure with these parts (parts,) taken out."""
        return formulate(self._changed(slack, np.zeros(len(slack))), warnings)

    def on_weak_springs(self, weak: Bools, absent: Bools) -> Formulation:
        """Formulate the structure with weak springs in place of some parts, and nothing in place of others."""
        return formulate(self._changed(weak | absent, weak * _WEAK * self._stiffness), Findings())

    def forces(self, solution: Solution, first: Solution) -> Floats:
        """Return the force (parts,) in each part, as a fraction of the largest force in the `first` order solution."""
        reactions = solution.reactions.local[0, ..., 0][self._supports]
        axial = member_forces(solution.forces).axial[0, self._members, 0]
        forces: Floats = self._signs * np.concatenate([axial, reactions])
        return forces / self._own_scales / max(float(first.force_scale[0, 0]), 1e-300)

    def closing(self, u: Floats) -> Floats:
        """Return how far (parts,) the motion u (1, n·d, 1) closes each gap, as a length."""
        members, supports, (support, dof) = self.structure.members, self.structure.supports, self._supports
        u = u[0].reshape(-1, self.structure.freedoms.count)
        at_tips = np.einsum("mej,mej->me", members.T[0, self._members][:, :, 0], u[members.nodes[self._members]])
        moved = np.einsum("sj,sj->s", supports.T[0, support, dof], u[supports.nodes[support]])
        closing: Floats = self._signs * self._own_scales * np.concatenate([at_tips[:, 1] - at_tips[:, 0], -moved])
        return closing

    def gaps(self, solution: Solution, first: Solution) -> Floats:
        """Return how far (parts,) each gap has closed in a solution, counting misfit, heat and settlement."""
        settlements = self.structure.loads.settlements[0, ..., 0][self._supports]
        at_rest = np.concatenate([-member_forces(first.forces).loading.v0[0, self._members, 0, 0], settlements])
        gaps: Floats = self.closing(solution.u) + self._signs * self._own_scales * at_rest
        return gaps

    def largest_motion(self, u: Floats) -> float:
        """Return the largest displacement in u (1, n·d, 1), with rotations as lengths."""
        return float(np.abs(u[0].reshape(-1, len(self._dof_scales)) * self._dof_scales).max())

    def wrong(self, slack: Bools, solution: Solution, first: Solution) -> Bools:
        """Mark (parts,) the taut parts that are strained the wrong way, and the slack ones whose gap has closed."""
        closed = self.gaps(solution, first) > ROUND_OFF * self.largest_motion(solution.u)
        return np.where(slack, closed, self.forces(solution, first) < -ROUND_OFF)

    def named(self, chosen: Bools, of_member: str = " slack", of_support: str = " lifted") -> str:
        """Name some parts in a sentence, each followed by a word for its state."""
        members, supports = self.split(chosen).names(self.structure)
        names = [f"member '{name}'{of_member}" for name in members]
        return join_names(names + [f"the support at node '{node}'{of_support}" for node in supports])

    def _changed(self, slack: Bools, k: Floats) -> Structure:
        """Return the structure with each slack part's stiffness replaced by k (parts,)."""
        if not slack.any():
            return self.structure
        members, supports, count = self.structure.members, self.structure.supports, len(self._members)
        flexibility = np.zeros(len(members.ids))
        flexibility[self._members] = np.where(slack, 1 / k, 0)[:count]
        lifted, left = self.split(slack)[1], k[count:][slack[count:]]
        fixed, sprung, springs = supports.fixed.copy(), supports.sprung.copy(), supports.k.copy()
        fixed[lifted], sprung[lifted], springs[0][lifted] = False, left > 0, left
        supports = replace(supports, fixed=fixed, sprung=sprung, k=springs)
        elements = {**self.structure.elements, "members": replace(members, slack=flexibility)}
        return replace(self.structure, elements=elements, supports=supports)

    @cached_property
    def _stiffness(self) -> Floats:
        """Return each part's own stiffness (parts,), or for a rigid one that of its node."""
        members, supports, (support, dof) = self.structure.members, self.structure.supports, self._supports
        at_nodes = self.taut.nodal_stiffness[0].reshape(len(self.structure.nodes.ids), -1)
        [axial] = (group.k for group in self.taut.system.groups if group.name == "members")
        own = np.concatenate([axial[0, self._members, 0, 0], supports.k[0, support, dof]])
        around = np.concatenate([at_nodes[members.nodes[self._members, 0], 0], at_nodes[supports.nodes[support], dof]])
        return np.where(own > 0, own, np.where(around > 0, around, 1))
