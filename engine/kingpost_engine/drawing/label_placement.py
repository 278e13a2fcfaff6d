"""Placement of labels near what they name: never on another label, and off the lines wherever possible."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kingpost_engine.drawing.text import FONT_SIZE, text_width

Points = NDArray[Any]
"""Points on the page as complex numbers, in pixels, with y up."""

MOST_LABELS = 240
_CELL = 2
_MARGIN = 8
_MOST_SAMPLES = 600_000
_ANGLES = np.exp(1j * np.pi / 8 * np.arange(16))
_LEADER_COST = 15
"""What a leader line costs, as so many pixels of distance."""
_NEAR_GAPS, _FAR_GAPS = np.array([4.0, 8, 13]), np.array([22.0, 32, 46, 64, 90])
"""The gaps to try between a label and its anchor, in pixels. The far ones need a leader line."""


class Label(NamedTuple):
    """A text that is waiting for a position on the page."""

    text: str
    anchors: Sequence[complex]
    """The points that it may stand beside, best first."""
    towards: complex
    """The preferred direction from the anchor to the label."""
    colour: str
    rank: int = 1
    """Lower ranks are placed first. Rank 0 is written even if it must cross a line."""


class PlacedLabel(NamedTuple):
    """A label with its box, which runs from `centre - half_size` to `centre + half_size`, and any leader line."""

    label: Label
    centre: complex
    half_size: complex
    leader: tuple[complex, complex] | None
    covers_a_line: bool
    cost: float
    """How poor the position is, as so many pixels of distance. It is infinite on top of another label."""


class _Page:
    """The space taken so far: the labels' boxes, and a coarse bitmap of the lines with its summed-area table."""

    def __init__(self, strokes: Sequence[Points], low: complex, high: complex) -> None:
        self._origin = low - _MARGIN * (1 + 1j)
        extent = (high - low + 2 * _MARGIN * (1 + 1j)) / _CELL
        self._covered = np.zeros((int(extent.real) + 2, int(extent.imag) + 2), dtype=bool)
        start = np.concatenate([lines[:, :-1].ravel() for lines in strokes])
        run = np.concatenate([np.diff(lines).ravel() for lines in strokes])
        counts = 2 + (np.abs(run) / max(_CELL, np.abs(run).sum() / _MOST_SAMPLES)).astype(int)
        line = np.repeat(np.arange(len(run)), counts)
        step = np.arange(len(line)) - (np.cumsum(counts) - counts)[line]
        self._covered[self._cells(start[line] + run[line] * step / (counts[line] - 1))] = True
        self._sums = self._covered.cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)
        self._centres, self._half_sizes = np.zeros((2, 0), dtype=complex)

    def _cells(self, points: Points) -> tuple[Points, Points]:
        cells, (columns, rows) = (points - self._origin) / _CELL, self._covered.shape
        return np.clip(cells.real.astype(int), 0, columns - 1), np.clip(cells.imag.astype(int), 0, rows - 1)

    def covered_cells(self, centres: Points, half_size: complex) -> Points:
        """Return how many cells that lines cover lie in the box around each of (k,) centres."""
        (a, b), (c, d) = self._cells(centres - half_size - _CELL * (1 + 1j)), self._cells(centres + half_size)
        count: Points = self._sums[c, d] - self._sums[a, d] - self._sums[c, b] + self._sums[a, b]
        return count

    def meets_a_label(self, centres: Points, half_size: complex = 0) -> Points:
        """Return whether the box around each of (k,) centres overlaps that of a label already placed."""
        apart, reach = centres[:, None] - self._centres, self._half_sizes + half_size
        found: Points = ((np.abs(apart.real) < reach.real) & (np.abs(apart.imag) < reach.imag)).any(axis=1)
        return found

    def add(self, placed: PlacedLabel) -> None:
        """Reserve the box of a label."""
        self._centres = np.append(self._centres, placed.centre)
        self._half_sizes = np.append(self._half_sizes, placed.half_size)


def place_labels(
    labels: Sequence[Label], strokes: Sequence[Points], low: complex, high: complex, is_crowded: bool
) -> Iterator[PlacedLabel]:
    """Yield a position for each label that fits, given the lines drawn and the corners of their bounding box.

    In a crowded picture only rank 0 gets a leader line, and other labels that find no clear space are left out.
    """
    page = _Page(strokes, low, high)
    for label in sorted(labels, key=lambda label: label.rank)[:MOST_LABELS]:
        is_optional = is_crowded and label.rank > 0
        best = _best_position(label, _NEAR_GAPS, page)
        if best.cost > _FAR_GAPS[0] + _LEADER_COST and not is_optional:
            best = min(best, _best_position(label, _FAR_GAPS, page), key=lambda placed: placed.cost)
        if np.isfinite(best.cost) and not (best.covers_a_line and is_optional):
            page.add(best)
            yield best


def _best_position(label: Label, gaps: Points, page: _Page) -> PlacedLabel:
    """Return the cheapest of the positions at these gaps from the label's anchors, in every direction."""
    half, has_leader = complex(text_width(label.text) / 2 + 1, FONT_SIZE / 2 + 1), gaps[0] >= _FAR_GAPS[0]
    choice, angle, gap = np.indices((len(label.anchors), len(_ANGLES), len(gaps))).reshape(3, -1)
    anchor, outward = np.asarray(label.anchors)[choice], _ANGLES[angle] * np.exp(1j * np.angle(label.towards))
    edge = anchor + outward * gaps[gap]
    centre = edge + half.real * np.clip(2 * outward.real, -1, 1) + 1j * half.imag * np.clip(2 * outward.imag, -1, 1)

    crossed = page.covered_cells(centre, half)
    cost = gaps[gap] + 7 * np.abs(np.angle(_ANGLES))[angle] + 3 * choice + 90 * (crossed > 0) + crossed / 4
    if has_leader:
        is_blocked = np.any([page.meets_a_label(anchor + (edge - anchor) * t) for t in (0.3, 0.55, 0.8)], axis=0)
        cost += _LEADER_COST + 60 * is_blocked
    cost[page.meets_a_label(centre, half + 3)] = np.inf
    i = int(cost.argmin())
    return PlacedLabel(label, centre[i], half, (anchor[i], edge[i]) if has_leader else None, bool(crossed[i]), cost[i])
