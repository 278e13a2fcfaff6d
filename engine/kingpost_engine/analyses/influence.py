"""Influence lines, and the worst positions of a train of loads on them."""

from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, Ints, runs
from kingpost_engine.batch import one_variant
from kingpost_engine.elements.frame.largest import in_global_axes
from kingpost_engine.findings import Findings
from kingpost_engine.linalg import polynomials
from kingpost_engine.model.structure import InfluenceRequest, Structure
from kingpost_engine.solver.accuracy import CheckedSystem
from kingpost_engine.solver.linear import formulate, solve_cases
from kingpost_schemas.errors import Fault, InvalidModelError

_SAME = 1e-9
_HEADINGS = {1: "forward", -1: "backward"}


class _Line(NamedTuple):
    """Polynomials end to end along the path, and zero beyond it."""

    bounds: Floats  # (K + 1,)
    values: Floats  # (K, points)

    def piece_at(self, x: Floats) -> Ints:
        return np.searchsorted(self.bounds, x, side="right") - 1

    def on_piece(self, piece: Ints, x: Floats) -> Floats:
        """(k, j) at places x (k, j), each row by the polynomial of its own piece."""
        is_on, piece = (piece >= 0) & (piece < len(self.values)), np.clip(piece, 0, len(self.values) - 1)
        t = (x - self.bounds[piece, None]) / np.diff(self.bounds)[piece, None]
        return np.where(is_on[:, None], polynomials.evaluate(self.values[piece], np.clip(t, 0, 1)), 0)

    def peak(self, sign: int) -> dict[str, Any]:
        t = polynomials.turning_points(self.values)
        values = sign * polynomials.evaluate(self.values, t)
        x = self.bounds[:-1, None] + np.diff(self.bounds)[:, None] * t
        ties = values >= values.max() - _SAME / 1000 * np.abs(values).max()
        return {"value": sign * float(values.max()) + 0.0, "x": float(x[ties].min())}


def influence_line(structure: Structure, checked: CheckedSystem, request: InfluenceRequest) -> dict[str, Any]:
    line = _deflection_of_path(replace(structure, loads=request.adjoint), checked, request)
    L = structure.members.L[0, request.path]
    even = (np.cumsum(L) - L)[:, None] + L[:, None] * np.linspace(0, 1, request.stations)
    report = _sampled(line, even.ravel()) | {"max": line.peak(1), "min": line.peak(-1)}
    if len(request.axles):
        both_ways = [_under_train(line, request.axles, heading) for heading in _HEADINGS]
        at_the_ends = _with_an_axle_at_an_end(line, request.axles)
        report["train"] = {
            key: _governing(_peaks(both_ways, sign) + at_the_ends, sign) for key, sign in (("max", 1), ("min", -1))
        }
    return report


def _deflection_of_path(structure: Structure, checked: CheckedSystem, request: InfluenceRequest) -> _Line:
    try:
        with one_variant():
            formulation = formulate(structure, Findings())
    except InvalidModelError as error:
        detail = "rigid members or constraints leave that force open to statics; let one of them give"
        raise InvalidModelError(detail, [Fault(pointer=f["pointer"], detail=detail) for f in error.errors]) from None
    members = np.unique(request.path)
    along = solve_cases(formulation, checked, Findings()).along(members, 0)
    pieces, span = along.pieces, np.searchsorted(members, request.path)
    direction = request.direction[: structure.freedoms.dimension]
    deflection = direction @ in_global_axes(structure, pieces, along.displacements[0])

    leg, piece = runs(pieces.first[span], pieces.counts[span])
    backwards = request.is_reversed[leg]
    piece = np.where(backwards, (pieces.first + pieces.last)[span[leg]] - piece, piece)
    values = np.where(backwards[:, None], deflection[piece, ::-1], deflection[piece])
    length = pieces.length[0, piece]
    kept = length > _SAME * length.max()
    return _Line(np.concatenate([[0], np.cumsum(length)[kept]]), values[kept])


def _sampled(line: _Line, even: Floats) -> dict[str, Any]:
    """At the stations, and on both sides of each jump."""
    near, size = _SAME * line.bounds[-1], np.abs(line.values).max()
    jumps = line.bounds[1:-1][np.abs(line.values[1:, 0] - line.values[:-1, -1]) > _SAME * size]
    x = np.sort(np.concatenate([jumps, even]))
    x = x[np.diff(x, prepend=-np.inf) > near]
    x = np.repeat(x, 1 + (np.searchsorted(jumps, x + near) > np.searchsorted(jumps, x - near)))
    is_before = np.diff(x, append=np.inf) == 0
    piece = np.clip(line.piece_at(x + np.where(is_before, -near, near)), 0, len(line.values) - 1)
    return {"x": x.tolist(), "value": (line.on_piece(piece, x[:, None])[:, 0] + 0.0).tolist()}


def _under_train(line: _Line, axles: Floats, heading: int) -> _Line:
    """The response, against the position of the front. It is one polynomial until any axle crosses a bound."""
    behind, loads = heading * axles[:, 0], axles[:, 1]
    bounds = np.unique(line.bounds[:, None] + behind)
    bounds = bounds[np.diff(bounds, prepend=-np.inf) > _SAME * line.bounds[-1]]
    front = bounds[:-1, None] + np.diff(bounds)[:, None] * polynomials.basis(line.values.shape[1]).t
    middle = (bounds[:-1] + bounds[1:]) / 2
    parts = (P * line.on_piece(line.piece_at(middle - at), front - at) for at, P in zip(behind, loads, strict=True))
    return _Line(bounds, sum(parts, np.zeros_like(front)))


def _peaks(both_ways: list[_Line], sign: int) -> list[dict[str, Any]]:
    return [line.peak(sign) | {"heading": name} for line, name in zip(both_ways, _HEADINGS.values(), strict=True)]


def _with_an_axle_at_an_end(line: _Line, axles: Floats) -> list[dict[str, Any]]:
    """It is still on the path there, even as another comes on or crosses a jump, so these can beat both sides."""
    length, places = line.bounds[-1], []
    near = _SAME * length
    for (heading, name), side in product(_HEADINGS.items(), (-near, near)):
        behind = heading * axles[:, 0]
        fronts = np.concatenate([behind, behind + length])
        x = (fronts[:, None] - behind).ravel()
        piece = np.clip(line.piece_at(x + side), 0, len(line.values) - 1)
        each = np.where((x > -near) & (x < length + near), line.on_piece(piece, x[:, None])[:, 0], 0)
        values = each.reshape(len(fronts), -1) @ axles[:, 1]
        places += [
            {"value": float(values[i]), "x": float(fronts[i]), "heading": name}
            for i in (values.argmax(), values.argmin())
        ]
    return places


def _governing(places: list[dict[str, Any]], sign: int) -> dict[str, Any]:
    """The first of those that tie."""
    values = np.array([sign * place["value"] for place in places])
    return places[int(np.argmax(values >= values.max() - _SAME * np.abs(values).max()))]
