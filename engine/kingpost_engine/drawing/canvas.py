"""A surface that collects lines and labels, and writes them as SVG with one path for each pen.

Throughout this package a point on the page is a complex number x + iy, in pixels, with y up. So multiplying by a unit
complex number turns a shape, and `1j * direction` is a quarter turn counterclockwise.
"""

import textwrap
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kingpost_engine.drawing.label_placement import Label, PlacedLabel, Points, place_labels
from kingpost_engine.drawing.text import FONT_SIZE, one_line, text_width

INK, GREY, BLUE, RED, GREEN = "#1b1f24", "#626a75", "#1d5fa8", "#b5341f", "#17734a"
MOST_POINTS = 40_000
"""The most points that one call of `Canvas.draw` keeps. Beyond that, lines that nearly coincide are drawn once."""
_PADDING = 16
_LINE_HEIGHT = 17


class Pen(NamedTuple):
    """The style in which lines are drawn. Widths are in pixels."""

    name: str
    """The path's CSS class."""
    layer: int
    """Higher layers are painted over lower ones."""
    stroke: str
    width: float = 1.0
    fill: str = "none"
    dashes: str = ""
    opacity: float = 1.0
    """The opacity of the fill."""
    stroke_opacity: float = 1.0


class Canvas:
    """A picture in the making. `weight` scales every line's width, and `notes` are written under the caption."""

    def __init__(self, weight: float = 1.0, is_crowded: bool = False) -> None:
        self._weight, self._is_crowded = weight, is_crowded
        self._strokes: dict[Pen, list[Points]] = {}
        self._labels: list[Label] = []
        self.notes: list[str] = []

    def draw(self, pen: Pen, lines: ArrayLike) -> None:
        """Add one line of (k,) points, or (n, k) for n lines. A pen with a fill closes each into a polygon."""
        points = np.atleast_2d(np.asarray(lines, dtype=complex))
        if points.size:
            self._strokes.setdefault(pen, []).append(_thin_out(points))

    def label(self, text: str, at: complex | Sequence[complex], towards: complex, colour: str, rank: int = 1) -> None:
        """Ask for a label near a point, or near one of several. See `Label` for the arguments."""
        anchors = at if isinstance(at, Sequence) else [at]
        self._labels.append(Label(one_line(text, 48), anchors, towards, colour, rank))

    def bounds(self) -> tuple[complex, complex]:
        """Return the lower left and upper right corners of the lines drawn so far."""
        return _bounding_box(np.concatenate([lines.ravel() for lines in self._all_lines()] or [np.zeros(1)]))

    def _all_lines(self) -> list[Points]:
        return [lines for strokes in self._strokes.values() for lines in strokes]

    def svg(self, caption: str, title: str | None) -> str:
        """Place the labels and return the SVG document, with the caption, title and notes under the drawing."""
        placed = list(place_labels(self._labels, self._all_lines(), *self.bounds(), self._is_crowded))
        self.draw(Pen("leaders", 8, GREY, 0.6 / self._weight), [label.leader for label in placed if label.leader])
        for label in placed:
            if label.covers_a_line and self._is_crowded:
                corners = [label.half_size, label.half_size.conjugate(), -label.half_size, -label.half_size.conjugate()]
                self.draw(Pen("backing", 9, "none", fill="#fff"), label.centre + np.array(corners))
        boxes = [label.centre + side * label.half_size for label in placed for side in (-1, 1)]
        low, high = _bounding_box(np.array([*self.bounds(), *boxes]))
        if len(placed) < len(self._labels) and not self._is_crowded:
            self.notes.append("Some labels are left out for want of room.")
        caption = one_line(caption, 160)
        paragraphs = [caption, one_line(title or "", 160), *(one_line(note, 300) for note in self.notes)]
        columns = int(max(high.real - low.real, 460) / 6.8)
        rows = [(row, i == 0) for i, text in enumerate(paragraphs) for row in textwrap.wrap(text, columns)]
        widest_row = max(text_width(row) * (9 / 8 if is_bold else 1) for row, is_bold in rows)
        width = round(max(high.real - low.real, widest_row)) + 2 * _PADDING
        caption_y = round(high.imag - low.imag) + 2 * _PADDING + FONT_SIZE
        height = caption_y + _LINE_HEIGHT * len(rows)
        origin = complex((low.real + high.real - width) / 2, high.imag + _PADDING)
        parts = [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" role="img" font-family="Helvetica,Arial,\'DejaVu Sans\',sans-serif" '
            f'font-size="{FONT_SIZE}" text-anchor="middle" stroke-linecap="round" stroke-linejoin="round">',
            f"<title>{escape(caption)}</title>",
            f'<rect width="{width}" height="{height}" fill="#fff"/>',
            *(self._path(pen, origin) for pen in sorted(self._strokes, key=lambda pen: pen.layer)),
            '<g class="labels" stroke="#fff" stroke-width="3" paint-order="stroke">',
            *(_label_element(label, origin) for label in placed),
            '</g><g class="caption">',
        ]
        for i, (row, is_bold) in enumerate(rows):
            style = f'fill="{INK}" font-weight="bold"' if is_bold else f'fill="{GREY}"'
            parts.append(f'<text x="{width / 2:g}" y="{caption_y + i * _LINE_HEIGHT}" {style}>{escape(row)}</text>')
        return "\n".join([*parts, "</g></svg>\n"])

    def _path(self, pen: Pen, origin: complex) -> str:
        """Return the `<path>` of all that one pen drew. `origin` is the picture's top left corner."""
        data, close = [], "" if pen.fill == "none" else "Z"
        for lines in self._strokes[pen]:
            on_page = np.ascontiguousarray(np.round((lines - origin).conj(), 1) + 0.0)
            template = "M" + " ".join(["%g,%g"] * lines.shape[1]) + close
            data.append((template * len(lines)) % tuple(on_page.view(float).ravel().tolist()))
        style = f'stroke="{pen.stroke}" stroke-width="{max(pen.width * self._weight, 0.4):.2g}" fill="{pen.fill}"'
        if pen.dashes:
            style += f' stroke-dasharray="{pen.dashes}"'
        if pen.opacity < 1:
            style += f' fill-opacity="{pen.opacity:g}"'
        if pen.stroke_opacity < 1:
            style += f' stroke-opacity="{pen.stroke_opacity:g}"'
        return f'<path class="{pen.name}" {style} d="{"".join(data)}"/>'


def _label_element(placed: PlacedLabel, origin: complex) -> str:
    at = (placed.centre - origin).conjugate() + 0.35j * FONT_SIZE
    return f'<text x="{at.real:.1f}" y="{at.imag:.1f}" fill="{placed.label.colour}">{escape(placed.label.text)}</text>'


def _bounding_box(points: Points) -> tuple[complex, complex]:
    return complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())


def _thin_out(lines: Points) -> Points:
    """Drop (n, k) lines that coincide on an ever coarser grid, until at most `MOST_POINTS` points are left."""
    grid = 1.0
    while lines.size > MOST_POINTS and len(lines) > 1:
        cells = np.ascontiguousarray(np.round(lines / grid) + 0j)
        _, first = np.unique(cells.view(f"V{cells[0].nbytes}"), return_index=True)
        lines, grid = lines[np.sort(first)], grid * 1.5
    return lines
