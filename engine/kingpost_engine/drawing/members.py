"""Drawing of members, with their hinges, offsets, constraints, masses and names."""

from itertools import pairwise

import numpy as np

from kingpost_engine.arrays import Bools
from kingpost_engine.drawing.canvas import BLUE, GREY, INK, Pen
from kingpost_engine.drawing.label_placement import Points
from kingpost_engine.drawing.scene import Scene, unit_vector
from kingpost_engine.drawing.symbols import HOLLOW, THIN, circles, spiral, zigzag
from kingpost_schemas.model import Equation

MEMBERS = Pen("members", 3, INK, 2.4)
FAINT = Pen("members", 1, "#a3aab4", 1.2, dashes="5 4")
HINGES = Pen("hinges", 6, INK, 1.2, "#fff")
_MOST_SYMBOLS = 500
_NAME_DIRECTIONS = np.exp(1j * np.pi / 4 * np.array([3, 1, 5, 7, 2, 4, 0, 6]))
"""The directions in which a node's name may stand, best first."""


def draw_structure(scene: Scene, pen: Pen = MEMBERS, shown: Bools | None = None) -> None:
    """Draw the undeformed members and their connections. `shown` is an (m,) mask of the members to draw."""
    members, canvas = scene.structure.members, scene.canvas
    shown = np.ones(len(members.ids), dtype=bool) if shown is None else shown
    if pen is FAINT and scene.is_crowded:
        pen = pen._replace(dashes="")
    frames, bars = shown & members.is_frame, shown & ~members.is_frame & ~members.is_spring
    scene.draw_members(pen, frames, scene.tips[frames])
    scene.draw_members(pen._replace(name="bars", width=min(pen.width, 1.7)), bars, scene.tips[bars])
    draw_springs(scene, pen._replace(name="springs", width=1.2, dashes=""), scene.tips[shown & members.is_spring])
    arm_pen = pen._replace(name="arms", width=pen.width * (0.6 if scene.lanes.any() else 2))
    draw_offsets(scene, arm_pen, scene.nodes, scene.tips)
    draw_constraints(scene, scene.nodes, pen)
    lone = np.bincount(members.nodes.ravel(), minlength=len(scene.nodes)) == 0
    canvas.draw(Pen("nodes", 5, pen.stroke, 5), scene.nodes[lone, None] + np.array([0, 0.1]))
    if pen.stroke != FAINT.stroke:
        draw_hinges(scene, scene.nodes, scene.tips, HINGES)
        _draw_end_springs_and_slots(scene)


def draw_moved_links(scene: Scene, pen: Pen, nodes: Points, tips: Points) -> None:
    """Draw the offsets, springs, constraints and hinges, for (n,) nodes and (m, 2) member ends that have moved."""
    arm_width = 1.4 if scene.structure.freedoms.dimension == 1 else pen.width
    draw_offsets(scene, pen._replace(name="moved-arms", width=arm_width), nodes, tips)
    draw_springs(scene, pen._replace(name="moved-springs", width=1.4), tips[scene.structure.members.is_spring])
    draw_constraints(scene, nodes, pen._replace(width=1.5))
    draw_hinges(scene, nodes, tips, HINGES._replace(stroke=pen.stroke))


def draw_offsets(scene: Scene, pen: Pen, nodes: Points, tips: Points) -> None:
    """Join (m, 2) member ends to their (n,) nodes wherever they are apart on the page, as at a rigid offset."""
    arms = np.stack([nodes[scene.structure.members.nodes], tips], axis=-1).reshape(-1, 2)
    scene.canvas.draw(pen, arms[np.abs(arms[:, 0] - arms[:, 1]) > 0.1])


def draw_springs(scene: Scene, pen: Pen, ends: Points) -> None:
    """Draw a spring between each of (k, 2) pairs of points: a zigzag, or a spiral if they nearly coincide."""
    if len(ends) > _MOST_SYMBOLS:
        scene.canvas.draw(pen, ends)
        return
    for start, end in ends:
        scene.canvas.draw(pen, zigzag(start, end, scene.size) if abs(end - start) > 8 else spiral(start, 1j, 11))


def draw_constraints(scene: Scene, nodes: Points, pen: Pen) -> None:
    """Draw the rigid links, equations and diaphragms between the nodes, which are at these (n,) points."""
    model = scene.subject.model
    at = dict(zip(model.nodes, nodes.tolist(), strict=True)) if model.constraints else {}
    lines: dict[str, list[tuple[complex, complex]]] = {"rigid_link": [], "equation": [], "diaphragm": []}
    for constraint in model.constraints:
        names = [term.node for term in constraint.terms] if isinstance(constraint, Equation) else constraint.nodes
        points = [at[name] for name in names]
        points = _convex_hull(points) if constraint.kind == "diaphragm" else points
        lines[constraint.kind] += pairwise(points)
    colour = GREY if pen.stroke == INK else pen.stroke
    scene.canvas.draw(Pen("links", 2, colour, 2.2 * pen.width), lines["rigid_link"])
    scene.canvas.draw(Pen("equations", 2, colour, 1.4, dashes="1 5"), lines["equation"])
    scene.canvas.draw(Pen("diaphragms", 2, colour, 1.2, dashes="9 3 1 3"), lines["diaphragm"])


def _convex_hull(points: list[complex]) -> list[complex]:
    """Return the closed convex hull of the points, by Andrew's monotone chain."""
    ordered, outline = sorted(points, key=lambda point: (point.real, point.imag)), []
    for run in (ordered, ordered[::-1]):
        half: list[complex] = []
        for point in run:
            while len(half) > 1 and ((half[-1] - half[-2]).conjugate() * (point - half[-1])).imag <= 0:
                half.pop()
            half.append(point)
        outline += half
    return outline


