"""The redundants of the force method: those that a request names, and as many more as it takes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.findings import join_names, plural
from kingpost_engine.hand_methods.independent_rows import Basis
from kingpost_engine.hand_methods.points import STEPS
from kingpost_engine.hand_methods.statics import Statics
from kingpost_engine.model.structure import Structure
from kingpost_engine.validation.member_geometry import ENDS
from kingpost_engine.validation.places import Path
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas.steps import NamedRedundant, Redundant
from kingpost_schemas.values import DOFS, FORCES

_LIST: Path = (*STEPS, "force_method", "redundants")

MOST_REDUNDANTS = 60


class Release(NamedTuple):
    """A redundant: component k of a reaction or of a member's end force, or with no `end` its axial force."""

    support: int | None
    member: int | None
    end: int | None
    k: int
    sign: int = 1
    chosen: bool = True  # by the engine, rather than named in the request

    def of(self, basic: Floats, ends: Floats, reactions: Floats) -> Floats:
        """Pick this force out of (m, d, ...) basic forces, (m, 2d, ...) end forces and (s, d, ...) reactions."""
        if self.support is not None:
            values: Floats = reactions[self.support, self.k]
        else:
            values = basic[self.member, 0] if self.end is None else ends[self.member, self.end * len(basic[0]) + self.k]
        return self.sign * values

    def named(self, structure: Structure) -> NamedRedundant:
        """Describe this redundant as the result lists it."""
        members, force = structure.members, structure.freedoms.forces[self.k]
        is_moment = force.startswith("m")
        named = NamedRedundant(force=force, sign=self.sign, is_moment=is_moment, chosen=self.chosen, description="")
        if self.support is not None:
            named["node"] = structure.nodes.ids[structure.supports.nodes[self.support]]
            named["description"] = f"the reaction {force} at node '{named['node']}'"
        elif self.member is not None:
            named["member"] = name = members.ids[self.member]
            if self.end is None:
                turns = not members.T[0, self.member, 0, 0, : structure.freedoms.dimension].any()
                named.update({"force": "axial", "is_moment": turns, "description": f"the force in member '{name}'"})
            else:
                named["end"] = ENDS[self.end]
                named["description"] = f"{force} at the {ENDS[self.end]} of member '{name}'"
        if self.sign < 0:
            named["description"] += ", reversed"
        return named


def read_redundants(reader: ModelReader, structure: Structure, given: list[Redundant]) -> list[Release]:
    """Look up the redundants that a request names, and note a fault for each impossible or repeated one."""
    releases: list[Release] = []
    for position, redundant in enumerate(given):
        place, subject = (*_LIST, position), f"redundant {position + 1}"
        if (release := _read(reader, structure, redundant, place, subject)) is None:
            continue
        if any(release[:4] == other[:4] for other in releases):
            reader.fault(place, f"{subject} repeats an earlier one")
        releases.append(release)
    return releases


def choose_redundants(reader: ModelReader, statics: Statics, named: list[Release]) -> list[Release]:
    """Return the named redundants and as many more as make the structure determinate.

    Note a fault for each named one whose release would leave a mechanism.
    """
    structure = statics.structure
    if (states := statics.self_stresses) is None:
        # The structure itself is a mechanism, which the solver will report.
        return named
    if statics.degree > MOST_REDUNDANTS:
        detail = f"the force method is shown for at most {MOST_REDUNDANTS} redundants, and this needs {statics.degree}"
        reader.fault(_LIST[:-1], detail)
        return named
    basis, accepted = Basis(statics.degree), []
    for position, release in enumerate(named):
        if basis.add(_normalised_rows(statics, [release])[0] @ states):
            accepted.append(release)
            continue
        others = " as well as the redundants before it" if accepted else ""
        reader.fault(
            (*_LIST, position),
            f"releasing {release.named(structure)['description']}{others} leaves a mechanism"
            f"{_what_moves(statics, [*accepted, release])}; the structure is indeterminate to degree {statics.degree}, "
            "so choose another redundant or leave this one out",
        )
    candidates = [c for c in _candidates(structure) if c.of(statics.basic, statics.ends, statics.reactions).any()]
    return named + [candidates[i] for i in basis.complete(_normalised_rows(statics, candidates) @ states)]


