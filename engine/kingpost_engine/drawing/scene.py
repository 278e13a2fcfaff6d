"""A structure laid out on a canvas: the projection, the scale, and the room around each node."""

from cmath import phase
from collections import defaultdict
from functools import cached_property
from math import degrees
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Bools, Floats
from kingpost_engine.drawing.canvas import Canvas, Pen
from kingpost_engine.drawing.labels import Points
from kingpost_engine.drawing.subject import Subject
from kingpost_engine.model.structure import Structure

VIEWS = {"iso": (32.0, 22.0), "front": (0.0, 0.0), "side": (90.0, 0.0), "top": (0.0, 90.0)}
"""Degrees round to the right of the front, and above the horizon."""
EDGE_ON = 0.15
"""A unit vector shorter than this on the page points at the reader."""
_USUAL, _LARGEST = (560.0, 360.0), (1000.0, 800.0)
_ROOMY_MEMBER = 110.0
_MOST_LABELLED = {False: 60, True: 30}
"""Members or nodes, in a plane and in space."""
_MOST_SEEN_THROUGH = 400
_MOST_LANES = 8


def unit(vector: complex) -> complex:
    return vector / abs(vector) if abs(vector) > 1e-9 else 1 + 0j


class Spot(NamedTuple):
    """A point on the page, and the directions in which something leaves it. What is drawn there adds to them."""

    at: complex
    taken: list[complex]

    def clearance(self, way: complex) -> float:
        """In degrees."""
        return min((abs(degrees(phase(way / other))) for other in self.taken), default=180.0)

    def freest(self, *ways: complex, enough: float = 180) -> complex:
        """The first with enough clearance, or else the one with most."""
        return max(ways, key=lambda way: round(min(self.clearance(way), enough)))


class Scene:
    def __init__(self, subject: Subject, view: str | None, labels_all: bool = False) -> None:
        structure = self.structure = subject.structure
        self.subject, self.letter, members = subject, subject.letter, structure.members
        self.is_space = structure.freedoms.dimension == 3
        if not self.is_space:
            self.axes, self.to_reader = _projection(1, *VIEWS["front"])
        else:
            angles = _clearest(structure) if view in (None, "iso") else VIEWS[str(view)]
            self.axes, self.to_reader = _projection(structure.up, *angles)

        coordinates = structure.nodes.coordinates[0]
        tips = members.start[0][:, None] + members.axes[0][:, :1] * (members.L[0][:, None] * (0, 1))[..., None]
        tips = np.where(members.has_line[:, None, None], tips, coordinates[members.nodes])
        self._origin, self.scale = coordinates[0], 1.0
        flat, lengths = self.at(np.concatenate([coordinates, *tips.swapaxes(0, 1)])), np.abs(np.diff(self.at(tips)))
        extent = np.array([np.ptp(flat.real), np.ptp(flat.imag)])
        lengths = lengths[lengths > 1e-6 * extent.max()]
        typical = float(np.median(lengths)) if len(lengths) else extent.max() or 1.0
        if extent.any():
            roomy = _ROOMY_MEMBER * (1.8 if self.is_space else 1)
            self.scale = float(np.clip(roomy / typical, (_USUAL / extent).min(), (_LARGEST / extent).min()))
        self.lanes = _lanes(self.at(tips)) if structure.freedoms.dimension == 1 else np.zeros(len(tips), dtype=complex)
        self.nodes, self.tips = self.at(coordinates), self.at(tips) + self.lanes[:, None]
        self.member_axes: Points = members.axes[0] @ self.axes
        # A beam cut into many members is still one beam, with all the room that one has.
        is_chain = np.bincount(members.nodes.ravel(), minlength=1).max() <= 2
        self.room = float(max(typical * self.scale, 300.0 * is_chain))
        """About the distance between members."""
        self.size = float(np.clip(self.room / 80, 0.3, 1))
        """Of symbols."""
        self.is_crowded = not labels_all and max(len(tips), len(coordinates)) > _MOST_LABELLED[self.is_space]
        self.is_dense = self.is_space and len(tips) > _MOST_SEEN_THROUGH
        self.canvas = Canvas(self.size * (0.7 if self.is_space and self.is_crowded else 1), self.is_crowded)

    def at(self, coordinates: Floats) -> Points:
        points: Points = (coordinates - self._origin) @ self.axes * self.scale
        return points

    def along(self, member: int | Points, x: float | Floats) -> Points:
        """Where a distance along a member is."""
        points: Points = self.tips[member, 0] + self.member_axes[member, 0] * x * self.scale
        return points

    @cached_property
    def is_behind(self) -> Bools:
        """The members of a dense model that others stand in front of."""
        if not self.is_dense:
            return np.zeros(len(self.tips), dtype=bool)
        depth = self.structure.nodes.coordinates[0, self.structure.members.nodes].mean(axis=1) @ self.to_reader
        cell = np.unique(np.round(self.tips.mean(axis=1) / (0.8 * self.room)), return_inverse=True)[1]
        nearest = np.full(len(depth), -np.inf)
        np.maximum.at(nearest, cell, depth)
        is_behind: Bools = depth < nearest[cell] - 1.6 * self.subject.length
        return is_behind

    def draw_members(self, pen: Pen, members: Points, lines: Points) -> None:
        """A line for each of these members, given by index or by flag. Those at the back are faint."""
        is_behind = self.is_behind[members]
        self.canvas.draw(pen, lines[~is_behind])
        self.canvas.draw(pen._replace(layer=0, width=1, strength=0.13), lines[is_behind])

    @cached_property
    def _taken(self) -> dict[int, list[complex]]:
        ways = defaultdict(list)
        for (a, b), (start, end) in zip(self.structure.members.nodes.tolist(), self.tips.tolist(), strict=True):
            if abs(end - start) > 1e-6:
                ways[a].append(unit(end - start))
                ways[b].append(unit(start - end))
        return ways

    def spot(self, node: int | np.integer) -> Spot:
        return Spot(self.nodes[node], self._taken[int(node)])


