"""The largest displacement, forces and stress anywhere in the structure, and where they are."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from kingpost_engine.analyses.solved_model import SolvedModel
from kingpost_engine.arrays import Floats, join
from kingpost_engine.elements.frame.diagrams import STRESSES
from kingpost_engine.elements.frame.forces import member_forces
from kingpost_engine.results.json_values import JsonObject, ToJson
from kingpost_engine.results.member_diagrams import MemberDiagrams

_KINDS = {"axial": ("N",), "shear": ("Vy", "Vz"), "moment": ("My", "Mz"), "torque": ("T",), "stress": STRESSES}


class _Candidates(NamedTuple):
    """Values (V, ids, quantities, k), with their places along members if they have any."""

    value: Floats
    x: Floats | None
    owner: str
    ids: Sequence[str]
    quantities: Sequence[str]


def summarise(solved: SolvedModel, diagrams: MemberDiagrams, case: int, to_json: ToJson) -> JsonObject:
    """Report the largest displacement, and the largest of each kind of member force and stress, in one case."""
    structure, members, (solution, column) = solved.structure, solved.structure.members, solved.solution_of(case)
    u = solution.u[..., column].reshape(len(solution.u), -1, structure.freedoms.count)
    at_nodes = np.linalg.norm(u[..., : structure.freedoms.dimension], axis=-1)[..., None, None]
    found = {"displacement": [_Candidates(at_nodes, None, "node", structure.nodes.ids, ["u"])]}

    if len(diagrams.members):
        curves, ids = diagrams.of_case(case), [members.ids[i] for i in diagrams.members]
        deflection = curves.largest_deflection()
        found["displacement"].append(_Candidates(deflection.value, deflection.x, "member", ids, ["u"]))
        for kind, quantities in _KINDS.items():
            chosen = [k for k, name in enumerate(curves.names) if name in quantities]
            if chosen and (kind != "stress" or members.knows_stress[diagrams.members].all()):
                value, x = (field[:, :, chosen] for field in curves.peaks)
                found[kind] = [_Candidates(value, x, "member", ids, [curves.names[k] for k in chosen])]

    turns = members.T[0, :, 0, 0, structure.freedoms.dimension :].any(axis=-1)
    for kind, springs in (("axial", members.is_spring & ~turns), ("moment", members.is_spring & turns)):
        if springs.any():
            forces = member_forces(solution.forces).axial[..., column][:, springs, None, None]
            ids = [members.ids[i] for i in np.flatnonzero(springs)]
            found.setdefault(kind, []).append(_Candidates(forces, None, "member", ids, ["axial"]))
    return {kind: _largest(groups, to_json) for kind, groups in found.items()}


def _largest(groups: list[_Candidates], to_json: ToJson) -> JsonObject:
    values = join([group.value.reshape(len(group.value), -1) for group in groups])
    # Values that differ only by round-off go to the first: to a node rather than to a member's end.
    best = (np.abs(values) >= (1 - 1e-12) * np.abs(values).max(axis=1, keepdims=True)).argmax(axis=1)
    signed = values[np.arange(len(values)), best]
    largest: dict[str, Any] = {"value": to_json(np.abs(signed)), "sign": to_json(np.where(signed < 0, -1, 1))}
    if len(values) > 1:
        # Variants differ in what kind of place it is, so a batch leaves that out.
        return largest
    starts = np.cumsum([0, *(group.value.size for group in groups)])
    which = int(np.searchsorted(starts, best[0], side="right")) - 1
    group = groups[which]
    item, quantity, k = np.unravel_index(best[0] - starts[which], group.value.shape[1:])
    largest |= {"quantity": group.quantities[quantity], group.owner: group.ids[item]}
    return largest if group.x is None else largest | {"x": float(group.x[0, item, quantity, k])}
