"""The places at which a diagram is given: equally spaced, plus both sides of each jump."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, Ints, join, widen
from kingpost_engine.batch import shared_topology
from kingpost_engine.elements.frame.pieces import Pieces
from kingpost_engine.model.structure import Structure

_SAME_PLACE = 1e-9


class Stations(NamedTuple):
    """The K stations of some members, in order along each. Those of span i are `bounds[i]` to `bounds[i + 1]`."""

    span: Ints  # (K,)
    bounds: list[int]
    x: Floats  # (V, K)
    fraction: Floats  # (V, K), of the member's length
    side: Floats  # (V, K): −1 just before a jump, 1 just after, otherwise 0

    def locate(self, pieces: Pieces) -> tuple[Ints, Floats]:
        """Return the piece (V, K) that each station is on, and how far along it (V, K) the station is, from 0 to 1."""
        V, P = max(len(self.x), len(pieces.length)), len(pieces.span)
        start, length = widen(pieces.start, V), widen(pieces.length, V)
        L = (start + length)[:, pieces.last][:, pieces.span]
        # One ascending scale through all variants and spans lets a single search place every station.
        origin = 2.0 * (np.arange(V)[:, None] * len(pieces.first))
        cuts = (origin + 2 * pieces.span + start / L).ravel()
        sought = origin + 2 * self.span + self.fraction + self.side * _SAME_PLACE
        piece = np.searchsorted(cuts, sought, side="right") - 1 - np.arange(V)[:, None] * P
        piece = np.maximum(piece, pieces.first[self.span])
        start, length = np.take_along_axis(start, piece, axis=1), np.take_along_axis(length, piece, axis=1)
        return piece, np.where(length > 0, np.clip((self.x - start) / length, 0, 1), 0)


def place_stations(structure: Structure, members: Ints, cases: Sequence[int], count: int) -> Stations:
    """Place `count` even stations on each of these members, and two at each point load of these cases.

    The members are in ascending order.
    """
    points, L = structure.loads.points, structure.members.L[:, members]
    rows = np.flatnonzero(np.isin(points.case, cases) & np.isin(points.member, members))
    rows = rows[shared_topology(np.asarray(points.values[:, rows].any(axis=-1)))]
    jump_span, even_span = np.searchsorted(members, points.member[rows]), np.repeat(np.arange(len(members)), count)
    even = L[:, even_span] * np.tile(np.linspace(0, 1, count), len(members))

    span, x = np.concatenate([jump_span, even_span]), join([points.at[:, rows], even])
    order = np.lexsort((x, np.broadcast_to(span, x.shape)))
    span, x, is_jump = np.sort(span), np.take_along_axis(x, order, axis=1), order < len(rows)
    begins_place = np.ones(x.shape, dtype=bool)
    begins_place[:, 1:] = (np.diff(span) > 0) | (np.diff(x) > _SAME_PLACE * L[:, span[1:]])
    first = np.flatnonzero(shared_topology(begins_place))
    jumps = shared_topology(np.logical_or.reduceat(is_jump, first, axis=1))
    # A jump stands where its load was put, rather than at a station that rounds to nearly the same.
    x = np.where(jumps, np.minimum.reduceat(np.where(is_jump, x, np.inf), first, axis=1), x[:, first])

    place = np.repeat(np.arange(len(first)), 1 + jumps)
    span, x = span[first][place], x[:, place]
    side = np.where(jumps[place], np.where(np.diff(place, prepend=-1) > 0, -1.0, 1.0), 0.0)
    bounds = np.searchsorted(span, np.arange(len(members) + 1)).tolist()
    return Stations(span, bounds, x, x / L[:, span], side[None])
