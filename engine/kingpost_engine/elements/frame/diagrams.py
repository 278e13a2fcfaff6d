"""Member diagrams: section forces, deflections and stresses, at any point and at their exact extremes."""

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
    """The largest and then the smallest value of each diagram, and their places, each (V, spans, quantities, 2)."""

    value: Floats
    x: Floats


class Diagrams:
    """The diagrams of some members in one case, with the signs that results have.

    The quantities are `names`. The last two are the stresses, which are zero where they are not known.
    """

    def __init__(self, structure: Structure, fields: MemberFields) -> None:
        freedoms, members, self.pieces = structure.freedoms, structure.members, fields.pieces
        force_names, signs = zip(*(SECTION_FORCES[force] for force in freedoms.forces), strict=True)
        self.names: tuple[str, ...] = (*force_names, *freedoms.names[: freedoms.dimension], *STRESSES)
        self._deflections = fields.displacements[:, :, : freedoms.dimension]
        self._smooth = join([fields.forces * np.array(signs)[:, None], self._deflections], axis=2)

        member = self.pieces.member
        resisted = [(0, "A"), *((turn, S) for (_, turn, _), S in zip(freedoms.bending, ("Sz", "Sy"), strict=False))]
        counts = np.stack([members.knows_stress & (members.is_frame | (k == 0)) for k, _ in resisted], -1)[member]
        parts = join([(fields.forces[:, :, k] / fields.section[key])[:, :, None] for k, key in resisted], axis=2)
        self._stress_parts = np.where(counts[..., None], parts, 0)
        self._is_round = members.is_round[member]

    def at(self, piece: Ints, t: Floats) -> Floats:
        """Evaluate every diagram at the fraction t (V, K) of each given piece (V, K), as (V, K, quantities)."""

        def evaluate(values: Floats) -> Floats:
            return polynomials.evaluate(np.take_along_axis(values, piece[..., None, None], axis=1), t[..., None, None])

        stresses = _extreme_fibres(evaluate(self._stress_parts), self._is_round[piece])
        return join([evaluate(self._smooth), stresses], axis=2)[..., 0]

    @cached_property
    def peaks(self) -> Peaks:
        """Find the exact extremes of every diagram on each member."""
        t = polynomials.turning_points(self._smooth)
        smooth = self._best(polynomials.evaluate(self._smooth, t), t)
        t = self._stress_turning_points()
        stresses = self._best(_extreme_fibres(polynomials.evaluate(self._stress_parts, t), self._is_round), t)
        return Peaks(*(join(pair, axis=2) for pair in zip(smooth, stresses, strict=True)))

    def largest_deflection(self) -> Peaks:
        """Find the extremes of the length of the displacement vector on each member."""
        fine = polynomials.resampled(self._deflections, CURVED_POINTS)
        t = polynomials.turning_points((fine**2).sum(axis=2, keepdims=True))
        return self._best(np.linalg.norm(polynomials.evaluate(self._deflections, t), axis=2, keepdims=True), t)

    def _stress_turning_points(self) -> Floats:
        """Find where (V, P, 1, k) the stress at each corner, or at the worst fibre of a round section, may peak."""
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
        """Pick the best on each span from the candidates (V, P, quantities, k) on its pieces."""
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
    """Combine the axial and bending stresses into the largest and smallest over the section, (V, P, 2, k)."""
    axial, bending = parts[:, :, :1], np.abs(parts[:, :, 1:])
    at_corner, on_rim = bending.sum(axis=2, keepdims=True), np.linalg.norm(bending, axis=2, keepdims=True)
    reach = np.where(is_round[..., None, None], on_rim, at_corner)
    return join([axial + reach, axial - reach], axis=2)
