"""The symbols that pictures share: arrows, springs, hatched ground and the global axes. Sizes are in pixels."""

import numpy as np
from numpy.typing import ArrayLike

from kingpost_engine.drawing.canvas import GREY, INK, Canvas, Pen
from kingpost_engine.drawing.label_placement import Points
from kingpost_engine.drawing.scene import EDGE_ON, Scene, Spot, unit_vector

THIN = Pen("symbols", 4, INK, 1.1)
HOLLOW = Pen("hollow", 4, INK, 1.2, "#fff")


def circles(centres: ArrayLike, radius: float) -> Points:
    """Return (n, 12) points that outline a circle around each of n centres."""
    points: Points = np.reshape(centres, (-1, 1)) + radius * np.exp(2j * np.pi * np.arange(12) / 12)
    return points


def draw_arrows(canvas: Canvas, pen: Pen, tails: ArrayLike, tips: ArrayLike, head: float) -> None:
    """Draw an arrow from each tail to its tip, with a head `head` pixels long. Any that is too short is left out."""
    tail, tip = np.ravel(tails), np.ravel(tips)
    tail, tip = (end[np.abs(tip - tail) > 0.8 * head] for end in (tail, tip))
    direction = head * (tip - tail) / np.abs(tip - tail)
    canvas.draw(pen, np.stack([tail, tip - 0.8 * direction], axis=1))
    heads = Pen(f"{pen.name}-heads", pen.layer, "none", fill=pen.stroke)
    canvas.draw(heads, tip[:, None] + direction[:, None] * np.array([0, -1 + 0.36j, -1 - 0.36j]))


def draw_force(
    scene: Scene, pen: Pen, spot: Spot, vector: Points, is_below: bool = False, heads: int = 1
) -> tuple[complex, complex]:
    """Draw an arrow along a (3,) global unit vector, pushing or pulling at the spot, whichever has more room.

    One that points at the reader is a circled dot, and one that points away a circled cross. `is_below` prefers a
    downward arrow under the spot. Return the point and the direction for its label.
    """
    canvas, size, at, on_page = scene.canvas, scene.size, spot.at, complex(vector @ scene.axes)
    if abs(on_page) < EDGE_ON:
        canvas.draw(pen._replace(fill="#fff"), circles(at, 7 * size))
        dot, cross = circles(at, size), at + 4 * size * np.outer([1 + 1j, 1 - 1j], [-1, 1])
        canvas.draw(pen._replace(layer=pen.layer + 1), dot if vector @ scene.to_reader > 0 else cross)
        return at + 6 * size * (1 + 1j), 1 + 1j
    along = unit_vector(on_page)
    preferred = along if is_below and along.imag < -0.9 else -along
    side = spot.clearest(preferred, -preferred, enough=28)
    near = at + 5 * size * side
    if spot.clearance(side) < 10:
        near += 11 * size * spot.clearest(*sorted([1j * along, -1j * along], key=lambda side: side.imag), enough=0)
    spot.taken.append(side)
    far = near + (50 if heads == 1 else 62) * size * side
    tail, tip = (near, far) if side == along else (far, near)
    draw_arrows(canvas, pen, [tail] * heads, tip - 8 * size * along * np.arange(heads), 10 * size)
    return far, side


def draw_moment(scene: Scene, pen: Pen, spot: Spot, vector: Points) -> tuple[complex, complex]:
    """Draw a moment about a (3,) global unit vector, and return the point and the direction for its label.

    It is a curved arrow if the axis is square to the page, and otherwise a double-headed arrow along the axis.
    """
    if abs(vector @ scene.axes) >= EDGE_ON:
        return draw_force(scene, pen, spot, vector, heads=2)
    middle = spot.clearest(*np.exp(1j * np.pi / 4 * np.array([2, 4, 0, 3, 1, 6, 5, 7])), enough=90)
    turns = np.exp(1j * np.sign(vector @ scene.to_reader) * np.linspace(-1.3, 1.3, 16))
    arc = spot.at + 24 * scene.size * middle * turns
    scene.canvas.draw(pen, arc[:-1])
    draw_arrows(scene.canvas, pen, arc[-3], arc[-3] + 10 * scene.size * unit_vector(arc[-1] - arc[-3]), 10 * scene.size)
    return spot.at + 24 * scene.size * middle, middle


def zigzag(start: complex, end: complex, size: float) -> Points:
    """Return the points of an axial spring between two points. `size` scales its coils."""
    direction, coil = unit_vector(end - start), min(0.7 * abs(end - start), 44 * size)
    teeth = coil * np.array([-6, -5, -3, -1, 1, 3, 5, 6]) / 12 + 5.5j * size * np.array([0, 1, -1, 1, -1, 1, -1, 0])
    return np.array([start, *((start + end) / 2 + direction * teeth), end])


def spiral(at: complex, direction: complex, radius: float) -> Points:
    """Return the points of a rotational spring centred on `at`, which ends at `radius` in this direction."""
    t = np.linspace(0, 1, 40)
    points: Points = at + radius * direction * t * np.exp(4j * np.pi * t)
    return points


def draw_ground(canvas: Canvas, at: complex, direction: complex, size: float, half_width: float = 14) -> None:
    """Draw a line through `at`, square to the direction and hatched on its far side."""
    canvas.draw(Pen("ground", 4, INK, 1.5), at + direction * size * half_width * np.array([1j, -1j]))
    hatching = 1j * np.arange(5 - half_width, half_width + 1, 4.6)[:, None] + np.array([0, 6 - 5j])
    canvas.draw(Pen("hatching", 3, GREY, 0.9), at + direction * size * hatching)


def draw_global_axes(scene: Scene) -> None:
    """Draw the global axes of a space model, to the left of what has been drawn."""
    low, _ = scene.canvas.bounds()
    origin = low - 56 + 14j
    for name, axis in zip("xyz", scene.axes, strict=True):
        if abs(axis) > EDGE_ON:
            draw_arrows(scene.canvas, Pen("axes", 4, GREY), origin, origin + 30 * axis, 6)
            scene.canvas.label(name, origin + 30 * axis, axis, GREY, 0)
