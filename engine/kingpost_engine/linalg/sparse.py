"""A batch of sparse matrices."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from kingpost_engine.arrays import Floats, Ints, scatter, widen


class Sparse(NamedTuple):
    """Matrices with one pattern of entries. Entries at the same place add up.

    A symmetric matrix keeps each pair of mirrored entries once, on either side.
    """

    rows: Ints
    columns: Ints
    values: Floats  # (V, entries)
    shape: tuple[int, int]

    @property
    def T(self) -> "Sparse":
        """Return the transpose of each matrix."""
        return Sparse(self.columns, self.rows, self.values, (self.shape[1], self.shape[0]))

    def times(self, x: Floats) -> Floats:
        """Multiply vectors (V, columns, C) by the matrices, giving (V, rows, C)."""
        return scatter(self.rows, self.values[..., None] * x[:, self.columns], self.shape[0])

    def part(self, rows: Ints, columns: Ints) -> "Sparse":
        """Return the submatrix of these rows and columns, in that order."""
        new_rows = renumbering(rows, self.shape[0]).take(self.rows)
        new_columns = renumbering(columns, self.shape[1]).take(self.columns)
        kept = np.flatnonzero((new_rows | new_columns) >= 0)
        shape = len(rows), len(columns)
        return Sparse(new_rows.take(kept), new_columns.take(kept), self.values.take(kept, axis=1), shape)

    def block_diagonal(self, variants: int = 1) -> csr_array:
        """Return all variants as one matrix, which lets SciPy work through a batch in one call."""
        values = widen(self.values, variants)
        block = np.arange(len(values))[:, None]
        rows, columns = block * self.shape[0] + self.rows, block * self.shape[1] + self.columns
        shape = (len(values) * self.shape[0], len(values) * self.shape[1])
        return coo_array((values.ravel(), (rows.ravel(), columns.ravel())), shape=shape).tocsr()

    def congruent(self, by: "Sparse") -> "Sparse":
        """Return byᵀ · self · by, for a symmetric matrix."""
        variants, n = max(len(self.values), len(by.values)), by.shape[1]
        half = self._replace(values=self.values * np.where(self.rows == self.columns, 0.5, 1.0))
        right = by.block_diagonal(variants)
        product = (right.T.tocsr() @ (half.block_diagonal(variants) @ right)).tocoo()
        variant, row = np.divmod(product.coords[0].astype(np.intp), n)
        column = product.coords[1] % n
        places, entry = np.unique(np.maximum(row, column) * n + np.minimum(row, column), return_inverse=True)
        values = np.bincount(
            variant * len(places) + entry, product.data * (1 + (row == column)), variants * len(places)
        )
        return Sparse(places // n, places % n, values.astype(float).reshape(variants, len(places)), (n, n))


def renumbering(kept: Ints, size: int) -> Ints:
    """Return the new number (size,) of each item when only the `kept` remain, with −1 for the others."""
    numbers = np.full(size, -1)
    numbers[kept] = np.arange(len(kept))
    return numbers


def solve_by_blocks(solve: Callable[[Floats], Floats], variants: int, rhs: Floats) -> Floats:
    """Apply the solver of a block-diagonal matrix of so many variants to right-hand sides (V, n, C)."""
    V, n, C = rhs.shape
    if not rhs.size:
        return widen(rhs, variants)
    if variants == 1 and V > 1:
        return solve(rhs.transpose(1, 0, 2).reshape(n, V * C)).reshape(n, V, C).transpose(1, 0, 2)
    return solve(widen(rhs, variants).reshape(variants * n, C)).reshape(variants, n, C)
