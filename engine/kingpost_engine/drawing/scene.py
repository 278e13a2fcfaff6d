"""A structure laid out on a canvas: its projection, its scale, and the free directions around each node."""

from cmath import phase
from collections import defaultdict
from functools import cached_property
from math import degrees
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Bools, Floats
from kingpost_engine.drawing.canvas import Canvas, Pen
from kingpost_engine.drawing.label_placement import Points
from kingpost_engine.drawing.subject import Subject
from kingpost_engine.model.structure import Structure

VIEWS = {"iso": (32.0, 22.0), "front": (0.0, 0.0), "side": (90.0, 0.0), "top": (0.0, 90.0)}
"""Each view's azimuth (to the right of the front) and elevation, in degrees."""
EDGE_ON = 0.15
"""A unit vector whose projection is shorter than this is taken to point at the reader, or away."""
_MIN_EXTENT, _MAX_EXTENT = (560.0, 360.0), (1000.0, 800.0)
"""The width and height, in pixels, that a structure is scaled to fill at least and at most."""
_MEMBER_PIXELS = 110.0
"""The length in pixels that a typical member is given, within those bounds."""
_MOST_LABELLED_IN_PLANE, _MOST_LABELLED_IN_SPACE = 60, 30
_DENSE_MEMBERS = 400
_MOST_LANES = 8


def unit_vector(vector: complex) -> complex:
    """Return a direction on the page scaled to length 1, or rightward if it has no length."""
    return vector / abs(vector) if abs(vector) > 1e-9 else 1 + 0j


class Spot(NamedTuple):
    """A point on the page, and the directions from it that members and symbols take up. Each symbol adds its own."""

    at: complex
    taken: list[complex]

    def clearance(self, direction: complex) -> float:
        """Return the angle, in degrees, from this direction to the nearest one that is taken."""
        return min((abs(degrees(phase(direction / other))) for other in self.taken), default=180.0)

    def clearest(self, *directions: complex, enough: float = 180) -> complex:
        """Return the first direction with `enough` degrees of clearance, or else the one with the most."""
        return max(directions, key=lambda direction: round(min(self.clearance(direction), enough)))


class Scene:
    """A structure of n nodes and m members, projected onto a canvas. Points on the page are complex, in pixels.

    axes: (3,), the projections of unit vectors along global x, y and z.
    member_axes: (m, 3), the same for each member's local axes.
    to_reader: (3,), the global unit vector that points out of the page.
    scale: pixels for one unit of the model's length.
    nodes: (n,), the nodes on the page.
    tips: (m, 2), the members' ends on the page, past any rigid offsets.
    lanes: (m,), the shifts that keep apart the overlapping members of a one-dimensional model.
    spacing: the typical distance between members, in pixels.
    size: the factor, at most 1, on the size of every symbol.
    is_crowded: whether there are too many nodes or members to label them all.
    is_dense: whether a space model has so many members that those at the back are drawn faintly.
    """

    def __init__(self, subject: Subject, view: str | None, labels_all: bool = False) -> None:
        structure = self.structure = subject.structure
        self.subject, self.format, members = subject, subject.format, structure.members
        self.is_space = structure.freedoms.dimension == 3
        if not self.is_space:
            self.axes, self.to_reader = _projection(1, *VIEWS["front"])
        else:
            angles = _oblique_angles(structure) if view in (None, "iso") else VIEWS[str(view)]
            self.axes, self.to_reader = _projection(structure.up, *angles)

        coordinates = structure.nodes.coordinates[0]
        tips = members.start[0][:, None] + members.axes[0][:, :1] * (members.L[0][:, None] * (0, 1))[..., None]
        tips = np.where(members.has_line[:, None, None], tips, coordinates[members.nodes])
        self._origin, self.scale = coordinates[0], 1.0
        unscaled = self.at(np.concatenate([coordinates, *tips.swapaxes(0, 1)]))
        extent, lengths = np.array([np.ptp(unscaled.real), np.ptp(unscaled.imag)]), np.abs(np.diff(self.at(tips)))
        lengths = lengths[lengths > 1e-6 * extent.max()]
        typical = float(np.median(lengths)) if len(lengths) else (extent.max() or 1.0)
        if extent.any():
            wanted = _MEMBER_PIXELS * (1.8 if self.is_space else 1)
            self.scale = float(np.clip(wanted / typical, (_MIN_EXTENT / extent).min(), (_MAX_EXTENT / extent).min()))
        self.lanes = _lanes(self.at(tips)) if structure.freedoms.dimension == 1 else np.zeros(len(tips), dtype=complex)
        self.nodes, self.tips = self.at(coordinates), self.at(tips) + self.lanes[:, None]
        self.member_axes: Points = members.axes[0] @ self.axes
        # A beam cut into many short members has as much free space around it as one long member.
        is_chain = np.bincount(members.nodes.ravel(), minlength=1).max() <= 2
        self.spacing = float(max(typical * self.scale, 300.0 if is_chain else 0))
        self.size = float(np.clip(self.spacing / 80, 0.3, 1))
        most_labelled = _MOST_LABELLED_IN_SPACE if self.is_space else _MOST_LABELLED_IN_PLANE
        self.is_crowded = not labels_all and max(len(tips), len(coordinates)) > most_labelled
        self.is_dense = self.is_space and len(tips) > _DENSE_MEMBERS
        self.canvas = Canvas(self.size * (0.7 if self.is_space and self.is_crowded else 1), self.is_crowded)

    def at(self, coordinates: Floats) -> Points:
        """Project (..., 3) global coordinates, in the model's units, to (...) points on the page."""
        points: Points = (coordinates - self._origin) @ self.axes * self.scale
        return points

    def along(self, member: int | Points, x: float | Floats) -> Points:
        """Return the points on the page at distances x, in the model's units, from the members' starts."""
        points: Points = self.tips[member, 0] + self.member_axes[member, 0] * x * self.scale
        return points

    @cached_property
    def is_behind(self) -> Bools:
        """Return (m,) flags for the members of a dense model that others stand in front of."""
        if not self.is_dense:
            return np.zeros(len(self.tips), dtype=bool)
        depth = self.structure.nodes.coordinates[0, self.structure.members.nodes].mean(axis=1) @ self.to_reader
        cell = np.unique(np.round(self.tips.mean(axis=1) / (0.8 * self.spacing)), return_inverse=True)[1]
        nearest = np.full(len(depth), -np.inf)
        np.maximum.at(nearest, cell, depth)
        is_behind: Bools = depth < nearest[cell] - 1.6 * self.subject.length
        return is_behind

    def draw_members(self, pen: Pen, members: Points, lines: Points) -> None:
        """Draw (p, k) lines for p members, given as indices or as an (m,) mask. Those at the back are faint."""
        is_behind = self.is_behind[members]
        self.canvas.draw(pen, lines[~is_behind])
        self.canvas.draw(pen._replace(layer=0, width=1, stroke_opacity=0.13), lines[is_behind])

    @cached_property
    def _taken_by_node(self) -> dict[int, list[complex]]:
        directions = defaultdict(list)
        for (a, b), (start, end) in zip(self.structure.members.nodes.tolist(), self.tips.tolist(), strict=True):
            if abs(end - start) > 1e-6:
                directions[a].append(unit_vector(end - start))
                directions[b].append(unit_vector(start - end))
        return directions

    def spot(self, node: int | np.integer) -> Spot:
        """Return a node's point on the page, with the directions taken around it so far."""
        return Spot(self.nodes[node], self._taken_by_node[int(node)])


