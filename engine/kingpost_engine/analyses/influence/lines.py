"""Influence lines, and the worst positions of a train of loads on them."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, Ints, runs
from kingpost_engine.batch import errors_located, one_variant
from kingpost_engine.elements.frame.forces import member_forces
from kingpost_engine.elements.frame.largest import in_global_axes
from kingpost_engine.findings import Findings
from kingpost_engine.linalg import polynomials
from kingpost_engine.model.structure import InfluenceRequest, Structure
from kingpost_engine.solver.accuracy import CheckedSystem
from kingpost_engine.solver.linear import formulate, solve_cases
from kingpost_schemas.errors import Fault, InvalidModelError, pointer_to

_SAME = 1e-9
_HEADINGS = {1: "forward", -1: "backward"}


class Peak(NamedTuple):
    """An extreme value, and where along the path the load or the front of the train stands to cause it."""

    value: Floats  # (V,)
    x: Floats  # (V,)
    heading: str = ""  # of a train


class InfluenceLine(NamedTuple):
    """The value under a unit load at K places along a path, and its extremes: the largest and then the smallest."""

    x: Floats  # (V, K)
    values: Floats  # (V, K)
    extremes: tuple[Peak, Peak]
    train: tuple[Peak, Peak] | None


class _Line(NamedTuple):
    """Polynomials end to end along the path, and zero beyond it."""

    bounds: Floats  # (K + 1,)
    values: Floats  # (K, points)

    def piece_at(self, x: Floats) -> Ints:
        """Return the piece that each place is on, which is −1 or K beyond the path."""
        return np.searchsorted(self.bounds, x, side="right") - 1

    def on_piece(self, piece: Ints, x: Floats) -> Floats:
        """Evaluate at places x (k, j), each row by the polynomial of its own piece (k,)."""
        is_on, piece = (piece >= 0) & (piece < len(self.values)), np.clip(piece, 0, len(self.values) - 1)
        t = (x - self.bounds[piece, None]) / np.diff(self.bounds)[piece, None]
        return np.where(is_on[:, None], polynomials.evaluate(self.values[piece], np.clip(t, 0, 1)), 0)

    def peak(self, sign: int) -> Peak:
        """Find the largest value, or with a sign of −1 the smallest."""
        t = polynomials.turning_points(self.values)
        values = sign * polynomials.evaluate(self.values, t)
        x = self.bounds[:-1, None] + np.diff(self.bounds)[:, None] * t
        ties = values >= values.max() - _SAME / 1000 * np.abs(values).max()
        return Peak(np.array([sign * values.max()]), np.array([x[ties].min()]))


def find_influence_lines(structure: Structure, checked: CheckedSystem) -> dict[str, InfluenceLine]:
    """Find each influence line of one variant, by its name."""
    lines = {}
    for request in structure.influence_lines:
        name = request.name
        with errors_located(pointer_to("output", "influence_lines", name), f"for influence line '{name}'"):
            line = _deflection_of_path(replace(structure, loads=request.adjoint), checked, request)
        L = structure.members.L[0, request.path]
        even = (np.cumsum(L) - L)[:, None] + L[:, None] * np.linspace(0, 1, request.stations)
        x, values = _sampled(line, even.ravel())
        train = _worst_positions(line, request.axles) if len(request.axles) else None
        lines[name] = InfluenceLine(x[None], values[None], (line.peak(1), line.peak(-1)), train)
    return lines


def _deflection_of_path(structure: Structure, checked: CheckedSystem, request: InfluenceRequest) -> _Line:
    try:
        with one_variant():
            formulation = formulate(structure, Findings())
    except InvalidModelError as error:
        detail = "rigid members or constraints leave that force open to statics; let one of them give"
        raise InvalidModelError(detail, [Fault(pointer=f["pointer"], detail=detail) for f in error.errors]) from None
    members = np.unique(request.path)
    fields = member_forces(solve_cases(formulation, checked, Findings()).forces).fields(members, 0)
    pieces, span = fields.pieces, np.searchsorted(members, request.path)
    direction = request.direction[: structure.freedoms.dimension]
    deflection = direction @ in_global_axes(structure, pieces, fields.displacements[0])

    leg, piece = runs(pieces.first[span], pieces.counts[span])
    backwards = request.is_reversed[leg]
    piece = np.where(backwards, (pieces.first + pieces.last)[span[leg]] - piece, piece)
    values = np.where(backwards[:, None], deflection[piece, ::-1], deflection[piece])
    length = pieces.length[0, piece]
    kept = length > _SAME * length.max()
    return _Line(np.concatenate([[0], np.cumsum(length)[kept]]), values[kept])


def _sampled(line: _Line, even: Floats) -> tuple[Floats, Floats]:
    """Return places and values at the even stations, and on both sides of each jump."""
    near, size = _SAME * line.bounds[-1], np.abs(line.values).max()
    jumps = line.bounds[1:-1][np.abs(line.values[1:, 0] - line.values[:-1, -1]) > _SAME * size]
    x = np.sort(np.concatenate([jumps, even]))
    x = x[np.diff(x, prepend=-np.inf) > near]
    x = np.repeat(x, 1 + (np.searchsorted(jumps, x + near) > np.searchsorted(jumps, x - near)))
    is_before = np.diff(x, append=np.inf) == 0
    piece = np.clip(line.piece_at(x + np.where(is_before, -near, near)), 0, len(line.values) - 1)
    return x, line.on_piece(piece, x[:, None])[:, 0]


def _under_train(line: _Line, axles: Floats, heading: int) -> _Line:
    """Return the response against the position of the train's front: one polynomial until an axle crosses a bound."""
    behind, loads = heading * axles[:, 0], axles[:, 1]
    bounds = np.unique(line.bounds[:, None] + behind)
    bounds = bounds[np.diff(bounds, prepend=-np.inf) > _SAME * line.bounds[-1]]
    front = bounds[:-1, None] + np.diff(bounds)[:, None] * polynomials.basis(line.values.shape[1]).t
    middle = (bounds[:-1] + bounds[1:]) / 2
    parts = (P * line.on_piece(line.piece_at(middle - at), front - at) for at, P in zip(behind, loads, strict=True))
    return _Line(bounds, sum(parts, np.zeros_like(front)))


