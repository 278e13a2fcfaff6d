"""A SAF member: a line of straight segments, which becomes one Kingpost member between each two of its nodes."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.formats.saf import specification as saf
from kingpost_engine.formats.saf.reader.rows import Row, RowError
from kingpost_engine.formats.saf.reader.sections import Section
from kingpost_engine.validation.member_geometry import PARALLEL

SAME_PLACE = 1e-6
"""Positions this small a fraction of a member's length apart are one."""
_TYPED_LENGTH = 1e-3
"""A length that was rounded may overshoot its member, and an internal node miss it, by this fraction."""

_SYSTEM_LINES = ("Centre", "Top", "Bottom", "Left", "Right", "Top left", "Top right", "Bottom left", "Bottom right")


class Segment(NamedTuple):
    """A straight part of a SAF member."""

    start: float
    """Along the whole member."""
    length: float
    origin: Floats
    axes: Floats
    """(3, 3), SAF's local x, y and z, as rows."""


class Piece(NamedTuple):
    """The part of a SAF member between two nodes, which becomes one Kingpost member."""

    id: str
    start: float
    end: float
    nodes: list[str]
    segment: Segment
    offsets: Floats
    """(2, 3), the offsets in global axes."""
    L: float
    """Between the ends of the offsets."""

    def local(self, x: float) -> float:
        """Convert a position along the whole member to one along this piece."""
        return min(max((x - self.start) / (self.end - self.start), 0.0), 1.0) * self.L


