"""Drawing of one case's loads and reactions. An arrow shows the direction, and its label the size."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.drawing.canvas import GREEN, RED, Pen
from kingpost_engine.drawing.members import label_member
from kingpost_engine.drawing.scene import EDGE_ON, Scene, Spot, unit_vector
from kingpost_engine.drawing.symbols import draw_arrows, draw_force, draw_moment
from kingpost_engine.drawing.text import rounded
from kingpost_schemas.loads import DistributedLoad, Load

LOADS = Pen("loads", 7, RED, 1.7)
LINE_LOADS = Pen("line-loads", 2, RED, 1.0)
REACTIONS = Pen("reactions", 7, GREEN, 2.0)
_MOST_ARROWS = 500
_MOST_LINE_LOADS = 600
_MOST_VALUES = 8
"""The most values of each kind of load that are labelled in a crowded picture."""


class _Labeller:
    """A writer of one kind of load's labels. In a crowded picture it writes only the first few texts, once each."""

    def __init__(self, scene: Scene, colour: str) -> None:
        self._scene, self._colour, self._seen = scene, colour, set[str]()

    def wants(self, text: str) -> bool:
        """Return whether this text should be written, and remember it."""
        is_new = text not in self._seen and len(self._seen) < _MOST_VALUES
        self._seen.add(text)
        return is_new or not self._scene.is_crowded

    def __call__(self, text: str, at: complex | list[complex], towards: complex) -> None:
        if self.wants(text):
            self._scene.canvas.label(text, at, towards, self._colour, 0)


def draw_loads(scene: Scene, case: str) -> None:
    """Draw every load of a case. Temperatures, misfits and settlements are labels, and self-weight is a note."""
    structure, c = scene.structure, scene.subject.cases.index(case)
    _draw_line_loads(scene, c)
    _note_self_weight(scene, c)
    nodal = structure.loads.nodal[0, :, c].reshape(len(scene.nodes), -1)
    places = [(scene.spot(node), np.eye(3), nodal[node]) for node in np.flatnonzero(nodal.any(axis=1))]
    points, spots = structure.loads.points, dict[complex, Spot]()
    for row in np.flatnonzero(points.case == c).tolist():
        i, values = points.member[row], points.values[0, row]
        axes = structure.members.axes[0, i]
        if getattr(structure.loads.source_of(points, row), "axes", "global") == "global":
            axes, values = np.eye(3), structure.freedoms.transformation(axes).T @ values
        at, run = complex(scene.along(i, points.at[0, row])), unit_vector(scene.member_axes[i, 0])
        places.append((spots.setdefault(at, Spot(at, [run, -run])), axes, values))
    _draw_concentrated(scene, LOADS, places, 0)
    _label_strains(scene, c)
    _label_settlements(scene, c)


def draw_reactions(scene: Scene, case: str) -> None:
    """Draw the reactions of a solved case, each in its support's own axes."""
    structure, n = scene.structure, scene.structure.freedoms.dimension
    reactions, places = scene.subject.result["cases"][case]["reactions"], []
    for node, T in zip(structure.supports.nodes.tolist(), structure.supports.T[0], strict=True):
        reaction, axes = reactions[structure.nodes.ids[node]], np.eye(3)
        axes[:n, :n] = T[:n, :n]
        values = np.array([reaction.get("local", reaction)[name] for name in structure.freedoms.forces])
        places.append((scene.spot(node), axes, values))
    _draw_concentrated(scene, REACTIONS, places, scene.subject.round_off(case))


def _direction(load: Load, axes: Floats, values: Floats) -> tuple[Floats, str]:
    """Return the global direction (3,) and the name of the axis of a line load with local `values` (dimension, 2).

    A kind of load that states no direction is drawn along its larger end.
    """
    if isinstance(load, DistributedLoad):
        k = "xyz".index(load.direction)
        return axes[k] if load.axes == "local" else np.eye(3)[k], load.direction
    vector = values[:, np.linalg.norm(values, axis=0).argmax()] @ axes[: len(values)]
    k = int(np.abs(vector).argmax())
    return np.sign(vector[k]) * vector / (np.linalg.norm(vector) or 1), "xyz"[k]


