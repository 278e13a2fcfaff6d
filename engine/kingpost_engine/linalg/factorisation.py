"""Factorisations of batches of sparse matrices."""

import os
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs
from scipy.sparse import coo_array, csc_array
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from kingpost_engine.arrays import Bools, Floats, Ints, scatter
from kingpost_engine.linalg.sparse import Sparse, renumbering, solve_by_blocks

# In multiplications, which a band of n unknowns takes n·width² of.
_WORTH_REORDERING = 2e7
_WORTH_A_SPARSE_SOLVER = 1e9

_MOST_TO_REORDER = 5000
"""Unknowns. Beyond this a wide band seldom narrows enough, and the sparse solver does well where it would."""

_Solve = Callable[[Floats], Floats]


class Factor(NamedTuple):
    """A factored batch. `indefinite` (V,) marks the matrices that are not positive definite, and so are unsolved."""

    solve_stacked: _Solve
    indefinite: Bools

    def solve(self, rhs: Floats) -> Floats:
        """Solve for right-hand sides (V, n, C)."""
        return solve_by_blocks(self.solve_stacked, len(self.indefinite), rhs)


def cholesky(matrix: Sparse) -> Factor:
    """Factor symmetric matrices: a batch as one long band for LAPACK, and a large, wide one by a supernodal solver."""
    n, variants = matrix.shape[0], len(matrix.values)
    if n == 0:
        return Factor(lambda rhs: rhs, np.zeros(variants, dtype=bool))
    width = _width(matrix)
    if n * width**2 < _WORTH_REORDERING:
        return _banded(matrix, width)
    if n > _MOST_TO_REORDER and n * width**2 > _WORTH_A_SPARSE_SOLVER:
        return _supernodal(matrix)
    links = coo_array((np.ones(len(matrix.rows), dtype=bool), (matrix.rows, matrix.columns)), shape=matrix.shape)
    order = np.asarray(reverse_cuthill_mckee(links.tocsr()))
    place = renumbering(order, n)
    reordered = matrix._replace(rows=place[matrix.rows], columns=place[matrix.columns])
    narrower = min(width, _width(reordered))
    if n * narrower**2 > _WORTH_A_SPARSE_SOLVER:
        return _supernodal(matrix)
    return _banded(matrix, width) if narrower == width else _unpermuted(_banded(reordered, narrower), order, place)


class Lu:
    """The LU factorisation of square matrices that are known not to be singular."""

    def __init__(self, matrix: Sparse) -> None:
        self._variants = len(matrix.values)
        self._lu: Any = splu(matrix.block_diagonal().tocsc()) if matrix.shape[0] else None

    def solve(self, rhs: Floats, trans: Literal["N", "T"] = "N") -> Floats:
        """Solve for right-hand sides (V, n, C), or with "T" solve the transposed system."""
        if (lu := self._lu) is None:
            return rhs
        return solve_by_blocks(lambda stacked: lu.solve(stacked, trans), self._variants, rhs)


def _width(matrix: Sparse) -> int:
    return int(np.abs(matrix.rows - matrix.columns).max(initial=0)) + 1


def _banded(matrix: Sparse, width: int) -> Factor:
    n, variants = matrix.shape[0], len(matrix.values)
    places = np.minimum(matrix.rows, matrix.columns) * width + np.abs(matrix.rows - matrix.columns)
    band = np.ascontiguousarray(scatter(places, matrix.values, n * width)).reshape(variants * n, width)
    indefinite = np.zeros(variants, dtype=bool)
    done = 0
    while done < variants and (failed_at := dpbtrf(band[done * n :].T, lower=1, overwrite_ab=1)[1]):
        done += (failed_at - 1) // n + 1
        indefinite[done - 1] = True
        band[(done - 1) * n : done * n] = np.eye(1, width)
    return Factor(lambda rhs: dpbtrs(band.T, rhs, lower=1)[0], indefinite)


def _unpermuted(factor: Factor, order: Ints, place: Ints) -> Factor:
    starts = np.arange(len(factor.indefinite))[:, None] * len(order)
    forth, back = (starts + order).ravel(), (starts + place).ravel()
    return Factor(lambda rhs: factor.solve_stacked(rhs[forth])[back], factor.indefinite)


def _supernodal(matrix: Sparse) -> Factor:
    places = np.maximum(matrix.rows, matrix.columns), np.minimum(matrix.rows, matrix.columns)
    solvers = [_sparse_cholesky(coo_array((values, places), shape=matrix.shape).tocsc()) for values in matrix.values]

    def solve(rhs: Floats) -> Floats:
        blocks = zip(solvers, np.split(rhs, len(solvers)), strict=True)
        return np.concatenate([block if solver is None else solver(block) for solver, block in blocks])

    return Factor(solve, np.array([solver is None for solver in solvers]))


def _sparse_cholesky(lower: csc_array) -> _Solve | None:
    try:
        import rslab
    except ImportError:
        return _superlu_cholesky(lower)
    asked = os.environ.get("OMP_NUM_THREADS", "")
    threads = int(asked) if asked.isdecimal() else None
    # Uneven halves let the dissection find a building's smaller, slanting cuts. Tiles only serve threads.
    tuning: dict[str, Any] = {"nd_max_imbalance": 0.35, "nemin": 32} | ({"cmod_tiles": 1} if threads == 1 else {})
    try:
        factor = rslab.ldlt(lower, threads=threads, **tuning)
    except RuntimeError:
        return None
    if factor.inertia[0] < lower.shape[0]:
        return None
    return lambda rhs: factor.solve_many(np.ascontiguousarray(rhs))


def _superlu_cholesky(lower: csc_array) -> _Solve | None:
    whole = (lower + lower.T).tocsc()
    whole.setdiag(lower.diagonal())
    try:
        lu = splu(whole, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError:
        return None
    if (lu.U.diagonal() <= 0).any() or (lu.perm_r != lu.perm_c).any():
        return None
    return lambda rhs: lu.solve(np.asarray(rhs, dtype=float))
