"""Finds each label a place near what it names: never on another label, and off the lines wherever it can be."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kingpost_engine.drawing.lettering import FONT_SIZE, width

Points = NDArray[Any]
"""Places on the page as complex numbers, in pixels, with y up."""

MOST_LABELS = 240
_CELL = 2
_MARGIN = 8
_MOST_SAMPLES = 600_000
_TURNS = np.exp(1j * np.pi / 8 * np.arange(16))
_LEADER = 15
_NEAR, _FAR = np.array([4.0, 8, 13]), np.array([22.0, 32, 46, 64, 90])


class Label(NamedTuple):
    text: str
    anchors: Sequence[complex]
    """What it may stand beside, best first."""
    towards: complex
    colour: str
    rank: int = 1
    """Lower ranks choose first. Rank 0 is written even if it must cross a line."""


class Placed(NamedTuple):
    label: Label
    centre: complex
    half: complex
    leader: tuple[complex, complex] | None
    is_on_ink: bool


class _Ink:
    """Counts the inked cells in any box, from a summed-area table."""

    def __init__(self, strokes: Sequence[Points], low: complex, high: complex) -> None:
        self._origin = low - _MARGIN * (1 + 1j)
        extent = (high - low + 2 * _MARGIN * (1 + 1j)) / _CELL
        self._inked = np.zeros((int(extent.real) + 2, int(extent.imag) + 2), dtype=bool)
        start = np.concatenate([lines[:, :-1].ravel() for lines in strokes])
        run = np.concatenate([np.diff(lines).ravel() for lines in strokes])
        counts = 2 + (np.abs(run) / max(_CELL, np.abs(run).sum() / _MOST_SAMPLES)).astype(int)
        line = np.repeat(np.arange(len(run)), counts)
        step = np.arange(len(line)) - (np.cumsum(counts) - counts)[line]
        self._inked[self._cells(start[line] + run[line] * step / (counts[line] - 1))] = True
        self._sums = self._inked.cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)

    def _cells(self, points: Points) -> tuple[Points, Points]:
        cells, (columns, rows) = (points - self._origin) / _CELL, self._inked.shape
        return np.clip(cells.real.astype(int), 0, columns - 1), np.clip(cells.imag.astype(int), 0, rows - 1)

    def within(self, centres: Points, half: complex) -> Points:
        (a, b), (c, d) = self._cells(centres - half - _CELL * (1 + 1j)), self._cells(centres + half)
        count: Points = self._sums[c, d] - self._sums[a, d] - self._sums[c, b] + self._sums[a, b]
        return count


def place(
    labels: Sequence[Label], strokes: Sequence[Points], low: complex, high: complex, is_crowded: bool
) -> Iterator[Placed]:
    """In a crowded picture, only rank 0 may stand off on a leader; other labels that find no room are left out."""
    ink = _Ink(strokes, low, high)
    centres, halves = np.zeros(0, dtype=complex), np.zeros(0, dtype=complex)
    for label in sorted(labels, key=lambda label: label.rank)[:MOST_LABELS]:
        is_optional = is_crowded and label.rank > 0
        cost, best = _best(label, _NEAR, ink, centres, halves)
        if cost > _FAR[0] + _LEADER and not is_optional:
            cost, best = min((cost, best), _best(label, _FAR, ink, centres, halves), key=lambda found: found[0])
        if np.isfinite(cost) and not (best.is_on_ink and is_optional):
            centres, halves = np.append(centres, best.centre), np.append(halves, best.half)
            yield best


def _best(label: Label, gaps: Points, ink: _Ink, centres: Points, halves: Points) -> tuple[float, Placed]:
    """The cheapest place at these distances, given the boxes already taken. Costs are in pixels of distance."""
    half, has_leader = complex(width(label.text) / 2 + 1, FONT_SIZE / 2 + 1), gaps[0] >= _FAR[0]
    choice, turn, ring = np.indices((len(label.anchors), len(_TURNS), len(gaps))).reshape(3, -1)
    anchor, way = np.asarray(label.anchors)[choice], _TURNS[turn] * np.exp(1j * np.angle(label.towards))
    edge = anchor + way * gaps[ring]
    centre = edge + half.real * np.clip(2 * way.real, -1, 1) + 1j * half.imag * np.clip(2 * way.imag, -1, 1)

    def inside(points: Points, reach: Points) -> Points:
        apart = points[:, None] - centres
        found: Points = ((np.abs(apart.real) < reach.real) & (np.abs(apart.imag) < reach.imag)).any(axis=1)
        return found

    crossed = ink.within(centre, half)
    cost = gaps[ring] + 7 * np.abs(np.angle(_TURNS))[turn] + 3 * choice + 90 * (crossed > 0) + crossed / 4
    if has_leader:
        cost += _LEADER + 60 * np.any([inside(anchor + (edge - anchor) * t, halves) for t in (0.3, 0.55, 0.8)], axis=0)
    cost[inside(centre, halves + half + 3)] = np.inf
    i = int(cost.argmin())
    return cost[i], Placed(label, centre[i], half, (anchor[i], edge[i]) if has_leader else None, bool(crossed[i]))
