"""Diagrams of axial force, shear, moment and torque, drawn along the members."""

from itertools import compress
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints
from kingpost_engine.drawing.canvas import BLUE, GREY, RED, Canvas, Pen
from kingpost_engine.drawing.label_placement import Points
from kingpost_engine.drawing.member_curves import along_members, points_on_each
from kingpost_engine.drawing.members import FAINT, MEMBERS, draw_springs, draw_structure, label_member, name_nodes
from kingpost_engine.drawing.scene import Scene
from kingpost_engine.drawing.supports import draw_supports
from kingpost_engine.drawing.text import rounded
from kingpost_engine.elements.frame.diagrams import SECTION_FORCES
from kingpost_engine.elements.frame.integration import MemberFields
from kingpost_engine.linalg import polynomials
from kingpost_schemas.result_description import FORCES


class Diagram(NamedTuple):
    """How one section force is drawn. `convention` is the note that explains its signs."""

    name: str
    force: str
    axis: int
    """The local axis along which the ordinates are drawn: 1 for y, 2 for z."""
    side: int
    """1 if a positive value is drawn along that axis, and −1 if against it."""
    convention: str


DIAGRAMS = {
    "axial": Diagram("Axial force", "fx", 1, 1, "Tension is positive (blue), compression negative (red)."),
    "shear": Diagram("Shear force", "fy", 1, 1, "Positive is blue, and negative red."),
    "moment": Diagram("Bending moment", "mz", 1, -1, "Drawn on the tension side; positive is blue."),
    "shear_z": Diagram("Shear force", "fz", 2, 1, "Positive is blue, and negative red."),
    "moment_y": Diagram("Bending moment", "my", 2, 1, "Drawn on the tension side; positive is blue."),
    "torsion": Diagram("Torque", "mx", 1, 1, "Positive (blue) points out of the cut."),
}
_BARS_BY_SIGN = {1: ("tension", BLUE), -1: ("compression", RED), 0: ("unloaded", GREY)}
_MOST_PEAKS = 14
"""The most values that are labelled in a crowded picture."""
_MOST_IN_DENSE = 300


class _Ordinates(NamedTuple):
    """The values of one section force on P pieces of members, at k points on each that include every peak.

    member: (P,), the member that each piece is part of.
    x: (P, k), distances from the member's start.
    value: (P, k), in the model's units.
    """

    member: Ints
    x: Floats
    value: Floats


def draw_diagram(scene: Scene, kind: str, case: str) -> str:
    """Draw one of `DIAGRAMS` for a case, and return the caption."""
    diagram, subject, members = DIAGRAMS[kind], scene.subject, scene.structure.members
    quantity, unit_kind = SECTION_FORCES[diagram.force][0], FORCES[diagram.force].name
    member, x, value = _sample_force(scene, along_members(subject, case), diagram.force)
    if kind == "axial":
        member, x, value = _with_springs(scene, case, _Ordinates(member, x, value))
    round_off = subject.round_off(case) * (subject.length if unit_kind == "moment" else 1)
    value = np.where(np.abs(value) > max(round_off, 1e-9 * np.abs(value).max(initial=0)), value, 0)

    is_bar = ~members.is_frame[member] & (kind == "axial")
    coloured = _colour_bars(scene, member[is_bar], value[is_bar])
    draw_structure(scene, FAINT if scene.is_dense else MEMBERS._replace(width=1.8), ~coloured)
    draw_supports(scene)
    if value[~is_bar].any():
        _draw_ordinates(scene, diagram, _Ordinates(member[~is_bar], x[~is_bar], value[~is_bar]))
    name_nodes(scene, rank=3)
    if value.any():
        extremes = [(value.max(), value.max(axis=1).argmax()), (value.min(), value.min(axis=1).argmin())]
        high, low = (f"{scene.format(float(v), unit_kind)} in {members.ids[member[row]][:40]}" for v, row in extremes)
        scene.canvas.notes += [diagram.convention, f"Max {high}; min {low}."]
    else:
        scene.canvas.notes.append(f"{quantity} is zero everywhere.")
    return scene.format.heading(f"{diagram.name} {quantity}", unit_kind)


def _sample_force(scene: Scene, along: MemberFields | None, force: str) -> _Ordinates:
    """Sample a section force along the members: at the ends of each piece if all are straight, else all along."""
    if along is None:
        return _Ordinates(np.zeros(0, dtype=int), np.zeros((0, 2)), np.zeros((0, 2)))
    pieces = along.pieces
    values = SECTION_FORCES[force][1] * along.forces[0, :, scene.structure.freedoms.forces.index(force)]
    bulge = values - values[:, :1] - (values[:, -1:] - values[:, :1]) * polynomials.basis(values.shape[1]).t
    t = np.tile([0.0, 1.0], (len(values), 1))
    if np.abs(bulge).max() > 1e-10 * np.abs(values).max():
        even = np.tile(np.linspace(0, 1, points_on_each(len(values), most=25))[1:-1], (len(values), 1))
        t = np.sort(np.concatenate([even, polynomials.turning_points(values)], axis=1))
    x = pieces.start[0, :, None] + pieces.length[0, :, None] * t
    return _Ordinates(pieces.member, x, polynomials.evaluate(values, t))


