"""A member's basic forces, and what end releases leave of them.

A member in equilibrium has as many independent end forces as a node has freedoms: its axial force, the two end
moments in each plane of bending, and its torque, in that order. The end forces are p = H·q for basic forces q,
and the deformations that go with q are v = Hᵀ·u for end displacements u.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Bools, Floats
from kingpost_engine.model.freedoms import FREEDOMS, Freedoms


class Releases(NamedTuple):
    """What each member's releases do to its basic forces, worked out for a member of unit length."""

    carried: Floats  # (m, d, d), projects basic forces onto those that the releases allow
    relief: Floats  # (m, d, 2d), from end forces to the basic forces that cancel them at the releases
    is_loose: Bools  # (m,), the member can move while its nodes stand still


@cache
def unit_equilibrium_matrix(dimension: int) -> Floats:
    """Return H (2d, d) for a member of unit length."""
    d = FREEDOMS[dimension].count
    H = np.zeros((2, d, d))
    H[:, 0, 0] = -1, 1
    for plane, (deflection, rotation, sign) in enumerate(FREEDOMS[dimension].bending):
        for end in (0, 1):
            H[end, rotation, 1 + 2 * plane + end] = 1
            H[:, deflection, 1 + 2 * plane + end] = sign, -sign
    if dimension == 3:
        H[:, 3, 5] = -1, 1
    return H.reshape(2 * d, d)


def row_scales(freedoms: Freedoms, L: Floats) -> Floats:
    """Return the factors (V, m, 2d, 1) on the rows of the unit H for lengths L (V, m): a moment M makes a shear M/L."""
    is_shear = [0 < k < freedoms.dimension for k in range(freedoms.count)] * 2
    return np.where(is_shear, 1 / L[..., None], 1.0)[..., None]


def releases_of(freedoms: Freedoms, released: Bools) -> Releases:
    """Work out the effect of the releases (m, 2d), once for each different pattern of them."""
    codes = released @ (1 << np.arange(released.shape[1]))
    patterns = sorted(set(codes.tolist())) or [0]
    carried, relief, is_loose = zip(*(_pattern(freedoms.dimension, code) for code in patterns), strict=True)
    which = np.searchsorted(patterns, codes)
    return Releases(np.array(carried)[which], np.array(relief)[which], np.array(is_loose)[which])


@cache
def _pattern(dimension: int, code: int) -> tuple[Floats, Floats, bool]:
    H = unit_equilibrium_matrix(dimension)
    released = (code >> np.arange(len(H))) & 1
    rows = H * released[:, None]
    inverse = np.linalg.pinv(rows)
    # These are simple fractions. Making them exact makes a hinge carry exactly nothing.
    carried = np.round(2 * (np.eye(H.shape[1]) - inverse @ rows)) / 2
    return carried, -np.round(60 * inverse) / 60, bool(np.linalg.matrix_rank(rows) < released.sum())