def _draw_concentrated(scene: Scene, pen: Pen, places: Sequence[tuple[Spot, Floats, Floats]], round_off: float) -> None:
    """Draw an arrow for each force and moment above `round_off`.

    places: each spot with its (3, 3) axes, as rows in global axes, and its (d,) forces and moments in those axes.
    """
    freedoms = scene.structure.freedoms
    label_force, label_moment = _Labeller(scene, pen.stroke), _Labeller(scene, pen.stroke)
    sizes = np.abs([values for *_, values in places]).reshape(-1, freedoms.count)
    sizes /= freedoms.dof_scales(scene.structure.typical_length)
    found = np.argwhere(sizes > np.maximum(round_off, 1e-12 * sizes.max(axis=1, keepdims=True)))
    # Ties are scattered, so that leaving some out does not leave one part of the structure bare.
    found = found[np.lexsort((found[:, 0] * 0.618034 % 1, -sizes[tuple(found.T)], freedoms.is_rotation[found[:, 1]]))]
    if len(found) > _MOST_ARROWS:
        scene.canvas.notes.append(f"Only {_MOST_ARROWS:,} of {len(found):,} arrows are drawn, largest forces first.")
    for i, k in found[:_MOST_ARROWS].tolist():
        spot, axes, values = places[i]
        vector = np.sign(values[k]) * axes[freedoms.among_six[k] % 3]
        if freedoms.is_rotation[k]:
            label_moment(scene.format(abs(values[k]), "moment"), *draw_moment(scene, pen, spot, vector))
        else:
            end, way = draw_force(scene, pen, spot, vector, is_below=pen is REACTIONS)
            label_force(scene.format(abs(values[k]), "force"), end, way)


def _draw_line_loads(scene: Scene, c: int) -> None:
    """Draw the distributed loads of case c as rows of arrows, or only label those that are seen end on."""
    lines, size, n = scene.structure.loads.lines, scene.size, scene.structure.freedoms.dimension
    rows, label = np.flatnonzero((lines.case == c) & ~lines.is_per_area), _Labeller(scene, RED)
    largest = np.linalg.norm(lines.values[0, rows], axis=1).max(initial=0)
    if are_too_many := len(rows) > _MOST_LINE_LOADS:
        loaded = scene.along(lines.member[rows, None], lines.extent[0, rows])
        scene.draw_members(LOADS._replace(name="loaded", width=2.4), lines.member[rows], loaded)
        scene.canvas.notes.append("Members in red carry line loads.")
    # The loads drawn so far on each member, as (start, end, side, height), so that the next is drawn above them.
    stacks: dict[int, list[tuple[float, float, complex, float]]] = defaultdict(list)
    for row in rows[:_MOST_LINE_LOADS].tolist():
        i, (a, b) = int(lines.member[row]), lines.extent[0, row]
        load, axes = scene.structure.loads.source_of(lines, row), scene.structure.members.axes[0, i]
        direction, axis = _direction(load, axes, lines.values[0, row])
        local = axes @ direction
        w = local[:n] @ lines.values[0, row]
        if not w.any():
            continue
        height = size * (14 + 16 * np.abs(w).max() / largest)
        remark = ""
        if isinstance(load, DistributedLoad) and load.axes == "projected":
            w, remark = w / np.hypot(local[1], local[2]), " (projected)"
        sign = np.sign(w[np.abs(w).argmax()])
        w, way, (start, end) = sign * w, complex(sign * direction @ scene.axes), scene.along(i, np.array([a, b]))
        left, right = w[::-1] if (end - start).real < -1e-6 else w
        text = scene.format(right, "line_load") + remark
        if not np.isclose(w[0], w[1], atol=0):
            text = f"{rounded(left, scene.format.digits)} to {text}"
        if are_too_many or abs(way) < EDGE_ON or abs(end - start) < 1e-6:
            label(f"{text} in {'+' if sign > 0 else '−'}{axis}", (start + end) / 2, 1j)
            continue
        way, run = unit_vector(way), unit_vector(end - start)
        is_along = abs((way / run).imag) < 0.2
        out = 1j * run if is_along else -way
        below = [top for low, high, side, top in stacks[i] if low < b and a < high and (side / out).real > 0.3]
        lift = max(below, default=0) + 2.5 * size
        t = np.linspace(0, 1, max(2, round(abs(end - start) / (22 * size)) + 1))
        feet = start + (end - start) * t + out * lift
        if is_along:
            height, tops = 9 * size, feet + 6 * size * out
            middles = (tops[1:] + tops[:-1]) / 2
            half = 8 * size * way * np.sign(w[0] + (w[1] - w[0]) * (t[1:] + t[:-1]) / 2)
            draw_arrows(scene.canvas, LINE_LOADS, middles - half, middles + half, 6 * size)
        else:
            tops = feet + out * height * (w[0] + (w[1] - w[0]) * t) / w.max()
            draw_arrows(scene.canvas, LINE_LOADS, tops, feet, 6.5 * size)
            outline = Pen("line-load-areas", 0, "none", fill=RED, opacity=0.07)
            scene.canvas.draw(outline, [feet[0], tops[0], tops[-1], feet[-1]])
            scene.canvas.draw(LINE_LOADS, tops[[0, -1]])
        stacks[i].append((a, b, out, lift + height + 20 * size))
        across = 1j * run * np.sign((out / run).imag)
        label(text, [tops[0] + (tops[-1] - tops[0]) * place for place in (0.5, 0.35, 0.65, 0.2, 0.8)], across)