class SafMember:
    """One row of SAF's members. Positions on it are lengths from its start, along all of its segments."""

    def __init__(self, row: Row, section: Section, is_bar: bool, rotation: Floats) -> None:
        self.row, self.section, self.is_bar = row, section, is_bar
        self.rotation = rotation
        """(3, 3), from SAF's local axes to Kingpost's."""
        self.segments: list[Segment] = []
        self.cuts: list[tuple[float, str]] = []
        """The position and name of each node at which it is cut, its ends included, in order along it."""
        self.eccentricities = np.zeros((2, 3))
        self.options: dict[str, Any] = {"material": section.material, "section": row.text("Cross section")}
        self.hinges: tuple[dict[str, float], dict[str, float]] = ({}, {})
        """For each end, the stiffness of each freedom that is not rigid; 0 for a release."""
        self.pieces: list[Piece] = []

    @property
    def length(self) -> float:
        """Return the sum of the segments' lengths."""
        return self.segments[-1].start + self.segments[-1].length

    def lay_out(self, names: list[str], points: list[Floats], up: Floats) -> None:
        """Make a segment between each two of the named `points`, (3,) each, and read the eccentricities."""
        self.cuts.append((0.0, names[0]))
        for name, (start, end) in zip(names[1:], pairwise(points), strict=True):
            if not (length := math.dist(start, end)):
                raise RowError(f"has no length up to node '{name}'")
            axes = self._axes(start, (end - start) / length, up)
            self.segments.append(Segment(self.cuts[-1][0], length, start, axes))
            self.cuts.append((self.length, name))
        for offset, columns in zip(self.eccentricities, saf.ECCENTRICITIES, strict=True):
            # The first versions of SAF had one eccentricity for both ends.
            both = [self.row.number(f"Eccentricity e{axis}", saf.SMALL_LENGTH, 0) for axis in "yz"]
            offset[1:] = [self.row.number(c, saf.SMALL_LENGTH, e) for c, e in zip(columns, both, strict=True)]
        self.eccentricities += self._from_system_line() @ self.rotation

    def add_internal_node(self, name: str, point: Floats) -> None:
        """Cut the member at a node that must lie on it."""

        def nearest(segment: Segment) -> tuple[float, float]:
            along = min(max(float((point - segment.origin) @ segment.axes[0]), 0.0), segment.length)
            return math.dist(point, segment.origin + along * segment.axes[0]), segment.start + along

        miss, x = min(map(nearest, self.segments))
        if miss > _TYPED_LENGTH * self.length:
            raise RowError(f"has the internal node '{name}', which lies {miss:.4g} away from it")
        if (there := self.node_at(x, name)) != name:
            raise RowError(f"has the nodes '{there}' and '{name}' in one place; merge them")

    def node_at(self, x: float, new: str) -> str:
        """Return the node at a position. If there is none, cut the member there with the node `new`."""
        at = bisect_left(self.cuts, (x - SAME_PLACE * self.length, ""))
        if at == len(self.cuts) or self.cuts[at][0] > x + SAME_PLACE * self.length:
            self.cuts.insert(at, (x, new))
        return self.cuts[at][1]

    def segment_at(self, x: float) -> Segment:
        """Return the segment that holds a position."""
        return self.segments[max(bisect_right(self.segments, x, key=lambda segment: segment.start) - 1, 0)]

    def point_at(self, x: float) -> Floats:
        """Return the global coordinates of a position, (3,)."""
        segment = self.segment_at(x)
        return np.asarray(segment.origin + (x - segment.start) * segment.axes[0])

    def position(self, row: Row, column: str, default: float | None = None, beyond: float = 0) -> float:
        """Return where another row puts something on the member. `default` is a fraction of its length."""
        if column not in row.cells and default is not None:
            x = default * self.length
        else:
            x = self.distance(row, column) + beyond
        if not -_TYPED_LENGTH <= x / self.length <= 1 + _TYPED_LENGTH:
            raise RowError(
                f"has a {column} that is {x / self.length:.4g} times the length of '{self.row.name}', and so off it; "
                "a relative position runs from 0 to 1"
            )
        x = min(max(x, 0.0), self.length)
        return self.length - x if row.choice("Origin", ("From start", "From end"), "From start") == "From end" else x

    def distance(self, row: Row, column: str) -> float:
        """Return a cell of another row as a length, whether it is given as absolute or as relative."""
        if row.choice("Coordinate definition", ("Absolute", "Relative")) == "Relative":
            return row.number(column) * self.length
        return row.number(column, saf.LENGTH)

    def cut(self, ids: list[str], points: dict[str, Floats]) -> None:
        """Make the pieces, once every node on the member is known."""
        for name, ((start, first), (end, second)) in zip(ids, pairwise(self.cuts), strict=True):
            segment = self.segment_at((start + end) / 2)
            shares = np.array([[1 - x / self.length, x / self.length] for x in (start, end)])
            offsets = shares @ self.eccentricities @ segment.axes
            L = math.dist(points[first] + offsets[0], points[second] + offsets[1])
            self.pieces.append(Piece(name, start, end, [first, second], segment, offsets, L))

    def piece_at(self, x: float) -> Piece:
        """Return the piece that holds a position."""
        return self.pieces[max(bisect_right(self.pieces, x, key=lambda piece: piece.start) - 1, 0)]

    def covered(self, start: float, end: float) -> Iterator[tuple[Piece, float, float]]:
        """Yield each piece between two positions, with the positions where its share begins and ends."""
        for piece in self.pieces:
            low, high = max(start, piece.start), min(end, piece.end)
            if high - low > SAME_PLACE * min(self.length, end - start):
                yield piece, low, high

    def document(self, piece: Piece) -> dict[str, Any]:
        """Return a piece as a member of the model."""
        member: dict[str, Any] = {"nodes": piece.nodes, **self.options}
        member["y_axis"] = ((self.rotation @ piece.segment.axes)[1] + 0.0).tolist()
        if piece.offsets.any():
            member["offsets"] = dict(zip(("start", "end"), (piece.offsets + 0.0).tolist(), strict=True))
        for end, hinge, last in zip(("start", "end"), self.hinges, (self.pieces[0], self.pieces[-1]), strict=True):
            if piece is not last:
                continue
            for dof, stiffness in hinge.items():
                if stiffness:
                    member.setdefault("end_springs", {}).setdefault(end, {})[dof] = stiffness
                else:
                    member.setdefault("releases", {}).setdefault(end, []).append(dof)
        return member

    def _axes(self, start: Floats, x: Floats, up: Floats) -> Floats:
        """Return SAF's local x, y and z as rows, (3, 3), for a segment along the unit vector `x`."""
        row = self.row
        rule = row.choice("LCS", ("y by vector", "z by vector", "y by point", "z by point"), "z by vector")
        towards = np.array([row.number(column, saf.LENGTH, 0) for column in saf.COORDINATES])
        if rule.endswith("point"):
            towards = towards - start
        if (across := _across(x, towards)) is None:
            if "LCS" in row.cells and not self.is_bar:
                raise RowError(f"has its LCS set as {rule} along its own length, which gives its section no direction")
            if not self.is_bar:
                row.warn("assumed", "has no LCS, so its local z is taken to point upward, or its y along global Y")
            options = (("z", up), ("y", np.eye(3)[1]), ("y", np.eye(3)[2]))
            rule, across = next((axis, unit) for axis, way in options if (unit := _across(x, way)) is not None)
        y, z = (across, np.cross(x, across)) if rule[0] == "y" else (np.cross(across, x), across)
        angle = math.radians(row.number("LCS Rotation", saf.DEGREES, 0))
        cos, sin = round(math.cos(angle), 15), round(math.sin(angle), 15)
        return np.array([x, cos * y + sin * z, cos * z - sin * y])

    def _from_system_line(self) -> Floats:
        """Return where the centroid is in Kingpost's local axes, (3,). The top face is +y, and the right one +z."""
        line = self.row.choice("System line", _SYSTEM_LINES, "Centre").lower()
        if line == "centre":
            return np.zeros(3)
        if "depth" not in (size := self.section.properties):
            raise RowError(
                f"has the System line '{line}', but the outline of its section is not known; "
                "use Centre, with analysis eccentricities"
            )
        down, left = ("top" in line) - ("bottom" in line), ("right" in line) - ("left" in line)
        return np.array([0, -down * size["depth"] / 2, -left * size["width"] / 2])


def _across(x: Floats, direction: Floats) -> Floats | None:
    """Return the unit vector of the part of `direction` that is square to `x`, or None if they are parallel."""
    part = direction - (direction @ x) * x
    size = math.hypot(*part)
    return part / size if size > PARALLEL * math.hypot(*direction) else None
