"""Members, their connections and their names."""

from itertools import pairwise

import numpy as np

from kingpost_engine.arrays import Bools
from kingpost_engine.drawing.canvas import BLUE, GREY, INK, Pen
from kingpost_engine.drawing.labels import Points
from kingpost_engine.drawing.sheet import Sheet, unit
from kingpost_engine.drawing.symbols import HOLLOW, THIN, circles, spiral, zigzag
from kingpost_schemas.model import Equation

MEMBERS = Pen("members", 3, INK, 2.4)
GHOST = Pen("members", 1, "#a3aab4", 1.2, dashes="5 4")
HINGES = Pen("hinges", 6, INK, 1.2, "#fff")
_MOST_SYMBOLS = 500
_AROUND = np.exp(1j * np.pi / 4 * np.array([3, 1, 5, 7, 2, 4, 0, 6]))


def draw_skeleton(sheet: Sheet, pen: Pen = MEMBERS, shown: Bools | None = None) -> None:
    members, canvas = sheet.structure.members, sheet.canvas
    shown = np.ones(len(members.ids), dtype=bool) if shown is None else shown
    if pen is GHOST and sheet.is_crowded:
        pen = pen._replace(dashes="")
    frames, bars = shown & members.is_frame, shown & ~members.is_frame & ~members.is_spring
    sheet.draw_members(pen, frames, sheet.tips[frames])
    sheet.draw_members(pen._replace(name="bars", width=min(pen.width, 1.7)), bars, sheet.tips[bars])
    draw_springs(sheet, pen._replace(name="springs", width=1.2, dashes=""), sheet.tips[shown & members.is_spring])
    arms = np.stack([sheet.nodes[members.nodes], sheet.tips], axis=-1).reshape(-1, 2)
    canvas.draw(
        pen._replace(name="arms", width=pen.width * (0.6 if sheet.lanes.any() else 2)),
        arms[np.abs(arms[:, 0] - arms[:, 1]) > 0.1],
    )
    draw_constraints(sheet, sheet.nodes, pen)
    lone = np.bincount(members.nodes.ravel(), minlength=len(sheet.nodes)) == 0
    canvas.draw(Pen("nodes", 5, pen.stroke, 5), sheet.nodes[lone, None] + np.array([0, 0.1]))
    if pen.stroke != GHOST.stroke:
        draw_hinges(sheet, sheet.nodes, sheet.tips, HINGES)
        _other_connections(sheet)


def draw_springs(sheet: Sheet, pen: Pen, ends: Points) -> None:
    if len(ends) > _MOST_SYMBOLS:
        sheet.canvas.draw(pen, ends)
        return
    for start, end in ends:
        sheet.canvas.draw(pen, zigzag(start, end, sheet.size) if abs(end - start) > 8 else spiral(start, 1j, 11))


def draw_constraints(sheet: Sheet, nodes: Points, pen: Pen) -> None:
    model = sheet.subject.model
    at = dict(zip(model.nodes, nodes.tolist(), strict=True)) if model.constraints else {}
    lines: dict[str, list[tuple[complex, complex]]] = {"rigid_link": [], "equation": [], "diaphragm": []}
    for constraint in model.constraints:
        names = [term.node for term in constraint.terms] if isinstance(constraint, Equation) else constraint.nodes
        points = [at[name] for name in names]
        points = _outline(points) if constraint.kind == "diaphragm" else points
        lines[constraint.kind] += pairwise(points)
    colour = GREY if pen.stroke == INK else pen.stroke
    sheet.canvas.draw(Pen("links", 2, colour, 2.2 * pen.width), lines["rigid_link"])
    sheet.canvas.draw(Pen("equations", 2, colour, 1.4, dashes="1 5"), lines["equation"])
    sheet.canvas.draw(Pen("diaphragms", 2, colour, 1.2, dashes="9 3 1 3"), lines["diaphragm"])


def _outline(points: list[complex]) -> list[complex]:
    """The closed convex hull, by Andrew's monotone chain."""
    ordered, outline = sorted(points, key=lambda point: (point.real, point.imag)), []
    for run in (ordered, ordered[::-1]):
        half: list[complex] = []
        for point in run:
            while len(half) > 1 and ((half[-1] - half[-2]).conjugate() * (point - half[-1])).imag <= 0:
                half.pop()
            half.append(point)
        outline += half
    return outline


