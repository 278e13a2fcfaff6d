"""The straight runs of members that the moment-area method is asked to work along."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.findings import join_names
from kingpost_engine.hand_methods.points import STEPS, Point, read_point
from kingpost_engine.model.structure import Structure
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas.steps import MomentArea

_IN_LINE = 1e-7


class Segment(NamedTuple):
    """The part of a member between two distances from its start, in order from the tangent to the point."""

    member: int
    enters: float
    exits: float


class Beam(NamedTuple):
    """A straight run of members, from where the tangent is taken to the point whose deviation is wanted."""

    description: str
    segments: list[Segment]
    plane: int  # of bending: 0 for deflection along local y, and 1 along local z


def position(structure: Structure, member: int, x: float) -> Floats:
    """Return the (3,) global coordinates of the point at distance x along a member."""
    point: Floats = structure.members.start[0, member] + x * structure.members.axes[0, member, 0]
    return point


def read_beams(reader: ModelReader, structure: Structure, given: dict[str, MomentArea]) -> dict[str, Beam]:
    """Return the beam of each moment-area request by name, and note a fault for each that has none."""
    beams, members = {}, structure.members
    is_valid = not reader.has_faults
    for name, wanted in given.items():
        place, subject = (*STEPS, "moment_area", name), f"moment-area '{name}'"
        tangent = read_point(reader, structure, wanted.tangent_at, (*place, "tangent_at"), subject)
        point = read_point(reader, structure, wanted.point, (*place, "point"), subject)
        if (plane := "yz".index(wanted.direction)) >= len(structure.freedoms.bending):
            detail = f"{subject} bends in {wanted.direction}, which a model {structure.freedoms.place} does not"
            reader.fault((*place, "direction"), detail)
        elif tangent and point and is_valid:
            if segments := _find_segments(structure, tangent, point):
                beams[name] = Beam(f"{point.name}, from the tangent at {tangent.name}", segments, plane)
                continue
            offset = [f"'{members.ids[i]}'" for i in np.flatnonzero(members.has_offsets)]
            detail = f"{subject} needs two different points joined by frame members in one straight line, and "
            detail += f"{tangent.name} and {point.name} are not"
            if offset:
                detail += f"; members with offsets ({join_names(offset)}) cannot be among them"
            reader.fault(place, detail)
    return beams


def _find_segments(structure: Structure, tangent: Point, point: Point) -> list[Segment] | None:
    """Return the segments of frame members that lead straight from the tangent to the point, or None if none do."""
    members = structure.members
    start, goal = (
        structure.nodes.coordinates[0, p.node] if p.node >= 0 else position(structure, p.member, p.at)
        for p in (tangent, point)
    )
    if not (length := np.linalg.norm(goal - start)) > 0:
        return None
    heading = (goal - start) / length
    in_line = np.linalg.norm(np.cross(members.axes[0, :, 0], heading), axis=1) < _IN_LINE
    usable = np.flatnonzero(in_line & members.is_frame & ~members.has_offsets).tolist()
    exit_end = (members.axes[0, :, 0] @ heading > 0).astype(int)

    def leaving(node: int) -> Iterator[tuple[int, float]]:
        for member in usable:
            if members.nodes[member, 1 - exit_end[member]] == node:
                yield member, float(members.L[0, member] * (1 - exit_end[member]))

    def search(starts: Iterable[tuple[int, float]]) -> list[Segment] | None:
        """Search depth first for the point, from each member and distance along it in turn."""
        for member, x in starts:
            if member not in untried:
                continue
            untried.remove(member)
            if member == point.member:
                return [Segment(member, x, point.at)]
            here = Segment(member, x, float(members.L[0, member] * exit_end[member]))
            if (node := members.nodes[member, exit_end[member]]) == point.node:
                return [here]
            if rest := search(leaving(node)):
                return [here, *rest]
        return None

    untried = set(usable)
    return search(leaving(tangent.node) if tangent.node >= 0 else [(tangent.member, tangent.at)])
