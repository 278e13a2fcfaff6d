"""Collects strokes and labels, and writes them as SVG with one path for each pen."""

import textwrap
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kingpost_engine.drawing.labels import Label, Placed, Points, place
from kingpost_engine.drawing.lettering import FONT_SIZE, one_line, width

INK, GREY, BLUE, RED, GREEN = "#1b1f24", "#626a75", "#1d5fa8", "#b5341f", "#17734a"
MOST_POINTS = 40_000
"""Of one set of lines. More are snapped to a coarser grid, on which those that coincide are drawn once."""
_PADDING = 16
_LINE_HEIGHT = 17


class Pen(NamedTuple):
    name: str
    layer: int
    stroke: str
    width: float = 1.0
    fill: str = "none"
    dashes: str = ""
    opacity: float = 1.0
    """Of the fill."""
    strength: float = 1.0
    """The opacity of the stroke."""


class Canvas:
    def __init__(self, weight: float = 1.0, is_crowded: bool = False) -> None:
        self._weight, self._is_crowded = weight, is_crowded
        self._strokes: dict[Pen, list[Points]] = {}
        self._labels: list[Label] = []
        self.notes: list[str] = []

    def draw(self, pen: Pen, lines: ArrayLike) -> None:
        """One line of k points, or many as (n, k). A pen with a fill closes them."""
        points = np.atleast_2d(np.asarray(lines, dtype=complex))
        if points.size:
            self._strokes.setdefault(pen, []).append(_thinned(points))

    def label(self, text: str, at: complex | Sequence[complex], towards: complex, colour: str, rank: int = 1) -> None:
        anchors = at if isinstance(at, Sequence) else [at]
        self._labels.append(Label(one_line(text, 48), anchors, towards, colour, rank))

    def bounds(self) -> tuple[complex, complex]:
        """The lower left and upper right corners of what has been drawn."""
        return _corners(np.concatenate([[0j][: not self._strokes], *(lines.ravel() for lines in self._all_lines())]))

    def _all_lines(self) -> list[Points]:
        return [lines for strokes in self._strokes.values() for lines in strokes]

    def svg(self, caption: str, title: str | None) -> str:
        placed = list(place(self._labels, self._all_lines(), *self.bounds(), self._is_crowded))
        self.draw(Pen("leaders", 8, GREY, 0.6 / self._weight), [label.leader for label in placed if label.leader])
        for label in placed:
            if label.is_on_ink and self._is_crowded:
                corners = np.array([label.half, label.half.conjugate(), -label.half, -label.half.conjugate()])
                self.draw(Pen("backing", 9, "none", fill="#fff"), label.centre + corners)
        boxes = [label.centre + side * label.half for label in placed for side in (-1, 1)]
        low, high = _corners(np.array([*self.bounds(), *boxes]))
        if len(placed) < len(self._labels) and not self._is_crowded:
            self.notes.append("Some labels are left out for want of room.")
        caption = one_line(caption, 160)
        below = [caption, one_line(title or "", 160), *(one_line(note, 300) for note in self.notes)]
        columns = int(max(high.real - low.real, 460) / 6.8)
        rows = [(row, i == 0) for i, text in enumerate(below) for row in textwrap.wrap(text, columns)]
        across = round(max(high.real - low.real, *(width(row) * (1 + is_bold / 8) for row, is_bold in rows)))
        across, foot = across + 2 * _PADDING, round(high.imag - low.imag) + 2 * _PADDING + FONT_SIZE
        down = foot + _LINE_HEIGHT * len(rows)
        origin = complex((low.real + high.real - across) / 2, high.imag + _PADDING)
        parts = [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{across}" height="{down}" viewBox="0 0 {across} {down}" '
            f'role="img" font-family="Helvetica,Arial,\'DejaVu Sans\',sans-serif" font-size="{FONT_SIZE}" '
            'text-anchor="middle" stroke-linecap="round" stroke-linejoin="round">',
            f"<title>{escape(caption)}</title>",
            f'<rect width="{across}" height="{down}" fill="#fff"/>',
            *(self._path(pen, origin) for pen in sorted(self._strokes, key=lambda pen: pen.layer)),
            '<g class="labels" stroke="#fff" stroke-width="3" paint-order="stroke">',
            *(_text(label, origin) for label in placed),
            '</g><g class="caption">',
        ]
        for i, (row, is_bold) in enumerate(rows):
            look = f'fill="{INK}" font-weight="bold"' if is_bold else f'fill="{GREY}"'
            parts.append(f'<text x="{across / 2:g}" y="{foot + i * _LINE_HEIGHT}" {look}>{escape(row)}</text>')
        return "\n".join([*parts, "</g></svg>\n"])

    def _path(self, pen: Pen, origin: complex) -> str:
        data = []
        for lines in self._strokes[pen]:
            on_page = np.ascontiguousarray(np.round((lines - origin).conj(), 1) + 0.0)
            form = "M" + " ".join(["%g,%g"] * lines.shape[1]) + "Z" * (pen.fill != "none")
            data.append(form * len(lines) % tuple(on_page.view(float).ravel().tolist()))
        look = f'stroke="{pen.stroke}" stroke-width="{max(pen.width * self._weight, 0.4):.2g}" fill="{pen.fill}"'
        look += f' stroke-dasharray="{pen.dashes}"' * bool(pen.dashes)
        look += f' fill-opacity="{pen.opacity:g}"' * (pen.opacity < 1)
        look += f' stroke-opacity="{pen.strength:g}"' * (pen.strength < 1)
        return f'<path class="{pen.name}" {look} d="{"".join(data)}"/>'


def _text(placed: Placed, origin: complex) -> str:
    at = (placed.centre - origin).conjugate() + 0.35j * FONT_SIZE
    return f'<text x="{at.real:.1f}" y="{at.imag:.1f}" fill="{placed.label.colour}">{escape(placed.label.text)}</text>'


def _corners(points: Points) -> tuple[complex, complex]:
    return complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())


def _thinned(lines: Points) -> Points:
    kept, grid = lines, 1.0
    while kept.size > MOST_POINTS and len(kept) > 1:
        cells = np.ascontiguousarray(np.round(kept / grid) + 0j)
        _, first = np.unique(cells.view(f"V{cells[0].nbytes}"), return_index=True)
        kept, grid = kept[np.sort(first)], grid * 1.5
    return kept
