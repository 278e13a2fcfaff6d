"""The straight run of members between two points."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.findings import join_names
from kingpost_engine.hand_methods.points import STEPS, Point, read_point
from kingpost_engine.model.structure import Structure
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas.steps import MomentArea

_IN_LINE = 1e-7


class Stretch(NamedTuple):
    """Part of a member, between two distances from its start, in the order from the tangent to the point."""

    member: int
    enters: float
    exits: float


class Beam(NamedTuple):
    description: str
    stretches: list[Stretch]
    plane: int  # of bending


def position(structure: Structure, member: int, x: float) -> Floats:
    point: Floats = structure.members.start[0, member] + x * structure.members.axes[0, member, 0]
    return point


def read_beams(reader: ModelReader, structure: Structure, given: dict[str, MomentArea]) -> dict[str, Beam]:
    beams, members = {}, structure.members
    is_sound = not reader.has_faults
    for name, wanted in given.items():
        place, subject = (*STEPS, "moment_area", name), f"moment-area '{name}'"
        tangent = read_point(reader, structure, wanted.tangent_at, (*place, "tangent_at"), subject)
        point = read_point(reader, structure, wanted.point, (*place, "point"), subject)
        if (plane := "yz".index(wanted.direction)) >= len(structure.freedoms.bending):
            detail = f"{subject} bends in {wanted.direction}, which a model {structure.freedoms.place} does not"
            reader.fault((*place, "direction"), detail)
        elif tangent and point and is_sound:
            if stretches := _run(structure, tangent, point):
                beams[name] = Beam(f"{point.name}, from the tangent at {tangent.name}", stretches, plane)
                continue
            offset = [f"'{members.ids[i]}'" for i in np.flatnonzero(members.has_offsets)]
            reader.fault(
                place,
                f"{subject} needs two different points joined by frame members in one straight line, and "
                f"{tangent.name} and {point.name} are not"
                + f"; members with offsets ({join_names(offset)}) cannot be among them"
                * bool(offset),
            )
    return beams


def _run(structure: Structure, tangent: Point, point: Point) -> list[Stretch] | None:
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

    def onward(member: int, x: float) -> list[Stretch] | None:
        if member not in usable or member in tried:
            return None
        tried.add(member)
        if member == point.member:
            return [Stretch(member, x, point.at)]
        here, node = Stretch(member, x, float(members.L[0, member] * exit_end[member])), members.nodes[member]
        if node[exit_end[member]] == point.node:
            return [here]
        return next(([here, *rest] for way in leaving(node[exit_end[member]]) if (rest := onward(*way))), None)

    tried: set[int] = set()
    ways = leaving(tangent.node) if tangent.node >= 0 else [(tangent.member, tangent.at)]
    return next((run for way in ways if (run := onward(*way))), None)