def _note_self_weight(scene: Scene, c: int) -> None:
    """Add a note with the factor on self-weight in case c, found from the member of the heaviest material."""
    structure, lines = scene.structure, scene.structure.loads.lines
    rows = np.flatnonzero(lines.is_per_area & (lines.case == c))
    if lines.values[0, rows].any():
        i = lines.member[rows][structure.members.unit_weight[0, lines.member[rows]].argmax()]
        up = structure.members.axes[0, i, : structure.freedoms.dimension, structure.up]
        factor = -lines.values[0, rows[lines.member[rows] == i], :, 0].sum(axis=0) @ up
        factor /= structure.members.unit_weight[0, i]
        scene.canvas.notes.append(f"Self-weight × {rounded(factor)} acts too, and is not drawn.")


def _label_strains(scene: Scene, c: int) -> None:
    strains, members, label = scene.structure.loads.strains, scene.structure.members, _Labeller(scene, RED)
    for row in np.flatnonzero(strains.case == c).tolist():
        i, load, texts = strains.member[row], scene.structure.loads.source_of(strains, row), []
        for name, profile in zip(("ΔT", "ΔTy", "ΔTz"), strains.values[0, row], strict=False):
            if profile.any() and load.kind != "temperature":
                misfit = profile[0] * members.L[0, i]
                texts.append(f"{scene.format(abs(misfit), 'length')} too {'long' if misfit > 0 else 'short'}")
            elif profile.any():
                *first, last = (profile[:1] if np.ptp(profile) == 0 else profile) / members.alpha[0, i]
                texts.append(f"{name} = " + ", ".join([*map(rounded, first), scene.format(last, "temperature")]))
        for text in filter(label.wants, texts):
            label_member(scene, i, text, RED, 0, side=1j)


def _label_settlements(scene: Scene, c: int) -> None:
    structure, label = scene.structure, _Labeller(scene, RED)
    settlements = structure.loads.settlements[0, ..., c]
    for i in np.flatnonzero(settlements.any(axis=1)):
        amounts = [
            f"{dof} = {scene.format(amount, 'length' if dof.startswith('u') else 'rotation')}"
            for dof, amount in zip(structure.freedoms.names, settlements[i], strict=True)
            if amount
        ]
        at = scene.nodes[structure.supports.nodes[i]] - 26j * scene.size
        for first in range(0, len(amounts), 2):
            label("moves " + ", ".join(amounts[first : first + 2]), at, -1j)
