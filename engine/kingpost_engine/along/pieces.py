"""Members cut into pieces on which every load is smooth.

A span is one member in one case. On each piece of a prismatic span, forces and deflections are polynomials of
at most the fifth degree, which six points hold exactly. A tapered span is cut until sixteen points hold its
flexibility to round-off.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kingpost_engine.along import polynomials
from kingpost_engine.arrays import Floats, Ints, join, runs, widen
from kingpost_engine.structure import LineLoads, Loads, Members, PointLoads, Strains

PRISMATIC_POINTS = 6
TAPERED_POINTS = 16
_MOST_TAPER = 1.4
"""The largest ratio of any dimension at one end of a piece to that at the other."""


class Spans(NamedTuple):
    """In order of case, then member. A negative case carries no load."""

    member: Ints
    case: Ints

    @classmethod
    def each(cls, members: Ints, cases: Ints) -> "Spans":
        return cls(np.tile(members, len(cases)), np.repeat(cases, len(members)))

    @classmethod
    def loaded(cls, loads: Loads, member_count: int) -> "Spans":
        tables = (loads.points, loads.lines, loads.strains)
        keys = np.unique(np.concatenate([table.case * member_count + table.member for table in tables]))
        return cls(keys % member_count, keys // member_count)

    def carrying(self, table: PointLoads | LineLoads | Strains, member_count: int) -> tuple[Ints, Ints]:
        """The rows of a table of loads that lie on these spans, and the span of each."""
        if not len(table.member) or not len(self.member):
            return table.member[:0], table.member[:0]
        own, wanted = self.case * member_count + self.member, table.case * member_count + table.member
        span = np.minimum(np.searchsorted(own, wanted), len(own) - 1)
        rows = np.flatnonzero(own[span] == wanted)
        return rows, span[rows]


@dataclass(frozen=True)
class Pieces:
    """P pieces in order along S spans. A piece has no length where two cuts coincide."""

    spans: Spans
    span: Ints  # (P,)
    first: Ints  # (S,)
    counts: Ints  # (S,)
    start: Floats  # (V, P)
    length: Floats  # (V, P)
    point_loads: Floats | None  # (V, P, d), at the start of each piece
    points: int

    @cached_property
    def member(self) -> Ints:
        return self.spans.member[self.span]

    @cached_property
    def last(self) -> Ints:
        return self.first + self.counts - 1

    @cached_property
    def x(self) -> Floats:
        """(V, P, points)"""
        return self.start[..., None] + self.length[..., None] * polynomials.basis(self.points).t

    def integrate(self, rates: Floats, initial: Floats | None = None, jumps: Floats | None = None) -> Floats:
        """Integrates (V, P, c, points) along each span from `initial` (V, S, c), adding `jumps` (V, P, c)."""
        within = polynomials.integral(rates) * self.length[..., None, None]
        if len(self.span) == len(self.first):
            return within if initial is None else within + initial[..., None]
        offsets = np.zeros((max(len(a) for a in (within, initial, jumps) if a is not None), *within.shape[1:3]))
        if jumps is not None:
            offsets += jumps
        if initial is not None:
            offsets[:, self.first] += initial
        for rank in range(1, int(self.counts.max())):
            piece = self.first[self.counts > rank] + rank
            offsets[:, piece] += offsets[:, piece - 1] + within[..., -1][:, piece - 1]
        return within + offsets[..., None]


def cut(members: Members, loads: Loads, spans: Spans) -> Pieces:
    S, L = len(spans.member), members.L[:, spans.member]
    point_rows, point_spans = spans.carrying(loads.points, len(members.ids))
    line_rows, line_spans = spans.carrying(loads.lines, len(members.ids))
    partial = loads.lines.is_partial[line_rows]
    is_tapered = bool(members.tapers) and bool(members.is_tapered[spans.member].any())
    points = TAPERED_POINTS if is_tapered else PRISMATIC_POINTS
    each = np.arange(S)
    if not (len(point_rows) or partial.any() or is_tapered):
        return Pieces(spans, each, each, np.ones(S, dtype=int), np.zeros((1, S)), L, None, points)

    cuts = [(each, np.zeros((1, S))), (point_spans, loads.points.at[:, point_rows])]
    cuts += [(line_spans[partial], loads.lines.extent[:, line_rows[partial], end]) for end in (0, 1)]
    cuts += [(span, fraction * L[:, span]) for span, fraction in _taper_cuts(members, spans)]
    owner, x = np.concatenate([span for span, _ in cuts]), join([x for _, x in cuts])
    order = np.lexsort((x, np.broadcast_to(owner, x.shape)))
    span, start = np.sort(owner), np.take_along_axis(x, order, axis=1)
    counts = np.bincount(span, minlength=S)
    first = np.cumsum(counts) - counts
    end = widen(np.roll(start, -1, axis=1), len(L)).copy()
    end[:, first + counts - 1] = L

    values = loads.points.values[:, point_rows]
    point_loads = np.zeros((len(values), len(owner), values.shape[2]))
    point_loads[:, S : S + len(point_rows)] = values
    point_loads = np.take_along_axis(point_loads, order[..., None], axis=1)
    return Pieces(spans, span, first, counts, start, end - start, point_loads, points)


def _taper_cuts(members: Members, spans: Spans) -> list[tuple[Ints, Floats]]:
    """Fractions of the length, in geometric steps of the dimension that grows most and the one that shrinks most."""
    cuts: list[tuple[Ints, Floats]] = []
    for taper in members.tapers:
        span = np.flatnonzero(np.isin(spans.member, taper.members))
        ratios = (taper.end / taper.start)[:, np.searchsorted(taper.members, spans.member[span])]
        for ratio in (ratios.max(axis=-1, initial=1), ratios.min(axis=-1, initial=1)):
            steps = np.ceil(np.abs(np.log(ratio)).max(axis=0) / np.log(_MOST_TAPER)).astype(int)
            which, step = runs(np.ones_like(steps), np.maximum(steps - 1, 0))
            growth, evenly = np.log(ratio[:, which]), step / steps[which]
            cuts.append((span[which], np.where(growth == 0, evenly, np.expm1(growth * evenly) / np.expm1(growth))))
    return cuts
