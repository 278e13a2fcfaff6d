"""The symbols of supports, in their own axes and on the side where there is room."""

import numpy as np

from kingpost_engine.drawing.canvas import GREY, INK, Pen
from kingpost_engine.drawing.labels import Points
from kingpost_engine.drawing.scene import EDGE_ON, Scene, unit
from kingpost_engine.drawing.symbols import HOLLOW, THIN, circles, ground, spiral, zigzag

_MOST_SUPPORTS = 600


def draw_supports(scene: Scene, is_labelled: bool = False) -> None:
    supports, n = scene.structure.supports, scene.structure.freedoms.dimension
    if len(supports.nodes) > _MOST_SUPPORTS:
        scene.canvas.draw(HOLLOW, scene.nodes[supports.nodes, None] + np.array([0, -2 - 4j, 2 - 4j]))
        scene.canvas.notes.append("Every kind of support is drawn as a triangle.")
        return
    for i, node in enumerate(supports.nodes.tolist()):
        axes = supports.T[0, i, :n, :n] @ scene.axes[:n]
        (_in_space if scene.is_space else _in_plane)(scene, node, axes, supports.fixed[i].tolist())
        _springs(scene, i, axes, is_labelled)
        if is_labelled and not scene.is_crowded and (words := _in_words(scene, i)):
            scene.canvas.label(words, scene.nodes[node] - 26j * scene.size, -1j, GREY, 2)


def _in_words(scene: Scene, i: int) -> str:
    """What the symbol cannot show."""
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
    ways = [sign * unit(axis) for axis in axes for sign in (-1, 1)]
    return sorted(ways, key=lambda way: (round(way.imag, 6), way.real))


def _in_plane(scene: Scene, node: int, axes: Points, fixed: list[bool]) -> None:
    canvas, at, size = scene.canvas, scene.nodes[node], scene.size
    held = [axis for axis, is_held in zip(axes, fixed, strict=False) if is_held]
    is_clamped, rolls = fixed[-1], len(held) < len(axes)
    if not held:
        if is_clamped:
            canvas.draw(HOLLOW, at + 6 * size * np.array([1 + 1j, 1 - 1j, -1 - 1j, -1 + 1j]))
        return
    ways = _lowest_first(*held)
    # A pin that everything hangs from belongs on the ceiling.
    enough = 50 if rolls or at.imag < scene.nodes.imag.max() - 1 or scene.is_space else 75
    way = (
        scene.spot(node).freest(*ways)
        if is_clamped
        else scene.spot(node).freest(ways[0], ways[-1], *ways, enough=enough)
    )
    scene.spot(node).taken.append(way)
    depth = 0 if is_clamped else 13 if rolls else 17
    if not is_clamped:
        canvas.draw(HOLLOW, at + way * size * np.array([0, depth + 10j, depth - 10j]))
    elif rolls:
        canvas.draw(Pen("plates", 4, INK, 2.4), at + way * size * np.array([12j, -12j]))
    if rolls:
        canvas.draw(HOLLOW, circles(at + way * size * (depth + 3.4 + np.array([5.5j, -5.5j])), 3 * size))
    ground(canvas, at + way * size * (depth + 6.8 * rolls), way, size, 16)


def _in_space(scene: Scene, node: int, axes: Points, fixed: list[bool]) -> None:
    canvas, at, size = scene.canvas, scene.nodes[node], scene.size
    if all(fixed):
        normal = max(
            range(3), key=lambda k: max((abs((axes[k] / way).real) for way in scene.spot(node).taken), default=0)
        )
        normal = scene.structure.up if scene.spot(node).clearance(1j) < 5 else normal
        a, b = 12 * size * np.delete(axes, normal)
        canvas.draw(Pen("bases", 2, INK, 1.2, "#b9bfc7"), at + np.array([a + b, a - b, -a - b, b - a]))
    elif all(fixed[:3]):
        _in_plane(scene, node, np.array([1, 1j]), [True, True, False])
    else:
        for axis in axes[np.array(fixed[:3]) & (np.abs(axes) > EDGE_ON)]:
            way = scene.spot(node).freest(*_lowest_first(axis), enough=30)
            scene.spot(node).taken.append(way)
            canvas.draw(THIN, [at, at + 22 * size * way])
            canvas.draw(HOLLOW, circles(at + 19 * size * way, 2.6 * size))
            ground(canvas, at + 22 * size * way, way, size, 7)


def _springs(scene: Scene, i: int, axes: Points, is_labelled: bool) -> None:
    supports, canvas, size = scene.structure.supports, scene.canvas, scene.size
    node = int(supports.nodes[i])
    at = scene.nodes[node]
    for k in np.flatnonzero(supports.sprung[i]):
        if k < len(axes):
            way = scene.spot(node).freest(*_lowest_first(axes[k]), enough=40)
            foot = at + 42 * size * way
            canvas.draw(THIN, zigzag(at, foot, size))
        else:
            way = scene.spot(node).freest(*_lowest_first(1 + 1j, 1 - 1j))
            foot = at + 28 * size * way
            canvas.draw(THIN, [*spiral(at, way, 13 * size), foot])
        scene.spot(node).taken.append(way)
        ground(canvas, foot, way, size, 10)
        if is_labelled and not scene.is_crowded:
            stiffness = scene.letter(supports.k[0, i, k], "line_load" if k < len(axes) else "turning_stiffness")
            name = f"k {scene.structure.freedoms.names[k]}" if scene.is_space else "k"
            canvas.label(f"{name} = {stiffness}", foot + 6 * size * way, way, GREY, 2)