def draw_hinges(scene: Scene, nodes: Points, tips: Points, pen: Pen) -> None:
    """Draw the hinges, given (n,) nodes and (m, 2) member ends on the page.

    A joint to which at most one member is fixed gets one pin. Any other gets a pin just inside each released end.
    """
    members, freedoms = scene.structure.members, scene.structure.freedoms
    released = members.released.reshape(-1, 2, freedoms.count)
    bends = [turn for _, turn, _ in freedoms.bending]
    is_hinged = released[..., bends].any(axis=-1) | ~members.is_frame[:, None]
    fixed_ends = np.bincount(members.nodes[~is_hinged], minlength=len(nodes))
    is_hinged &= ~members.is_spring[:, None] | (fixed_ends[members.nodes] == 0)
    # A support that holds the rotation, or a moment on the joint, acts on the fixed side of the hinge.
    supports, loads = scene.structure.supports, scene.structure.loads.nodal[0]
    takes_moment = loads.reshape(len(nodes), freedoms.count, loads.shape[1])[:, bends].any(axis=(1, 2))
    takes_moment[supports.nodes] |= (supports.fixed | supports.sprung)[:, bends].any(axis=1)
    fixed_ends += takes_moment & (fixed_ends > 0)
    is_pin = is_hinged & (fixed_ends[members.nodes] <= 1) & ~members.has_offsets[:, None]
    inward = np.exp(1j * np.angle(tips[:, ::-1] - tips))
    inside_ends = (tips + 8 * scene.size * inward)[is_hinged & ~is_pin]
    places = np.concatenate([nodes[np.unique(members.nodes[is_pin])], inside_ends])
    if len(places) <= _MOST_SYMBOLS:
        scene.canvas.draw(pen, circles(places, 3.6 * scene.size))
    else:
        scene.canvas.notes.append("There are too many hinges to draw.")


def _draw_end_springs_and_slots(scene: Scene) -> None:
    """Draw a spiral at each member end with a spring, and a slot at each that is released in translation."""
    members, n, size = scene.structure.members, scene.structure.freedoms.dimension, scene.size
    by_end = (-1, 2, scene.structure.freedoms.count)
    released, sprung = members.released.reshape(by_end), members.sprung.reshape(by_end)
    special = (released[..., :n].any(axis=-1) | sprung.any(axis=-1)) & members.is_frame[:, None]
    for i, end in np.argwhere(special)[:_MOST_SYMBOLS]:
        inward = unit_vector(scene.tips[i, 1 - end] - scene.tips[i, end])
        at = scene.tips[i, end] + 14 * size * inward
        if sprung[i, end].any():
            scene.canvas.draw(HOLLOW._replace(stroke="none"), circles(at, 7 * size))
            scene.canvas.draw(THIN._replace(name="end-springs", layer=5), spiral(at, inward, 7.5 * size))
        else:
            slot = np.array([2 + 8j, 2 - 8j, -2 - 8j, -2 + 8j]) * (1j if released[i, end, 0] else 1)
            scene.canvas.draw(HOLLOW, at + inward * size * slot)


def draw_masses(scene: Scene) -> None:
    """Draw a dot, with its value, at each node that has a mass."""
    if masses := scene.structure.masses:
        with_mass = np.flatnonzero(masses.nodal[0])
        scene.canvas.draw(Pen("masses", 5, GREY, 14), scene.nodes[with_mass, None] + np.array([0, 0.1]))
        if not scene.is_crowded:
            for i in with_mass:
                scene.canvas.label(f"m = {scene.format(masses.nodal[0, i], 'mass')}", scene.nodes[i] + 5, 1, GREY, 2)


def name_nodes(scene: Scene, rank: int = 2, names: list[str] | None = None) -> None:
    """Label each node with its id, or with its entry in `names`, unless the picture is crowded."""
    if not scene.is_crowded:
        for node, name in enumerate(names or scene.structure.nodes.ids):
            scene.canvas.label(name, scene.nodes[node], scene.spot(node).clearest(*_NAME_DIRECTIONS), INK, rank)


def label_member(scene: Scene, i: int, text: str, colour: str, rank: int, side: complex = -1j) -> None:
    """Write a label near the middle of member i, on whichever side of it faces the direction `side`."""
    start, end = scene.tips[i]
    across = 1j * unit_vector(end - start)
    anchors = [start + (end - start) * t for t in (0.5, 0.4, 0.6, 0.3, 0.7)]
    scene.canvas.label(text, anchors, across if (across / side).real > -1e-9 else -across, colour, rank)


def name_members(scene: Scene) -> None:
    """Label each member with its id, any one-way action and a spring's stiffness, unless the picture is crowded."""
    if scene.is_crowded:
        scene.canvas.notes.append(f"{len(scene.nodes):,} nodes and {len(scene.tips):,} members: too many to name.")
        return
    members = scene.structure.members
    for i, (name, part) in enumerate(scene.subject.model.members.items()):
        if part.only:
            name += f" ({part.only} only)"
        if members.is_spring[i] and (flexibility := members.end_flexibility[0, i].sum()) > 0:
            kind = "turning_stiffness" if (part.dof or "u").startswith("r") else "line_load"
            name += f": k = {scene.format(1 / flexibility, kind)}"
        label_member(scene, i, name, BLUE, 3)