def _worst_positions(line: _Line, axles: Floats) -> tuple[Peak, Peak]:
    """Find where the train gives the largest and the smallest value. Of positions that tie, the first counts."""
    both_ways = {name: _under_train(line, axles, heading) for heading, name in _HEADINGS.items()}
    at_the_ends = _with_an_axle_at_an_end(line, axles)

    def governing(sign: int) -> Peak:
        places = [response.peak(sign)._replace(heading=name) for name, response in both_ways.items()] + at_the_ends
        values = sign * np.concatenate([place.value for place in places])
        return places[int(np.argmax(values >= values.max() - _SAME * np.abs(values).max()))]

    return governing(1), governing(-1)


def _with_an_axle_at_an_end(line: _Line, axles: Floats) -> list[Peak]:
    """Try each position with an axle exactly at an end of the path.

    It still counts there, even as another comes on or crosses a jump, so such a position can beat both sides.
    """
    length, places = line.bounds[-1], []
    near = _SAME * length
    for (heading, name), side in product(_HEADINGS.items(), (-near, near)):
        behind = heading * axles[:, 0]
        fronts = np.concatenate([behind, behind + length])
        x = (fronts[:, None] - behind).ravel()
        piece = np.clip(line.piece_at(x + side), 0, len(line.values) - 1)
        each = np.where((x > -near) & (x < length + near), line.on_piece(piece, x[:, None])[:, 0], 0)
        values = each.reshape(len(fronts), -1) @ axles[:, 1]
        places += [Peak(values[[i]], fronts[[i]], name) for i in (values.argmax(), values.argmin())]
    return places