def _projection(up_axis: int, azimuth_degrees: float, elevation_degrees: float) -> tuple[Points, Floats]:
    """Return the (3,) global axes on the page, and the (3,) global unit vector towards the reader."""
    azimuth, elevation = np.radians([azimuth_degrees, elevation_degrees])
    x, up = np.eye(3)[[0, up_axis]]
    front = np.cross(x, up)
    right = x * np.cos(azimuth) - front * np.sin(azimuth)
    to_reader = (front * np.cos(azimuth) + x * np.sin(azimuth)) * np.cos(elevation) + up * np.sin(elevation)
    return np.round(right + 1j * np.cross(to_reader, right), 12), to_reader


def _oblique_angles(structure: Structure) -> tuple[float, float]:
    """Return the oblique view's azimuth and elevation. A small model gets those that hide the fewest nodes."""
    coordinates, ends = structure.nodes.coordinates[0], structure.members.nodes

    def nodes_on_members(angles: tuple[float, float]) -> int:
        nodes = coordinates @ _projection(structure.up, *angles)[0]
        start, run = nodes[ends[:, :1]], np.diff(nodes[ends])
        nearest = start + run * np.clip(np.nan_to_num(((nodes - start) / run).real), 0, 1)
        return int((np.abs(nodes - nearest) <= 0.015 * np.ptp(coordinates, axis=0).max()).sum())

    if max(len(ends), len(coordinates)) > _MOST_LABELLED_IN_SPACE:
        return VIEWS["iso"]
    return min((VIEWS["iso"], (42.0, 18.0), (24.0, 28.0), (54.0, 24.0)), key=nodes_on_members)


def _lanes(tips: Points) -> Points:
    """Return (m,) upward shifts that stack the overlapping members of a one-dimensional model."""
    lanes, reached = np.zeros(len(tips), dtype=complex), np.full(_MOST_LANES, -np.inf)
    low, high = np.sort(tips.real).T
    for i in np.argsort(low, kind="stable"):
        lane = int(np.argmax(reached <= low[i] + 1e-6))
        lanes[i], reached[lane] = 44j * lane, max(high[i], reached[lane])
    return lanes
