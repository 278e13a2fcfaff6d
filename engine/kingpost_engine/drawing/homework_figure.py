"""The figure of a homework problem: the structure, its loads and its dimensions. It is drawn without a result."""

from collections.abc import Mapping

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.drawing.canvas import GREY, INK, Pen
from kingpost_engine.drawing.loads import draw_loads
from kingpost_engine.drawing.members import draw_structure, name_members, name_nodes
from kingpost_engine.drawing.scene import EDGE_ON, Scene, unit_vector
from kingpost_engine.drawing.subject import Subject
from kingpost_engine.drawing.supports import draw_supports
from kingpost_engine.drawing.text import QuantityFormat
from kingpost_engine.findings import Findings
from kingpost_engine.notation.dimensions import FORCE, FORCE_PER_LENGTH, LENGTH, MOMENT, TEMPERATURE
from kingpost_engine.notation.number_reader import NumberReader

_KINDS = {FORCE: "force", LENGTH: "length", MOMENT: "moment", FORCE_PER_LENGTH: "line_load", TEMPERATURE: "temperature"}
_DIMENSIONS = Pen("dimensions", 1, GREY, 0.8)


def stated_format(subject: Subject, parameters: Mapping[str, str]) -> QuantityFormat:
    """Return a formatter that writes a given value as the statement does, so that 15 ft is not shown as 180 in.

    parameters: the text that the statement has for each parameter, by name.
    """
    model = subject.model
    values = NumberReader(model.units, model.parameters, Findings()).parameters
    stated = []
    for name, wording in parameters.items():
        if (dimension := values[name].dimension) in _KINDS:
            stated.append((_KINDS[dimension], abs(float(values[name].magnitude[0])), wording.lstrip("-−")))
    return QuantityFormat(model.units, 5, stated)


def draw_dimensioned(scene: Scene, case: str | None) -> None:
    """Draw the structure with its names, one case's loads, and a chain of dimensions along each axis."""
    structure, n = scene.structure, scene.structure.freedoms.dimension
    draw_structure(scene)
    draw_supports(scene, is_labelled=True)
    marked = structure.nodes.coordinates[0]
    if case is not None:
        draw_loads(scene, case)
        marked = np.concatenate([marked, _load_points(scene, scene.subject.cases.index(case))])
    names = None
    if scene.is_space:
        # Chains of dimensions cannot say where a point in space is.
        where = (", ".join(f"{x + 0:.5g}" for x in point) for point in structure.nodes.coordinates[0])
        names = [f"{name} ({point})" for name, point in zip(structure.nodes.ids, where, strict=True)]
        scene.canvas.notes.append(scene.format.heading("Nodes are given with their x, y and z", "length") + ".")
    name_nodes(scene, 0, names)
    name_members(scene)
    low, high = scene.canvas.bounds()
    for axis in range(n):
        if abs(scene.axes[axis]) > EDGE_ON:
            _draw_dimension_chain(scene, marked, axis, low, high)


def _load_points(scene: Scene, c: int) -> Floats:
    """Return the (k, 3) global coordinates of the point loads and the ends of partial line loads in case c."""
    members, points, lines = scene.structure.members, scene.structure.loads.points, scene.structure.loads.lines
    at_point, partial = points.case == c, (lines.case == c) & lines.is_partial
    member = np.concatenate([points.member[at_point], np.repeat(lines.member[partial], 2)])
    x = np.concatenate([points.at[0, at_point], lines.extent[0, partial].ravel()])
    marked: Floats = members.start[0, member] + members.axes[0, member, 0] * x[:, None]
    return marked


def _draw_dimension_chain(scene: Scene, marked: Floats, axis: int, low: complex, high: complex) -> None:
    """Dimension the steps between (k, 3) global points along one axis.

    low, high: the corners of the rest of the figure, which the dimension line stays clear of.
    """
    stations = np.unique(marked[:, axis])
    stations = stations[np.diff(stations, prepend=-np.inf) * scene.scale > 1e-6]
    if len(stations) < 2:
        return
    others = [k for k in range(3) if k != axis]
    is_upright = abs(scene.axes[axis].real) < EDGE_ON
    outward = [sign * scene.axes[k] for k in others for sign in (1, -1) if abs(scene.axes[k]) > EDGE_ON]
    level = [side for side in outward if abs(side.real) > EDGE_ON] if scene.is_space else []
    out = unit_vector(max(level or outward, key=lambda side: side.real if is_upright else -side.imag))
    corners = np.tile(marked.min(axis=0), (4, 1))
    corners[[1, 3], others[0]], corners[[2, 3], others[1]] = marked.max(axis=0)[others]
    if scene.is_space and not is_upright:
        corners[:, scene.structure.up] = marked[:, scene.structure.up].min()
    normal = 1j * unit_vector(scene.axes[axis]) * np.sign((out / scene.axes[axis]).imag)
    on_edge = np.tile(corners[(scene.at(corners) / normal).real.argmax()], (len(stations), 1))
    on_edge[:, axis] = stations
    feet = scene.at(on_edge)
    corner = high if is_upright else low
    reach = 70 if scene.is_space else 44 + ((corner - feet[0]) / out).real
    line = feet + reach * out
    scene.canvas.draw(_DIMENSIONS, line[[0, -1]])
    scene.canvas.draw(_DIMENSIONS, line[:, None] + out * np.array([-36 if scene.is_space else -14, 5]))
    scene.canvas.draw(Pen("ticks", 1, INK, 1.3), line[:, None] + np.array([-3 - 3j, 3 + 3j]))
    for step, middle in zip(np.diff(stations), (line[1:] + line[:-1]) / 2, strict=True):
        scene.canvas.label(scene.format(step, "length"), middle, normal, INK, 0)
