"""The largest eigenvalues of B·x = μ·S·x, for S positive definite, by block Lanczos with thick restarts.

ARPACK follows one vector, and so can miss one of two equal eigenvalues; every symmetric building has those.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_schemas.errors import NotConvergedError

Operator = Callable[[Floats], Floats]

_RESIDUAL = 1e-7
_NOTHING = 1e-11
"""An eigenvalue this small beside the largest in magnitude is round-off."""

_MOST_STEPS = 500


class Pencil(NamedTuple):
    """An eigenproblem B·x = μ·S·x, given as functions that multiply or solve for vectors (size, k)."""

    B: Operator
    S: Operator
    solve_S: Operator
    size: int


def largest_eigenpairs(pencil: Pencil, count: int, residual: float = _RESIDUAL) -> tuple[Floats, Floats]:
    """Find at most `count` positive eigenvalues, descending, with vectors (size, count) for which xᵀ·S·x = 1."""
    block = min(count + 1, pencil.size)
    if not block:
        return np.zeros(0), np.zeros((0, 0))
    capacity = max(12 * block, 60)
    basis, projected, used = np.empty((capacity + block, pencil.size)), np.zeros((0, 0)), 0
    noise = np.random.default_rng(0).standard_normal((pencil.size, block))
    fresh = pencil.solve_S(pencil.B(pencil.solve_S(noise)))
    has_restarted = False
    values, vectors = np.zeros(0), np.zeros((0, 0))
    for _ in range(_MOST_STEPS):
        fresh, gram = _orthogonalised(pencil, basis[:used], fresh)
        # What the last block leaves outside the basis is the residual of every Ritz pair.
        is_done = used and _converged(values, vectors[used - len(gram) :], gram, count, residual)
        if is_done or not (fresh := _orthonormal(pencil, basis[:used], fresh, gram)).size:
            if has_restarted or not used or (values > _NOTHING * np.abs(values).max()).sum() >= count:
                break
            # A few very large eigenvalues can swamp the first block, and hide all the others.
            has_restarted = True
            fresh = pencil.solve_S(pencil.B(_orthogonalised(pencil, basis[:used], noise)[0]))
            if not (fresh := _orthonormal(pencil, basis[:used], *_orthogonalised(pencil, basis[:used], fresh))).size:
                break
        if used >= capacity:
            kept = capacity // 3
            basis[:kept], projected, used = vectors[:, :kept].T @ basis[:used], np.diag(values[:kept]), kept
        basis[used : used + fresh.shape[1]], used = fresh.T, used + fresh.shape[1]
        forces = pencil.B(fresh)
        projected = np.pad(projected, (0, fresh.shape[1]))
        projected[:, used - fresh.shape[1] :] = basis[:used] @ forces
        values, vectors = (part[..., ::-1] for part in np.linalg.eigh(projected, UPLO="U"))
        fresh = pencil.solve_S(forces)
    else:
        raise NotConvergedError("the search for the modes did not settle; ask for fewer of them")
    found = int((values[:count] > _NOTHING * np.abs(values).max(initial=0)).sum())
    return values[:found], basis[:used].T @ vectors[:, :found]


def _converged(values: Floats, in_last_block: Floats, gram: Floats, count: int, residual: float) -> bool:
    residuals = np.sqrt(np.abs(np.einsum("ik,ij,jk->k", in_last_block[:, :count], gram, in_last_block[:, :count])))
    return bool((residuals <= residual * np.abs(values[:count]) + _NOTHING / 100 * np.abs(values).max()).all())


def _orthogonalised(pencil: Pencil, basis: Floats, block: Floats) -> tuple[Floats, Floats]:
    """Return the block less its part in the basis, and the inner products of what is left."""
    if len(basis):
        block = block - basis.T @ (basis @ pencil.S(block))
    return block, block.T @ pencil.S(block)


def _orthonormal(pencil: Pencil, basis: Floats, block: Floats, gram: Floats) -> Floats:
    """Make a block orthonormal in two passes, since the first magnifies round-off, dropping empty directions."""
    sizes = np.sqrt(np.abs(np.diag(gram))) + np.finfo(float).tiny ** 0.25
    strengths, directions = np.linalg.eigh(gram / sizes / sizes[:, None])
    block = block @ (directions / sizes[:, None] / np.sqrt(np.maximum(strengths, 1e-15)))
    block, gram = _orthogonalised(pencil, basis, block)
    strengths, directions = np.linalg.eigh(gram)
    kept = strengths > 1e-6
    orthonormal: Floats = block @ (directions[:, kept] / np.sqrt(strengths[kept]))
    return orthonormal
