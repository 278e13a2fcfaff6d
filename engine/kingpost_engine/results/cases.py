"""Displacements, reactions and member forces, by id."""

from collections.abc import Callable
from itertools import compress
from typing import Any

import numpy as np

from kingpost_engine.arrays import Bools, Floats, writable
from kingpost_engine.batch import shared_topology
from kingpost_engine.model.structure import Members, Structure
from kingpost_engine.solver.solution import Solved

Pick = Callable[[Floats], Any]
"""Takes an array (V, ..., C) to leaves: those of one case, or of an envelope."""

JsonObject = dict[str, Any]


def tables(solution: Solved, pick: Pick) -> JsonObject:
    return {
        "displacements": displacements(solution.structure, solution.u, pick),
        "reactions": _reactions(solution, pick),
        "members": _members(solution, pick),
    }


def constraint_forces(solution: Solved, pick: Pick) -> JsonObject:
    structure = solution.structure
    nodes = np.unique(np.concatenate([group.dofs.ravel() for group in structure.equations]) // structure.freedoms.count)
    forces = (solution.holding.from_equations + solution.holding.from_links)[:, structure.freedoms.of_nodes(nodes)]
    return dict(
        zip([structure.nodes.ids[n] for n in nodes], _records(structure.freedoms.forces, pick(forces)), strict=True)
    )


def _records(keys: tuple[str, ...], rows: Any) -> list[JsonObject]:
    """Writing a large result is mostly this, and a dict display takes a third of the time of `dict(zip())`."""
    if len(keys) == 6:
        k0, k1, k2, k3, k4, k5 = keys
        return [{k0: a, k1: b, k2: c, k3: d, k4: e, k5: f} for a, b, c, d, e, f in rows]
    return [dict(zip(keys, row, strict=True)) for row in rows]


def displacements(structure: Structure, u: Floats, pick: Pick) -> JsonObject:
    names, undefined = structure.freedoms.names, structure.free_rotations.undefined
    records = _records(names, pick(u.reshape(len(u), *undefined.shape, u.shape[-1])))
    for node, dof in np.argwhere(undefined).tolist():
        del records[node][names[dof]]
    return dict(zip(structure.nodes.ids, records, strict=True))


def _reactions(solution: Solved, pick: Pick) -> JsonObject:
    structure, holding = solution.structure, solution.holding
    supports, forces = structure.supports, structure.freedoms.forces
    records = _records(forces, pick(holding.reactions))
    if supports.is_inclined.any():
        local = _records(forces, pick(holding.local_reactions[:, supports.is_inclined]))
        for record, in_own_axes in zip(compress(records, supports.is_inclined), local, strict=True):
            record["local"] = in_own_axes
    return {structure.nodes.ids[node]: record for node, record in zip(supports.nodes.tolist(), records, strict=True)}


def _members(solution: Solved, pick: Pick) -> JsonObject:
    members, freedoms = solution.structure.members, solution.structure.freedoms
    d, first_rotation = freedoms.count, freedoms.dimension
    result: JsonObject = dict.fromkeys(members.ids)
    if (frames := members.is_frame).any():
        forces = solution.end_forces
        start, end = (_records(freedoms.forces, pick(forces[:, frames, k : k + d])) for k in (0, d))
        names = compress(members.ids, frames.tolist())
        result.update({name: {"start": a, "end": b} for name, a, b in zip(names, start, end, strict=True)})
    if d > 1 and (hinged := frames & (members.released | members.sprung).any(axis=1)).any():
        own, keys = solution.end_displacements, freedoms.names[first_rotation:]
        start, end = (_records(keys, pick(own[:, hinged, k + first_rotation : k + d])) for k in (0, d))
        for name, a, b in zip(compress(members.ids, hinged.tolist()), start, end, strict=True):
            result[name]["rotations"] = {"start": a, "end": b}
        for name in compress(members.ids, _spin_freely(solution.structure) if d == 6 else ()):
            for rotations in result[name]["rotations"].values():
                del rotations["rx"]
    if (bars := ~frames).any():
        axial = solution.q[:, :, 0]
        names = compress(members.ids, bars.tolist())
        result.update({name: {"axial": force} for name, force in zip(names, pick(axial[:, bars]), strict=True)})
        stressed = bars & members.knows_stress
        stress = axial[:, stressed] / _least_area(members)[:, stressed, None]
        for name, value in zip(compress(members.ids, stressed.tolist()), pick(stress), strict=True):
            result[name]["stress"] = value
    return result


def _spin_freely(structure: Structure) -> Bools:
    """Members whose twist follows a node that nothing holds about their axis."""
    members = structure.members
    is_open = structure.free_rotations.undefined[members.nodes][..., 3:] & ~members.released[:, 3::6, None]
    follows = is_open.any(axis=1) & (members.is_frame & ~members.deforms[:, 3])[:, None]
    return shared_topology(np.asarray((follows & (np.abs(members.axes[:, :, 0]) > 1e-9)).any(axis=-1)))


def _least_area(members: Members) -> Floats:
    A = members.section["A"]
    for taper in members.tapers:
        at_end = taper.shape.properties(*np.moveaxis(taper.end, -1, 0))["A"]
        A = writable(A, at_end)
        A[:, taper.members] = np.minimum(A[:, taper.members], at_end)
    return A