def force_rows(statics: Statics, releases: list[Release]) -> Floats:
    """Return the (r, S) matrix that gives these r released forces from the forces s of `Statics`."""
    rows = [release.of(statics.basic, statics.ends, statics.reactions) for release in releases]
    return np.array(rows).reshape(len(releases), statics.A.shape[1])


def _normalised_rows(statics: Statics, releases: list[Release]) -> Floats:
    rows = force_rows(statics, releases)
    sizes = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(sizes > 0, sizes, 1)


def _read(reader: ModelReader, structure: Structure, given: Redundant, place: Path, subject: str) -> Release | None:
    is_axial = given.force == "axial"
    is_reaction = given.node is not None and given.member is None and given.end is None and not is_axial
    if not (is_reaction or (given.node is None and given.member is not None and is_axial == (given.end is None))):
        forms = "a node and a force, a member alone (its axial force), or a member, an end and a force"
        reader.fault(place, f"{subject} needs {forms}")
        return None
    dof = DOFS[0 if is_axial else FORCES.index(given.force)]
    if dof not in structure.freedoms.names:
        has = f"a model {structure.freedoms.place} has only {join_names(structure.freedoms.forces)}"
        reader.fault((*place, "force"), f"{subject} names {given.force}, but {has}")
        return None
    k, members, supports = structure.freedoms.names.index(dof), structure.members, structure.supports
    if given.node is not None:
        if (node := reader.find_one("nodes", given.node, (*place, "node"), subject)) is None:
            return None
        if found := np.flatnonzero((supports.nodes == node) & (supports.fixed | supports.sprung)[:, k]).tolist():
            return Release(found[0], None, None, k, given.sign, chosen=False)
        if ("supports", given.node) not in reader.document.set_aside:
            reader.fault(place, f"{subject} names {given.force} at node '{given.node}', where no support supplies it")
        return None
    if (member := reader.find_one("members", given.member or "", (*place, "member"), subject)) is None:
        return None
    end = None if given.end is None else ENDS.index(given.end)
    if end is not None and not members.is_frame[member]:
        reader.fault((*place, "end"), f"member '{given.member}' has only an axial force; leave out end and force")
    elif members.released[member].reshape(2, -1)[slice(None) if end is None else end, k].any():
        reader.fault(place, f"{subject} names a force that member '{given.member}' is released from")
    else:
        return Release(None, member, end, k, given.sign, chosen=False)
    return None


def _candidates(structure: Structure) -> Iterator[Release]:
    """Yield redundants as one would choose by hand: reactions, bar forces, end moments, then frames' axial forces."""
    d, is_frame = structure.freedoms.count, structure.members.is_frame
    for support in reversed(range(len(structure.supports.nodes))):
        yield from (Release(support, None, None, k) for k in range(d))
    yield from (Release(None, member, None, 0) for member in np.flatnonzero(~is_frame)[::-1].tolist())
    frames = np.flatnonzero(is_frame)[::-1].tolist()
    for k in reversed(range(structure.freedoms.dimension, d)):
        yield from (Release(None, member, end, k) for member in frames for end in (0, 1))
    yield from (Release(None, member, None, 0) for member in frames)


def _what_moves(statics: Statics, releases: list[Release]) -> str:
    """Return a clause that names the nodes that can move once these forces are released, or "" if none can."""
    structure = statics.structure
    motion = np.abs(np.linalg.svd(np.vstack([statics.A, _normalised_rows(statics, releases)]))[0][:, -1])
    node, k = np.divmod(statics.rows[motion[: len(statics.rows)] > 1e-7], structure.freedoms.count)
    names = [f"'{structure.nodes.ids[n]}'" for n in np.unique(node[k < structure.freedoms.dimension])]
    return f", in which {plural('node', len(names))} {join_names(names)} can move" if names else ""
