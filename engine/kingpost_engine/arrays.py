"""Array types and primitives for batches.

Every array of numbers in the engine has a leading variant axis, written V. Its length is the size of the
batch, or 1 where the numbers are the same in all variants. Arrays of indices and flags have no such axis:
they are topology, which a batch shares.
"""

from collections.abc import Sequence
from math import prod
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
_Entry = TypeVar("_Entry", bound=np.generic)

_NEXT, _PREVIOUS = np.array([1, 2, 0]), np.array([2, 0, 1])


def indices(values: Sequence[Any]) -> Ints:
    """Make an array of positions, which is of integers even when it is empty."""
    return np.array(values, dtype=np.intp)


def widen(array: Floats, variants: int) -> Floats:
    """Return a read-only view of an array (V, ...) with at least this many variants."""
    return array if len(array) >= variants else np.broadcast_to(array, (variants, *array.shape[1:]))


def writable(array: Floats, *others: Floats) -> Floats:
    """Return a copy of an array (V, ...) with room for the variants of the `others`."""
    return widen(array, max(map(len, others))).copy()


def join(arrays: Sequence[Floats], axis: int = 1) -> Floats:
    """Concatenate arrays that may differ in their number of variants."""
    variants = max(map(len, arrays))
    return np.concatenate([widen(array, variants) for array in arrays] if variants > 1 else arrays, axis)


def stack(arrays: Sequence[Floats]) -> Floats:
    """Stack arrays that may differ in their number of variants along a new last axis."""
    return join([array[..., None] for array in arrays], -1)


def of_variant(array: NDArray[_Entry], variant: int) -> NDArray[_Entry]:
    """Return one variant's part of an array (V, ...), whose V may be 1."""
    selected: NDArray[_Entry] = array[variant if len(array) > 1 else 0]
    return selected


def scatter(index: Ints, values: Floats, size: int) -> Floats:
    """Sum `values` (V, k, ...) into the bins that `index` (k,) gives, as (V, size, ...)."""
    variants, _, *rest = values.shape
    width = prod(rest)
    if variants > 1:
        # As a sparse product, each addition runs over all the variants at once.
        bins = csc_array((np.ones(len(index)), index, np.arange(len(index) + 1)), shape=(size, len(index)))
        sums = bins @ np.moveaxis(values, 0, -1).reshape(len(index), width * variants)
        return np.moveaxis(sums.reshape(size, *rest, variants), -1, 0)
    flat = index if width == 1 else index[:, None] * width + np.arange(width)
    return np.bincount(flat.ravel(), values.ravel(), size * width).astype(float, copy=False).reshape(1, size, *rest)


def runs(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """List the integers in runs of consecutive ones. Returns the run that each is in, and the integer itself.

    For example, starts [5, 0] and counts [2, 1] give [0, 0, 1] and [5, 6, 0].
    """
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) + (starts + counts - np.cumsum(counts))[run]


def product(a: Floats, b: Floats) -> Floats:
    """Return a @ b. Where that sums nothing, as with bars, plain multiplication is several times as quick."""
    return a * b if a.shape[-1] == 1 else a @ b


def cross(a: Floats, b: Floats) -> Floats:
    """Return the cross products of vectors (..., 3), several times as quickly as `np.cross` on a small model."""
    return a.take(_NEXT, -1) * b.take(_PREVIOUS, -1) - a.take(_PREVIOUS, -1) * b.take(_NEXT, -1)


def transposed(matrices: Floats) -> Floats:
    """Swap the last two axes, transposing each matrix in a stack."""
    return matrices.swapaxes(-1, -2)
