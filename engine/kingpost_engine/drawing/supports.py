"""The symbols of supports, drawn in their own axes and on the side of the node where there is room."""

import numpy as np

from kingpost_engine.drawing.canvas import GREY, INK, Pen
from kingpost_engine.drawing.label_placement import Points
from kingpost_engine.drawing.scene import EDGE_ON, Scene, Spot, unit_vector
from kingpost_engine.drawing.symbols import HOLLOW, THIN, circles, draw_ground, spiral, zigzag

_MOST_SUPPORTS = 600


def draw_supports(scene: Scene, is_labelled: bool = False) -> None:
    """Draw every support. With `is_labelled`, add spring stiffnesses and whatever a symbol cannot show."""
    supports, n = scene.structure.supports, scene.structure.freedoms.dimension
    if len(supports.nodes) > _MOST_SUPPORTS:
        scene.canvas.draw(HOLLOW, scene.nodes[supports.nodes, None] + np.array([0, -2 - 4j, 2 - 4j]))
        scene.canvas.notes.append("Every kind of support is drawn as a triangle.")
        return
    draw_symbol = _draw_space_support if scene.is_space else _draw_plane_support
    for i, node in enumerate(supports.nodes.tolist()):
        axes = supports.T[0, i, :n, :n] @ scene.axes[:n]
        draw_symbol(scene, scene.spot(node), axes, supports.fixed[i].tolist())
        _draw_support_springs(scene, i, axes, is_labelled)
        if is_labelled and not scene.is_crowded and (words := _describe_support(scene, i)):
            scene.canvas.label(words, scene.nodes[node] - 26j * scene.size, -1j, GREY, 2)


def _describe_support(scene: Scene, i: int) -> str:
    """Describe what the symbol of support i cannot show: one-way action, the freedoms held, or its angle."""
    supports, names = scene.structure.supports, scene.structure.freedoms.names
    words = [
        f"{dof} {'+' if sign > 0 else '−'} only" for dof, sign in zip(names, supports.only[i], strict=True) if sign
    ]
    if scene.is_space and supports.fixed[i, 3:].any() and not supports.fixed[i].all():
        words.append("holds " + " ".join(dof for dof, held in zip(names, supports.fixed[i], strict=True) if held))
    if len(names) == 3 and supports.is_inclined[i]:
        words.append(f"at {np.degrees(np.arctan2(supports.T[0, i, 0, 1], supports.T[0, i, 0, 0])):.4g}°")
    return ", ".join(words)


def _lowest_first(*axes: complex) -> list[complex]:
    """Return both unit directions along each of these axes on the page, the most downward first."""
    sides = [sign * unit_vector(axis) for axis in axes for sign in (-1, 1)]
    return sorted(sides, key=lambda side: (round(side.imag, 6), side.real))


def _draw_plane_support(scene: Scene, spot: Spot, axes: Points, fixed: list[bool]) -> None:
    """Draw a pin, roller, fixed end or slider. `axes` are the support's on the page; `fixed` is by freedom."""
    canvas, at, size = scene.canvas, spot.at, scene.size
    held = [axis for axis, is_held in zip(axes, fixed, strict=False) if is_held]
    is_clamped, rolls = fixed[-1], len(held) < len(axes)
    if not held:
        if is_clamped:
            canvas.draw(HOLLOW, at + 6 * size * np.array([1 + 1j, 1 - 1j, -1 - 1j, -1 + 1j]))
        return
    sides = _lowest_first(*held)
    # A pin at the top of the structure needs more clearance below it, or else it is drawn above its node.
    enough = 50 if rolls or at.imag < scene.nodes.imag.max() - 1 or scene.is_space else 75
    if is_clamped:
        side, depth = spot.clearest(*sides), 0
    else:
        side, depth = spot.clearest(sides[0], sides[-1], *sides, enough=enough), 13 if rolls else 17
        canvas.draw(HOLLOW, at + side * size * np.array([0, depth + 10j, depth - 10j]))
    spot.taken.append(side)
    if is_clamped and rolls:
        canvas.draw(Pen("plates", 4, INK, 2.4), at + side * size * np.array([12j, -12j]))
    if rolls:
        canvas.draw(HOLLOW, circles(at + side * size * (depth + 3.4 + np.array([5.5j, -5.5j])), 3 * size))
    draw_ground(canvas, at + side * size * (depth + 6.8 if rolls else depth), side, size, 16)


def _draw_space_support(scene: Scene, spot: Spot, axes: Points, fixed: list[bool]) -> None:
    """Draw a base plate if all is fixed, a pin if every translation is, or else a link along each fixed axis."""
    canvas, at, size = scene.canvas, spot.at, scene.size
    if all(fixed):
        normal = max(range(3), key=lambda k: max((abs((axes[k] / taken).real) for taken in spot.taken), default=0))
        normal = scene.structure.up if spot.clearance(1j) < 5 else normal
        a, b = 12 * size * np.delete(axes, normal)
        canvas.draw(Pen("bases", 2, INK, 1.2, "#b9bfc7"), at + np.array([a + b, a - b, -a - b, b - a]))
    elif all(fixed[:3]):
        _draw_plane_support(scene, spot, np.array([1, 1j]), [True, True, False])
    else:
        for axis in axes[np.array(fixed[:3]) & (np.abs(axes) > EDGE_ON)]:
            side = spot.clearest(*_lowest_first(axis), enough=30)
            spot.taken.append(side)
            canvas.draw(THIN, [at, at + 22 * size * side])
            canvas.draw(HOLLOW, circles(at + 19 * size * side, 2.6 * size))
            draw_ground(canvas, at + 22 * size * side, side, size, 7)


def _draw_support_springs(scene: Scene, i: int, axes: Points, is_labelled: bool) -> None:
    supports, canvas, size = scene.structure.supports, scene.canvas, scene.size
    spot = scene.spot(supports.nodes[i])
    for k in np.flatnonzero(supports.sprung[i]):
        if k < len(axes):
            side = spot.clearest(*_lowest_first(axes[k]), enough=40)
            foot = spot.at + 42 * size * side
            canvas.draw(THIN, zigzag(spot.at, foot, size))
        else:
            side = spot.clearest(*_lowest_first(1 + 1j, 1 - 1j))
            foot = spot.at + 28 * size * side
            canvas.draw(THIN, [*spiral(spot.at, side, 13 * size), foot])
        spot.taken.append(side)
        draw_ground(canvas, foot, side, size, 10)
        if is_labelled and not scene.is_crowded:
            stiffness = scene.format(supports.k[0, i, k], "line_load" if k < len(axes) else "turning_stiffness")
            name = f"k {scene.structure.freedoms.names[k]}" if scene.is_space else "k"
            canvas.label(f"{name} = {stiffness}", foot + 6 * size * side, side, GREY, 2)