def _projection(up_axis: int, degrees_round: float, degrees_above: float) -> tuple[Points, Floats]:
    """The global axes on the page, and the direction of the reader."""
    round_, above = np.radians([degrees_round, degrees_above])
    x, up = np.eye(3)[[0, up_axis]]
    front = np.cross(x, up)
    right = x * np.cos(round_) - front * np.sin(round_)
    to_reader = (front * np.cos(round_) + x * np.sin(round_)) * np.cos(above) + up * np.sin(above)
    return np.round(right + 1j * np.cross(to_reader, right), 12), to_reader


def _clearest(structure: Structure) -> tuple[float, float]:
    """For a small model, the oblique view in which fewest nodes seem to lie on members."""
    coordinates, ends = structure.nodes.coordinates[0], structure.members.nodes

    def hidden(angles: tuple[float, float]) -> int:
        nodes = coordinates @ _projection(structure.up, *angles)[0]
        start, run = nodes[ends[:, :1]], np.diff(nodes[ends])
        nearest = start + run * np.clip(np.nan_to_num(((nodes - start) / run).real), 0, 1)
        return int((np.abs(nodes - nearest) <= 0.015 * np.ptp(coordinates, axis=0).max()).sum())

    is_small = max(len(ends), len(coordinates)) <= _MOST_LABELLED[True]
    return min((VIEWS["iso"], (42.0, 18.0), (24.0, 28.0), (54.0, 24.0)), key=hidden) if is_small else VIEWS["iso"]


def _lanes(tips: Points) -> Points:
    """On a line, members that overlap are drawn one above another."""
    lanes, reached = np.zeros(len(tips), dtype=complex), np.full(_MOST_LANES, -np.inf)
    low, high = np.sort(tips.real).T
    for i in np.argsort(low, kind="stable"):
        lane = int(np.argmax(reached <= low[i] + 1e-6))
        lanes[i], reached[lane] = 44j * lane, max(high[i], reached[lane])
    return lanes
