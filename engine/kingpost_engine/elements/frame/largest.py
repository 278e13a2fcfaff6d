"""Finds the largest deflection or force anywhere along the members of one variant."""

import numpy as np

from kingpost_engine.arrays import Floats, transposed
from kingpost_engine.elements.frame.pieces import Pieces
from kingpost_engine.linalg import polynomials
from kingpost_engine.model.structure import Structure

_SAMPLES = 129
_SEARCHED = 32


def largest(curves: Floats) -> float:
    """Return the value of largest magnitude, with its sign, of polynomials (..., points).

    A fine sampling picks the few polynomials whose turning points are then found exactly.
    """
    curves = curves.reshape(-1, curves.shape[-1])
    sizes = np.abs(curves).max(axis=1)
    close = curves[sizes >= 0.9 * sizes.max(initial=0)]
    sampled = np.abs(polynomials.resampled(close, _SAMPLES)).max(axis=1, initial=0)
    close = close[np.sort(np.argsort(-sampled, kind="stable")[:_SEARCHED])]
    values = polynomials.evaluate(close, polynomials.turning_points(close)).ravel()
    return float(values[np.argmax(np.abs(values) >= (1 - 1e-9) * np.abs(values).max())]) if values.size else 0.0


def in_global_axes(structure: Structure, pieces: Pieces, displacements: Floats) -> Floats:
    """Turn local displacements (P, d, points) into global deflections (P, dimension, points). Springs have none."""
    members, n = structure.members, structure.freedoms.dimension
    deflections = transposed(members.axes[0, pieces.member, :n, :n]) @ displacements[:, :n]
    return np.where(members.is_spring[pieces.member, None, None], 0, deflections)
