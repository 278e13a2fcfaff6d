"""The nodes, members and points that a request for shown work names."""

from typing import NamedTuple

from kingpost_engine.model.structure import Structure
from kingpost_engine.notation.dimensions import LENGTH
from kingpost_engine.validation.places import Path
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas.steps import Place
from kingpost_schemas.values import Dof

STEPS: Path = ("output", "steps")

_OVERSHOOT = 1e-9


class Point(NamedTuple):
    """A node, or else the point `at` a distance along a member. Whichever of `node` and `member` is unused is −1."""

    node: int
    member: int
    at: float
    name: str


def node_freedom(
    reader: ModelReader, structure: Structure, node: int, dof: Dof, place: Path, subject: str
) -> int | None:
    """Return the structure's index of one of a node's freedoms, or note a fault if the node does not have it."""
    if (k := reader.freedom(dof, place, subject)) is None:
        return None
    if structure.free_rotations.undefined[node, k]:
        name = structure.nodes.ids[node]
        reader.fault(place, f"{subject} names {dof} of node '{name}', but nothing there resists that rotation")
        return None
    return node * structure.freedoms.count + k


def read_point(reader: ModelReader, structure: Structure, given: Place, place: Path, subject: str) -> Point | None:
    """Return the node or the point on a member that a request names, or note a fault and return None."""
    if given.node is not None and given.member is None and given.at is None:
        node = reader.find_one("nodes", given.node, (*place, "node"), subject)
        return None if node is None else Point(node, -1, 0.0, f"node '{given.node}'")
    if given.node is not None or given.member is None or given.at is None:
        reader.fault(place, f"{subject} needs either a node, or a member and the distance 'at' along it")
        return None
    member = reader.find_one("members", given.member, (*place, "member"), subject)
    at = float(reader.column([given.at], LENGTH, lambda _: ((*place, "at"), subject))[0, 0])
    if member is None:
        return None
    L = float(structure.members.L[0, member])
    if structure.members.is_spring[member]:
        reader.fault((*place, "member"), f"{subject} cannot lie on spring '{given.member}'; name one of its nodes")
    elif at < -_OVERSHOOT * L or at > (1 + _OVERSHOOT) * L:
        reader.fault((*place, "at"), f"{subject} has at = {at:.10g}, but the member runs from 0 to {L:.10g}")
    else:
        return Point(-1, member, min(max(at, 0.0), L), f"the point {at:.6g} along member '{given.member}'")
    return None