def draw_hinges(sheet: Sheet, nodes: Points, tips: Points, pen: Pen) -> None:
    """One pin where at most one member is fixed to the joint; otherwise one just inside each released end."""
    members, freedoms = sheet.structure.members, sheet.structure.freedoms
    released = members.released.reshape(-1, 2, freedoms.count)
    bends = [turn for _, turn, _ in freedoms.bending]
    is_hinged = released[..., bends].any(axis=-1) | ~members.is_frame[:, None]
    fixed_ends = np.bincount(members.nodes[~is_hinged], minlength=len(nodes))
    is_hinged &= ~members.is_spring[:, None] | (fixed_ends[members.nodes] == 0)
    # A support that holds the rotation, or a moment on the joint, acts on the fixed side of the hinge.
    supports, loads = sheet.structure.supports, sheet.structure.loads.nodal[0]
    is_turned = loads.reshape(len(nodes), freedoms.count, loads.shape[1])[:, bends].any(axis=(1, 2))
    is_turned[supports.nodes] |= (supports.fixed | supports.sprung)[:, bends].any(axis=1)
    fixed_ends += is_turned & (fixed_ends > 0)
    is_pin = is_hinged & (fixed_ends[members.nodes] <= 1) & ~members.has_offsets[:, None]
    inward = np.exp(1j * np.angle(tips[:, ::-1] - tips))
    places = np.concatenate(
        [nodes[np.unique(members.nodes[is_pin])], (tips + 8 * sheet.size * inward)[is_hinged & ~is_pin]]
    )
    if len(places) <= _MOST_SYMBOLS:
        sheet.canvas.draw(pen, circles(places, 3.6 * sheet.size))
    else:
        sheet.canvas.notes.append("There are too many hinges to draw.")


def _other_connections(sheet: Sheet) -> None:
    members, n, size = sheet.structure.members, sheet.structure.freedoms.dimension, sheet.size
    released, sprung = (
        flags.reshape(-1, 2, sheet.structure.freedoms.count) for flags in (members.released, members.sprung)
    )
    special = (released[..., :n].any(axis=-1) | sprung.any(axis=-1)) & members.is_frame[:, None]
    for i, end in np.argwhere(special)[:_MOST_SYMBOLS]:
        way = unit(sheet.tips[i, 1 - end] - sheet.tips[i, end])
        at = sheet.tips[i, end] + 14 * size * way
        if sprung[i, end].any():
            sheet.canvas.draw(HOLLOW._replace(stroke="none"), circles(at, 7 * size))
            sheet.canvas.draw(THIN._replace(name="end-springs", layer=5), spiral(at, way, 7.5 * size))
        else:
            slot = np.array([2 + 8j, 2 - 8j, -2 - 8j, -2 + 8j]) * (1j if released[i, end, 0] else 1)
            sheet.canvas.draw(HOLLOW, at + way * size * slot)


def draw_masses(sheet: Sheet) -> None:
    if masses := sheet.structure.masses:
        heavy = np.flatnonzero(masses.nodal)
        sheet.canvas.draw(Pen("masses", 5, GREY, 14), sheet.nodes[heavy, None] + np.array([0, 0.1]))
        for node in () if sheet.is_crowded else heavy:
            sheet.canvas.label(f"m = {sheet.letter(masses.nodal[node], 'mass')}", sheet.nodes[node] + 5, 1, GREY, 2)


def name_nodes(sheet: Sheet, rank: int = 2, names: list[str] | None = None) -> None:
    if not sheet.is_crowded:
        for node, name in enumerate(names or sheet.structure.nodes.ids):
            sheet.canvas.label(name, sheet.nodes[node], sheet.spot(node).freest(*_AROUND), INK, rank)


def label_member(sheet: Sheet, i: int, text: str, colour: str, rank: int, side: complex = -1j) -> None:
    start, end = sheet.tips[i]
    across = 1j * unit(end - start)
    anchors = [start + (end - start) * t for t in (0.5, 0.4, 0.6, 0.3, 0.7)]
    sheet.canvas.label(text, anchors, across if (across / side).real > -1e-9 else -across, colour, rank)


def name_members(sheet: Sheet) -> None:
    if sheet.is_crowded:
        sheet.canvas.notes.append(f"{len(sheet.nodes):,} nodes and {len(sheet.tips):,} members: too many to name.")
        return
    members = sheet.structure.members
    for i, (name, part) in enumerate(sheet.subject.model.members.items()):
        name += f" ({part.only} only)" if part.only else ""
        if members.is_spring[i] and (flexibility := members.end_flexibility[0, i].sum()) > 0:
            kind = "turning_stiffness" if (part.dof or "u").startswith("r") else "line_load"
            name += f": k = {sheet.letter(1 / flexibility, kind)}"
        label_member(sheet, i, name, BLUE, 3)
