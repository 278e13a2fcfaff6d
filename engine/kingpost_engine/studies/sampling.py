"""Seeded sample points in the unit cube. Any range of them can be computed without those before it.

A stored study must give the same variants to every worker and after every upgrade, which the libraries' random streams
do not promise. So the randomness here is a fixed hash of the seed, the parameter and the variant.
"""

import warnings

import numpy as np
from numpy.typing import NDArray

from kingpost_engine.arrays import Floats, Ints

_Words = NDArray[np.uint64]

_SOBOL_BITS = 30
_STRATUM_BITS = 24
"""The random bits of a position within a stratum: few enough that adding the stratum's number loses none."""
_ROUNDS = 6


def latin_hypercube(variants: Ints, count: int, dimensions: int, seed: int) -> Floats:
    """Return the (dimensions, V) points of these (V,) variants in a Latin hypercube of `count` points.

    Each dimension is cut into `count` equal strata, and has one point in each.
    """
    index, keys = variants.astype(np.uint64), _keys(seed, dimensions)
    positions = [_shuffled(index, count, key) + _fraction(_hash(_hash(index) ^ key), _STRATUM_BITS) for key in keys]
    return np.array(positions) / count


def sobol(variants: Ints, dimensions: int, seed: int) -> Floats:
    """Return the (dimensions, V) points of consecutive variants in Sobol's sequence, with a random digital shift."""
    from scipy.stats.qmc import Sobol

    sequence = Sobol(dimensions, scramble=False, bits=_SOBOL_BITS)
    if variants[0]:
        sequence.fast_forward(int(variants[0]))
    with warnings.catch_warnings(action="ignore"):  # SciPy warns if the count is not a power of two.
        points = (sequence.random(len(variants)).T * 2**_SOBOL_BITS).astype(np.uint64)
    return _fraction((points << np.uint64(64 - _SOBOL_BITS)) ^ _keys(seed, dimensions)[:, None], _SOBOL_BITS)


def _hash(words: _Words) -> _Words:
    """Scramble 64-bit words with the SplitMix64 mixer."""
    words = words + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        words = (words ^ (words >> np.uint64(shift))) * np.uint64(factor)
    return words ^ (words >> np.uint64(31))


def _keys(seed: int, dimensions: int) -> _Words:
    """Return a (dimensions,) hash key for each dimension of a sample."""
    first = _hash(np.array([seed], dtype=np.uint64))
    return _hash(np.add(first, np.arange(dimensions, dtype=np.uint64)))


def _fraction(words: _Words, bits: int) -> Floats:
    """Turn the top bits of each word into a number strictly between 0 and 1."""
    return np.ldexp((words >> np.uint64(64 - bits)) + 0.5, -bits)


def _shuffled(index: _Words, count: int, key: np.uint64) -> _Words:
    """Return where a keyed permutation of range(count) sends each index.

    It is a Feistel network, applied again to whatever lands outside the range.
    """
    half = np.uint64((max(count - 1, 1).bit_length() + 1) // 2)
    mask = (np.uint64(1) << half) - np.uint64(1)
    rounds = [_hash(_hash(np.arange(mask + 1, dtype=np.uint64) * _ROUNDS + r) ^ key) & mask for r in range(_ROUNDS)]
    shuffled, pending = index.copy(), np.arange(len(index))
    while len(pending):
        left, right = shuffled[pending] >> half, shuffled[pending] & mask
        for table in rounds:
            left, right = right, left ^ table[right]
        shuffled[pending] = (left << half) | right
        pending = pending[shuffled[pending] >= count]
    return shuffled
