"""The picture of an influence line, over its path laid out straight."""

import numpy as np

from kingpost_engine.drawing.canvas import BLUE, INK, RED, Canvas
from kingpost_engine.drawing.diagrams import fill_between
from kingpost_engine.drawing.member_curves import influence_ordinates
from kingpost_engine.drawing.members import MEMBERS
from kingpost_engine.drawing.subject import Subject
from kingpost_engine.drawing.symbols import HOLLOW, THIN
from kingpost_engine.drawing.text import rounded

_WIDTH, _HEIGHT = 620.0, 100.0
_MOST_NAMED = 30


def influence_picture(subject: Subject, name: str) -> str:
    """Return the SVG of one influence line, with its supports, its peaks and the worst positions of any train."""
    structure, line = subject.structure, subject.result["influence_lines"][name]
    request = next(request for request in structure.influence_lines if request.name == name)
    x, value = influence_ordinates(subject, request)
    ends = structure.members.nodes[request.path]
    ends = np.where(request.is_reversed[:, None], ends[:, ::-1], ends)
    nodes, x_scale = np.append(ends[:, 0], ends[-1, 1]), _WIDTH / x[-1]
    places = x_scale * np.append(0, np.cumsum(structure.members.L[0, request.path]))
    largest = max(abs(line[key]["value"]) for key in ("max", "min"))
    y_scale, canvas = 1j * _HEIGHT / (largest or 1), Canvas()

    fill_between(canvas, x_scale * x[None] + 0j, np.array([[y_scale]]), value[None], np.zeros(1, dtype=int))
    canvas.draw(MEMBERS, [0, _WIDTH])
    is_supported = np.isin(nodes, structure.supports.nodes)
    canvas.draw(HOLLOW, places[is_supported, None] + np.array([0, -7 - 12j, 7 - 12j]))
    named = np.flatnonzero(is_supported | (len(nodes) <= _MOST_NAMED))[:_MOST_NAMED]
    canvas.draw(THIN, places[named, None] + np.array([4j, -4j]))
    for i in named:
        canvas.label(structure.nodes.ids[nodes[i]], places[i] - (12j if is_supported[i] else 0), -1j, INK, 2)
    for key, sign, colour in (("max", 1, BLUE), ("min", -1, RED)):
        peak = line[key]
        if sign * peak["value"] > 1e-9 * largest:
            text = f"{rounded(peak['value'])} at {subject.format(peak['x'], 'length')}"
            canvas.label(text, x_scale * peak["x"] + y_scale * peak["value"], sign * 1j, colour, 0)

    asked = subject.model.output.influence_lines[name]
    at = f"{asked.at:.12g}" if isinstance(asked.at, float) else asked.at
    section = "" if at is None else f" at {at}"
    load = f"in {asked.direction}" if asked.direction else "downward"
    canvas.notes.append(f"{asked.of}{section}, for a unit load {load} along {subject.format(x[-1], 'length')}.")
    for key, worst in line.get("train", {}).items():
        front = subject.format(worst["x"], "length")
        canvas.notes.append(f"Train {key} {rounded(worst['value'])}, heading {worst['heading']}, front at {front}.")
    return canvas.svg(f"Influence line: {name}", subject.title)
