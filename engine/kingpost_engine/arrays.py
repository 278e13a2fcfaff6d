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

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
_Entry = TypeVar("_Entry", bound=np.generic)


def indices(values: Sequence[Any]) -> Ints:
    return np.array(values, dtype=np.intp)


def widen(array: Floats, variants: int) -> Floats:
    """A read-only view of `array` with at least this many variants."""
    return array if len(array) >= variants else np.broadcast_to(array, (variants, *array.shape[1:]))


def writable(array: Floats, *others: Floats) -> Floats:
    """A copy of `array` with room for the variants of `others`."""
    return widen(array, max(map(len, others))).copy()


def join(arrays: Sequence[Floats], axis: int = 1) -> Floats:
    """Concatenates arrays that may differ in their number of variants."""
    variants = max(map(len, arrays))
    return np.concatenate([widen(array, variants) for array in arrays], axis)


def stack(arrays: Sequence[Floats]) -> Floats:
    """Stacks arrays that may differ in their number of variants along a new last axis."""
    return join([array[..., None] for array in arrays], -1)


def of_variant(array: NDArray[_Entry], variant: int) -> NDArray[_Entry]:
    selected: NDArray[_Entry] = array[variant if len(array) > 1 else 0]
    return selected


def scatter(index: Ints, values: Floats, size: int) -> Floats:
    """Sums `values` (V, k, ...) into `size` bins along the second axis."""
    variants, _, *rest = values.shape
    width = prod(rest)
    flat = index if variants == 1 else np.arange(variants)[:, None] * size + index
    if width != 1:
        flat = flat[..., None] * width + np.arange(width)
    sums = np.bincount(flat.ravel(), values.ravel(), variants * size * width)
    return sums.astype(float, copy=False).reshape(variants, size, *rest)


def runs(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Spells out runs of consecutive integers: which run each one is in, and the integer."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) + (starts + counts - np.cumsum(counts))[run]


def transposed(matrices: Floats) -> Floats:
    return matrices.swapaxes(-1, -2)