def _with_springs(scene: Scene, case: str, others: _Ordinates) -> _Ordinates:
    """Add the springs' axial forces to the ordinates. A rotational spring carries a moment, so it is left out."""
    solved, parts = scene.subject.result["cases"][case]["members"], scene.subject.model.members
    is_axial = [part.kind == "spring" and (part.dof or "u").startswith("u") for part in parts.values()]
    value = np.outer([solved[name]["axial"] for name in compress(parts, is_axial)], np.ones(others.x.shape[1]))
    member = np.concatenate([others.member, np.flatnonzero(is_axial)])
    return _Ordinates(member, np.concatenate([others.x, 0 * value]), np.concatenate([others.value, value]))


def _colour_bars(scene: Scene, member: Ints, value: Floats) -> Bools:
    """Show the axial force of bars and springs by colour and line width. Return an (m,) mask of those drawn."""
    members = scene.structure.members
    low, high = np.full(len(members.ids), np.inf), np.full(len(members.ids), -np.inf)
    np.minimum.at(low, member, value.min(axis=1))
    np.maximum.at(high, member, value.max(axis=1))
    is_bar: Bools = np.isfinite(low)
    N = np.where(is_bar, np.where(high > -low, high, low), 0)
    weight = np.ceil(4 * np.abs(N) / (np.abs(N).max(initial=0) or 1)) * np.sign(N)
    for step in np.unique(weight[is_bar]):
        name, colour = _BARS_BY_SIGN[np.sign(step)]
        pen, chosen = Pen(name, 3, colour, 1 + 0.8 * abs(step)), is_bar & (weight == step)
        scene.draw_members(pen, chosen & ~members.is_spring, scene.tips[chosen & ~members.is_spring])
        draw_springs(scene, pen._replace(width=1.6), scene.tips[chosen & members.is_spring])
    order = np.flatnonzero(is_bar)[np.argsort(-np.abs(N[is_bar]), kind="stable")]
    for place, i in enumerate(order[: 3 * _MOST_PEAKS] if scene.is_crowded else order):
        text = " to ".join(dict.fromkeys([rounded(low[i]), rounded(high[i])]))
        label_member(scene, i, text, _BARS_BY_SIGN[np.sign(N[i])][1], int(place > 1), side=1j)
    return is_bar


