"""Members cut into pieces on which every load is smooth.

A span is one member in one case. On each piece of a prismatic span, forces and deflections are polynomials of
at most the fifth degree, which six points hold exactly. A tapered span is cut until sixteen points hold its
flexibility to round-off.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, Ints, join, runs, widen
from kingpost_engine.linalg import polynomials
from kingpost_engine.model.load_tables import Dislocations, Loads, MemberLoads
from kingpost_engine.model.members import Members

PRISMATIC_POINTS = 6
CURVED_POINTS = 16
_MOST_TAPER = 1.4
"""The largest ratio of any dimension at one end of a piece to that at the other."""


Cuts = tuple[Ints, Floats]
"""The span of each cut, (k,), and its distance from the start, (V, k)."""


class Spans(NamedTuple):
    """A list of S spans, in order of case and then of member. A negative case carries no load."""

    member: Ints
    case: Ints

    @classmethod
    def each(cls, members: Ints, cases: Ints) -> "Spans":
        """Return a span for each of these members in each of these cases."""
        return cls(np.tile(members, len(cases)), np.repeat(cases, len(members)))

    @classmethod
    def loaded(cls, loads: Loads, member_count: int) -> "Spans":
        """Return the spans that carry any load."""
        on_members = [table for table in loads.tables if isinstance(table, MemberLoads)] or [loads.points]
        keys = np.unique(np.concatenate([table.case * member_count + table.member for table in on_members]))
        return cls(keys % member_count, keys // member_count)

    def carrying(self, table: MemberLoads, member_count: int) -> tuple[Ints, Ints]:
        """Return the rows of a table of loads that lie on these spans, and the span of each."""
        if not len(table.member) or not len(self.member):
            return table.member[:0], table.member[:0]
        own, wanted = self.case * member_count + self.member, table.case * member_count + table.member
        span = np.minimum(np.searchsorted(own, wanted), len(own) - 1)
        rows = np.flatnonzero(own[span] == wanted)
        return rows, span[rows]


@dataclass(frozen=True)
class Pieces:
    """The P pieces of S spans, in order along each. A piece has no length where two cuts coincide."""

    spans: Spans
    span: Ints  # (P,), the span that each piece is on
    first: Ints  # (S,), each span's first piece
    counts: Ints  # (S,), its number of pieces
    start: Floats  # (V, P), from the member's start
    length: Floats  # (V, P)
    points: int  # at which a polynomial on a piece is held
    point_loads: Floats | None = None  # (V, P, d), at the start of each piece
    dislocations: Floats | None = None

    @cached_property
    def member(self) -> Ints:
        """Return the member (P,) that each piece is on."""
        return self.spans.member[self.span]

    @cached_property
    def last(self) -> Ints:
        """Return the last piece (S,) of each span."""
        return self.first + self.counts - 1

    @cached_property
    def x(self) -> Floats:
        """Return the distance (V, P, points) of each point from its member's start."""
        return self.start[..., None] + self.length[..., None] * polynomials.basis(self.points).t

    @cached_property
    def weights(self) -> Floats:
        """Return the weights (V, P, points) whose sum with any values at the points is their integral."""
        return self.length[..., None] * polynomials.basis(self.points).to_integral[:, -1]

    def integrate(self, rates: Floats, initial: Floats | None = None, jumps: Floats | None = None) -> Floats:
        """Integrate `rates` (V, P, c, points) along each span from `initial` (V, S, c), adding `jumps` (V, P, c)."""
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


def cut(members: Members, loads: Loads, spans: Spans, mesh: Cuts | None = None) -> Pieces:
    """Cut the spans at every point load, end of a line load and step of a taper.

    A `mesh` adds its own cuts and more points on each piece, for curves that are not polynomials.
    """
    S, m, L = len(spans.member), len(members.ids), members.L[:, spans.member]
    jumps = [(table, *spans.carrying(table, m)) for table in (loads.points, loads.table(Dislocations)) if table]
    line_rows, line_spans = spans.carrying(loads.lines, m)
    partial = loads.lines.is_partial[line_rows]
    is_curved = mesh is not None or (bool(members.tapers) and bool(members.is_tapered[spans.member].any()))
    points, each = CURVED_POINTS if is_curved else PRISMATIC_POINTS, np.arange(S)
    if not (is_curved or partial.any() or any(len(rows) for _, rows, _ in jumps)):
        return Pieces(spans, each, each, np.ones(S, dtype=int), np.zeros((1, S)), L, points)

    cuts: list[Cuts] = [(each, np.zeros((1, S))), *((span, table.at[:, rows]) for table, rows, span in jumps)]
    cuts += [(line_spans[partial], loads.lines.extent[:, line_rows[partial], end]) for end in (0, 1)]
    cuts += [(span, fraction * L[:, span]) for span, fraction in _taper_cuts(members, spans)]
    if mesh is not None:
        cuts.append(mesh)
    owner, x = np.concatenate([span for span, _ in cuts]), join([x for _, x in cuts])
    order = np.lexsort((x, np.broadcast_to(owner, x.shape)))
    span, start = np.sort(owner), np.take_along_axis(x, order, axis=1)
    counts = np.bincount(span, minlength=S)
    first = np.cumsum(counts) - counts
    end = widen(np.roll(start, -1, axis=1), len(L)).copy()
    end[:, first + counts - 1] = L

    at_starts, listed = [], S
    for table, rows, _ in jumps:
        values = np.zeros((len(table.values), len(owner), table.values.shape[2]))
        values[:, listed : listed + len(rows)] = table.values[:, rows]
        at_starts.append(np.take_along_axis(values, order[..., None], axis=1))
        listed += len(rows)
    return Pieces(spans, span, first, counts, start, end - start, points, *at_starts)


def _taper_cuts(members: Members, spans: Spans) -> list[tuple[Ints, Floats]]:
    """Place cuts, as fractions of the length, at equal ratios of the dimensions that grow and shrink most."""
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
