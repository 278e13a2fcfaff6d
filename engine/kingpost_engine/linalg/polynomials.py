"""Polynomials on 0 ≤ t ≤ 1, each held as its values at n Chebyshev points along the last axis."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from kingpost_engine.arrays import Floats

_ROUND_OFF = 1e-14
_MOST_STEPS = 60


class Basis(NamedTuple):
    """The n points t, and the matrices (n, n) from values there to Chebyshev coefficients, integrals and slopes."""

    t: Floats
    to_series: Floats
    to_integral: Floats
    to_slope: Floats


@cache
def basis(n: int) -> Basis:
    """Return the basis for polynomials held at n points."""
    z = chebyshev.chebpts2(n)
    to_series = np.linalg.inv(chebyshev.chebvander(z, n - 1))
    to_integral = chebyshev.chebvander(z, n) @ chebyshev.chebint(to_series, lbnd=-1, scl=0.5)
    to_integral[0] = 0
    to_slope = chebyshev.chebvander(z, n - 2) @ chebyshev.chebder(to_series, scl=2)
    return Basis((z + 1) / 2, to_series.T.copy(), to_integral.T.copy(), to_slope.T.copy())


def _times(values: Floats, matrix: Floats) -> Floats:
    return (values.reshape(-1, len(matrix)) @ matrix).reshape(*values.shape[:-1], matrix.shape[1])


def integral(values: Floats) -> Floats:
    """Integrate polynomials (..., n) from 0 to each of their points."""
    return _times(values, basis(values.shape[-1]).to_integral)


def slope(values: Floats) -> Floats:
    """Differentiate polynomials (..., n) with respect to t."""
    return _times(values, basis(values.shape[-1]).to_slope)


def resampled(values: Floats, n: int) -> Floats:
    """Return the same polynomials at n points or more, so that their products are still exact."""
    have = values.shape[-1]
    if have >= n:
        return values
    return _times(values, basis(have).to_series @ chebyshev.chebvander(2 * basis(n).t - 1, have - 1).T)


def evaluate(values: Floats, t: Floats) -> Floats:
    """Evaluate polynomials (..., n) at places t (..., k). The two ends give their stored values to the last bit."""
    series = _times(values, basis(values.shape[-1]).to_series)
    inside = _sum_series(np.moveaxis(series, -1, 0)[..., None], 2 * t - 1)
    return np.where(t == 0, values[..., :1], np.where(t == 1, values[..., -1:], inside))


def turning_points(values: Floats) -> Floats:
    """Return places (..., k) that include both ends and every maximum and minimum of each polynomial (..., n)."""
    return _between_roots(values, derivative=1)


def roots(values: Floats) -> Floats:
    """Return places (..., k) that include both ends and every change of sign of each polynomial (..., n)."""
    return _between_roots(values, derivative=0)


def _between_roots(values: Floats, derivative: int) -> Floats:
    n = values.shape[-1]
    series = (values.reshape(-1, n) @ basis(n).to_series).T
    series = np.where(np.abs(series) > _ROUND_OFF * np.abs(series).max(axis=0, initial=0), series, 0)
    degree = int(np.flatnonzero(series.any(axis=1)).max(initial=0))
    derivatives: list[Floats] = [series[: degree + 1]]
    for _ in range(degree):
        derivatives.append(chebyshev.chebder(derivatives[-1]))
    # Between two roots of its derivative a polynomial is monotonic, so it has at most one root there.
    z = np.tile([-1.0, 1.0], (series.shape[1], 1))
    for order in range(degree - 1, derivative - 1, -1):
        z = _roots_between(derivatives[order], derivatives[order + 1], z)
    t: Floats = (z + 1) / 2
    return t.reshape(*values.shape[:-1], z.shape[1])


def _roots_between(series: Floats, derivative: Floats, bounds: Floats) -> Floats:
    """Find the roots in order between −1 and 1, filling the rest of each row with 1."""
    at_bounds = _sum_series(series[..., None], bounds)
    positive = at_bounds > 0
    crosses = positive[:, :-1] != positive[:, 1:]
    row, gap = np.nonzero(crosses)
    found = np.ones((len(bounds), 2 + int(crosses.sum(axis=1).max(initial=0))))
    found[:, 0] = -1
    series, derivative, falls = series[:, row], derivative[:, row], positive[row, gap]
    low, high = bounds[row, gap], bounds[row, gap + 1]
    z = (low + high) / 2
    for _ in range(_MOST_STEPS):
        value = _sum_series(series, z)
        beyond = (value > 0) == falls
        low, high = np.where(beyond, z, low), np.where(beyond, high, z)
        newton = np.where(value == 0, z, z - value / _sum_series(derivative, z))
        z, before = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2), z
        if np.abs(z - before).max(initial=0) < 1e-13:
            break
    found[row, np.cumsum(crosses, axis=1)[row, gap]] = z
    return found


def _sum_series(series: Floats, z: Floats) -> Floats:
    return chebyshev.chebval(z, series, tensor=False)