def _draw_ordinates(scene: Scene, diagram: Diagram, ordinates: _Ordinates) -> None:
    """Draw the shaded diagram across the members, and label its peaks."""
    sizes = np.zeros(len(scene.tips))
    np.maximum.at(sizes, ordinates.member, np.abs(ordinates.value).max(axis=1))
    if scene.is_dense and np.count_nonzero(sizes) > _MOST_IN_DENSE:
        kept = np.isin(ordinates.member, np.argsort(-sizes, kind="stable")[:_MOST_IN_DENSE])
        kept[[i // ordinates.value.shape[1] for i in (ordinates.value.argmax(), ordinates.value.argmin())]] = True
        ordinates = _Ordinates(ordinates.member[kept], ordinates.x[kept], ordinates.value[kept])
        scene.canvas.notes.append(f"Drawn on the {_MOST_IN_DENSE} members with the largest values.")
    member, x, value = ordinates
    run, across = scene.member_axes[member, 0], scene.member_axes[member, diagram.axis]
    # A diagram whose plane is seen on edge is turned to face the reader.
    is_on_edge = np.abs((across * np.exp(-1j * np.angle(run))).imag) < 0.2
    across = diagram.side * np.exp(1j * np.angle(np.where(is_on_edge, 1j * run, across)))
    if diagram.force in ("fy", "fz") or (diagram.force == "fx" and not scene.is_space):
        # Otherwise the diagram would change sides, as if it jumped, at a member that was entered the other way round.
        across *= _leading_signs(scene.structure.members.axes[0, member, 0])
    height = min(70.0, (0.24 if scene.is_space else 0.3) * scene.spacing) / np.abs(value).max()
    base = scene.along(member[:, None], x)
    fill_between(scene.canvas, base, across[:, None] * height, value, member, 0.45 if scene.is_crowded else 0.2)
    _label_peaks(scene, ordinates, base, across, height)


def _label_peaks(scene: Scene, ordinates: _Ordinates, base: Points, across: Points, height: float) -> None:
    """Write the peak values beside the diagram, once where two pieces meet at the same value.

    base: (P, k), the ordinates' points on the members.
    across: (P,), the unit direction of a positive value.
    height: pixels for a value of 1.
    """
    (member, x, value), L = ordinates, scene.structure.members.L[0]
    labelled: list[tuple[str, complex]] = []
    for piece, k in _peaks(ordinates, scene.is_crowded):
        size, foot = value[piece, k], base[piece, k]
        text, outward = rounded(size), across[piece] * np.sign(size)
        tip = foot + outward * height * abs(size)
        is_level = np.ptp(value[piece]) <= 1e-6 * abs(size)
        ends = [tip + base[piece, end] - foot for end in (0, -1)]
        if any(text == other and abs(tip - place) < 6 for other, place in labelled):
            labelled += [(text, end) for end in ends if is_level]
            continue
        labelled += [(text, place) for place in (ends if is_level else [tip])]
        anchors = [ends[0] + (ends[1] - ends[0]) * t for t in (0.5, 0.3, 0.7)] if is_level else [tip]
        if not is_level and min(x[piece, k], L[member[piece]] - x[piece, k]) < 1e-9 * L[member[piece]]:
            outward += np.exp(1j * np.angle(scene.tips[member[piece]].mean() - foot))  # away from its neighbour's label
        is_extreme = text in (rounded(value.max()), rounded(value.min())) and sum(t == text for t, _ in labelled) <= 2
        scene.canvas.label(text, anchors, outward, BLUE if size > 0 else RED, int(not is_extreme))


def _leading_signs(directions: Floats) -> Floats:
    """Return, for (P, 3) global directions, the sign of each one's first component that is not zero."""
    first = (np.abs(directions) > 1e-6).argmax(axis=1)
    signs: Floats = np.sign(directions[np.arange(len(first)), first])
    return signs


def fill_between(
    canvas: Canvas, base: Points, across: Points, value: Floats, owner: Ints, opacity: float = 0.2
) -> None:
    """Shade a diagram, blue where it is positive and red where negative, and draw its outline.

    base: (P, k), the points on the page that the ordinates stand on.
    across: (P, 1), the step on the page for a value of 1.
    value: (P, k), the ordinates.
    owner: (P,), each piece's member. Consecutive pieces of one member share an outline.
    """
    a, b = value[:, :-1], value[:, 1:]
    crosses = a * b < 0
    if crosses.any():
        # Each piece gains a point at each change of sign, and repeats its last to stay as long as the others.
        place = np.where(crosses, np.arange(a.shape[1]) + a / np.where(crosses, a - b, 1), a.shape[1])
        place = np.sort(place, axis=1)[:, : crosses.sum(axis=1).max()]
        place = np.sort(np.concatenate([place, np.indices(value.shape)[1]], axis=1))
        before = np.minimum(place.astype(int), a.shape[1] - 1)
        rows, fraction = np.arange(len(value))[:, None], place - before
        base = base[rows, before] + np.diff(base)[rows, before] * fraction
        value = value[rows, before] + np.diff(value)[rows, before] * fraction
    for name, colour, part in (("positive", BLUE, np.maximum(value, 0)), ("negative", RED, np.minimum(value, 0))):
        outline = np.concatenate([base[:, :1], base + across * part, base[:, -1:]], axis=1)
        is_visible = np.abs(across * part).max(axis=1) > 0.2
        canvas.draw(Pen(name, 0, "none", fill=colour, opacity=opacity), outline[is_visible])
    curve, continues = base + across * value, np.append(owner[1:] == owner[:-1], False)
    first = np.where(np.roll(continues, 1), np.roll(curve[:, -1], 1), base[:, 0])
    outline = np.column_stack([first, curve, np.where(continues, curve[:, -1], base[:, -1])])
    is_visible = np.abs(outline - base[:, [0, *range(base.shape[1]), -1]]).max(axis=1) > 0.2
    canvas.draw(Pen("diagram", 2, "#3a4656", 1.1), outline[is_visible])


def _peaks(ordinates: _Ordinates, is_crowded: bool) -> list[tuple[int, int]]:
    """Return the (piece, point) indices to label, largest value first.

    They are each member's ends, peaks and both sides of its jumps. A crowded picture gets only the largest few.
    """
    member, _, value = ordinates
    flat, k = value.ravel(), value.shape[1]
    if is_crowded:
        best = np.arange(len(value)) * k + np.abs(value).argmax(axis=1)
        best = best[np.argsort(-np.abs(flat[best]), kind="stable")]
        by_text = {rounded(flat[i], 2): i for i in [*best[200::-1], flat.argmin(), flat.argmax()]}
        chosen = sorted(by_text.values(), key=lambda i: (i not in (flat.argmin(), flat.argmax()), -abs(flat[i])))
        return [divmod(int(i), k) for i in chosen[:_MOST_PEAKS] if flat[i]]
    found, tolerance = [], 1e-11 * np.abs(flat).max()
    for i in np.unique(member):
        places = np.flatnonzero(np.repeat(member == i, k))
        steps = np.diff(flat[places])
        changing = np.flatnonzero(np.abs(steps) > tolerance)
        turns = changing[:-1][np.diff(np.sign(steps[changing])) != 0] + 1
        jumps = changing[(changing % k == k - 1) & (np.abs(steps[changing]) > 1e6 * tolerance)]
        found += places[np.unique([0, len(places) - 1, *turns, *jumps, *(jumps + 1)])].tolist()
    shown = [i for i in found if abs(flat[i]) > 1e-4 * np.abs(flat).max()]
    return [divmod(i, k) for i in sorted(shown, key=lambda i: -abs(flat[i]))[:200]]
