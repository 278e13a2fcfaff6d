"""Arrows, springs and ground, in pixels."""

import numpy as np
from numpy.typing import ArrayLike

from kingpost_engine.drawing.canvas import GREY, INK, Canvas, Pen
from kingpost_engine.drawing.labels import Points
from kingpost_engine.drawing.scene import EDGE_ON, Scene, Spot, unit

THIN = Pen("symbols", 4, INK, 1.1)
HOLLOW = Pen("hollow", 4, INK, 1.2, "#fff")


def circles(centres: ArrayLike, radius: float) -> Points:
    points: Points = np.reshape(centres, (-1, 1)) + radius * np.exp(2j * np.pi * np.arange(12) / 12)
    return points


def arrows(canvas: Canvas, pen: Pen, tails: ArrayLike, tips: ArrayLike, head: float) -> None:
    tail, tip = np.ravel(tails), np.ravel(tips)
    tail, tip = (end[np.abs(tip - tail) > 0.8 * head] for end in (tail, tip))
    way = head * (tip - tail) / np.abs(tip - tail)
    canvas.draw(pen, np.stack([tail, tip - 0.8 * way], axis=1))
    heads = Pen(f"{pen.name}-heads", pen.layer, "none", fill=pen.stroke)
    canvas.draw(heads, tip[:, None] + way[:, None] * np.array([0, -1 + 0.36j, -1 - 0.36j]))


def force(
    scene: Scene, pen: Pen, spot: Spot, vector: Points, is_below: bool = False, heads: int = 1
) -> tuple[complex, complex]:
    """An arrow along a unit vector, pushing or pulling as there is room. Gives its far end and the way there."""
    canvas, size, at, on_page = scene.canvas, scene.size, spot.at, complex(vector @ scene.axes)
    if abs(on_page) < EDGE_ON:
        canvas.draw(pen._replace(fill="#fff"), circles(at, 7 * size))
        if vector @ scene.to_reader > 0:
            canvas.draw(pen._replace(layer=pen.layer + 1), circles(at, size))
        else:
            canvas.draw(pen._replace(layer=pen.layer + 1), at + 4 * size * np.outer([1 + 1j, 1 - 1j], [-1, 1]))
        return at + 6 * size * (1 + 1j), 1 + 1j
    way = unit(on_page)
    side = spot.freest(*((way, -way) if is_below and way.imag < -0.9 else (-way, way)), enough=28)
    near = at + 5 * size * side
    if spot.clearance(side) < 10:
        near += 11 * size * spot.freest(*sorted([1j * way, -1j * way], key=lambda across: across.imag), enough=0)
    spot.taken.append(side)
    far = near + (50 if heads == 1 else 62) * size * side
    tail, tip = (near, far) if side == way else (far, near)
    arrows(canvas, pen, [tail] * heads, tip - 8 * size * way * np.arange(heads), 10 * size)
    return far, side


def couple(scene: Scene, pen: Pen, spot: Spot, vector: Points) -> tuple[complex, complex]:
    """A curved arrow about an axis that points at the reader, and otherwise a double-headed one along it."""
    if abs(vector @ scene.axes) >= EDGE_ON:
        return force(scene, pen, spot, vector, heads=2)
    middle = spot.freest(*np.exp(1j * np.pi / 4 * np.array([2, 4, 0, 3, 1, 6, 5, 7])), enough=90)
    turns = np.exp(1j * np.sign(vector @ scene.to_reader) * np.linspace(-1.3, 1.3, 16))
    arc = spot.at + 24 * scene.size * middle * turns
    scene.canvas.draw(pen, arc[:-1])
    arrows(scene.canvas, pen, arc[-3], arc[-3] + 10 * scene.size * unit(arc[-1] - arc[-3]), 10 * scene.size)
    return spot.at + 24 * scene.size * middle, middle


def zigzag(start: complex, end: complex, size: float) -> Points:
    way, coil = unit(end - start), min(0.7 * abs(end - start), 44 * size)
    teeth = coil * np.array([-6, -5, -3, -1, 1, 3, 5, 6]) / 12 + 5.5j * size * np.array([0, 1, -1, 1, -1, 1, -1, 0])
    return np.array([start, *((start + end) / 2 + way * teeth), end])


def spiral(at: complex, way: complex, radius: float) -> Points:
    """It ends at this radius, this way from its centre."""
    t = np.linspace(0, 1, 40)
    points: Points = at + radius * way * t * np.exp(4j * np.pi * t)
    return points


def ground(canvas: Canvas, at: complex, way: complex, size: float, half: float = 14) -> None:
    """A line square to `way`, hatched on the far side."""
    canvas.draw(Pen("ground", 4, INK, 1.5), at + way * size * half * np.array([1j, -1j]))
    feet = 1j * np.arange(5 - half, half + 1, 4.6)[:, None] + np.array([0, 6 - 5j])
    canvas.draw(Pen("hatching", 3, GREY, 0.9), at + way * size * feet)


def triad(scene: Scene) -> None:
    """The global axes of a space model, beside what has been drawn."""
    low, _ = scene.canvas.bounds()
    origin = low - 56 + 14j
    for name, axis in zip("xyz", scene.axes, strict=True):
        if abs(axis) > EDGE_ON:
            arrows(scene.canvas, Pen("axes", 4, GREY), origin, origin + 30 * axis, 6)
            scene.canvas.label(name, origin + 30 * axis, axis, GREY, 0)
