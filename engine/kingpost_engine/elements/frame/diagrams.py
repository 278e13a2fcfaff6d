"""The quantities that are reported along members, at any point and at their exact extremes."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, join, stack
from kingpost_engine.elements.frame.integration import MemberFields
from kingpost_engine.elements.frame.pieces import CURVED_POINTS
from kingpost_engine.linalg import polynomials
from kingpost_engine.model.structure import Structure

SECTION_FORCES = {"fx": ("N", 1), "fy": ("Vy", -1), "fz": ("Vz", -1), "mx": ("T", 1), "my": ("My", 1), "mz": ("Mz", 1)}
STRESSES = ("stress_max", "stress_min")

_SAME = 1e-12
"""Values this close are a tie, which goes to the place nearest the start."""


class Peaks(NamedTuple):
    """Each (V, spans, quantities, 2): the largest, then the smallest."""

    value: Floats
    x: Floats


class Diagrams:
    """The quantities are `names`. The last two are the stresses, which are zero where they are not known."""

    def __init__(self, structure: Structure, along: MemberFields) -> None:
        freedoms, members, self.pieces = structure.freedoms, structure.members, along.pieces
        force_names, signs = zip(*(SECTION_FORCES[force] for force in freedoms.forces), strict=True)
        self.names: tuple[str, ...] = (*force_names, *freedoms.names[: freedoms.dimension], *STRESSES)
        self._deflections = along.displacements[:, :, : freedoms.dimension]
        self._smooth = join([along.forces * np.array(signs)[:, None], self._deflections], axis=2)

        member = self.pieces.member
        resisted = [(0, "A"), *((turn, S) for (_, turn, _), S in zip(freedoms.bending, ("Sz", "Sy"), strict=False))]
        counts = np.stack([members.knows_stress & (members.is_frame | (k == 0)) for k, _ in resisted], -1)[member]
        parts = join([(along.forces[:, :, k] / along.section[key])[:, :, None] for k, key in resisted], axis=2)
        self._stress_parts = np.where(counts[..., None], parts, 0)
        self._is_round = members.is_round[member]

    def at(self, piece: Ints, t: Floats) -> Floats:
        """(V, K, quantities) at the fraction t of each given piece, both (V, K)."""

        def evaluate(values: Floats) -> Floats:
            return polynomials.evaluate(np.take_along_axis(values, piece[..., None, None], axis=1), t[..., None, None])

        stresses = _extreme_fibres(evaluate(self._stress_parts), self._is_round[piece])
        return join([evaluate(self._smooth), stresses], axis=2)[..., 0]

    @cached_property
    def peaks(self) -> Peaks:
        t = polynomials.turning_points(self._smooth)
        smooth = self._best(polynomials.evaluate(self._smooth, t), t)
        t = self._stress_turning_points()
        stresses = self._best(_extreme_fibres(polynomials.evaluate(self._stress_parts, t), self._is_round), t)
        return Peaks(*(join(pair, axis=2) for pair in zip(smooth, stresses, strict=True)))

    def largest_deflection(self) -> Peaks:
        """Of the length of the displacement vector."""
        fine = polynomials.resampled(self._deflections, CURVED_POINTS)
        t = polynomials.turning_points((fine**2).sum(axis=2, keepdims=True))
        return self._best(np.linalg.norm(polynomials.evaluate(self._deflections, t), axis=2, keepdims=True), t)

    def _stress_turning_points(self) -> Floats:
        """(V, P, 1, k): those of the stress at each corner, and those of the worst fibre of a round section."""
        parts = self._stress_parts
        corners = {1: [[1]], 2: [[1, 1], [1, -1]], 3: [[1, y, z] for y in (1, -1) for z in (1, -1)]}[parts.shape[2]]
        found = [polynomials.turning_points(np.array(corners, dtype=float) @ parts)]
        if parts.shape[2] > 1:
            # Where a moment changes sign the worst fibre changes sides, and its stress has a kink.
            found += [polynomials.roots(parts[:, :, 1:])]
        if parts.shape[2] == 3 and self._is_round.any():
            # a ± √g turns where 4·a′²·g = g′², or, if a is constant, where g does.
            fine = polynomials.resampled(parts, CURVED_POINTS) * self._is_round[:, None, None]
            a, g = fine[:, :, :1], (fine[:, :, 1:] ** 2).sum(axis=2, keepdims=True)
            found += [polynomials.roots(4 * polynomials.slope(a) ** 2 * g - polynomials.slope(g) ** 2)]
            found += [polynomials.turning_points(g)]
        return join([t.reshape(*t.shape[:2], 1, t.shape[2] * t.shape[3]) for t in found], axis=3)

    def _best(self, values: Floats, t: Floats) -> Peaks:
        """From candidates (V, P, quantities, k) on the pieces to the best on each span."""
        pieces = self.pieces
        x = pieces.start[..., None, None] + pieces.length[..., None, None] * t
        tolerance = _SAME * np.maximum.reduceat(np.abs(values).max(axis=-1), pieces.first, axis=1)
        best, places = [], []
        for sign in (1, -1):
            top = np.maximum.reduceat((sign * values).max(axis=-1), pieces.first, axis=1)
            ties = sign * values >= (top - tolerance)[:, pieces.span, :, None]
            best.append(sign * top)
            places.append(np.minimum.reduceat(np.where(ties, x, np.inf).min(axis=-1), pieces.first, axis=1))
        return Peaks(stack(best), stack(places))


def _extreme_fibres(parts: Floats, is_round: Bools) -> Floats:
    """(V, P, 2, k): the largest and smallest stress over the section, from its axial and bending parts."""
    axial, bending = parts[:, :, :1], np.abs(parts[:, :, 1:])
    at_corner, on_rim = bending.sum(axis=2, keepdims=True), np.linalg.norm(bending, axis=2, keepdims=True)
    reach = np.where(is_round[..., None, None], on_rim, at_corner)
    return join([axial + reach, axial - reach], axis=2)
