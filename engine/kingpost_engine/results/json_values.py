"""How an array (V, ...) becomes the leaves of a document."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kingpost_engine.solver.accuracy import refuse_out_of_range

ToJson = Callable[[NDArray[Any]], Any]
"""Gives nested sequences in the shape of the array, less its variant axis."""


def single_to_json(values: NDArray[Any]) -> Any:
    """Python numbers, for a batch of one."""
    return _finite(values)[0, ...].tolist()


def batch_to_json(values: NDArray[Any]) -> Any:
    """An array over the variants for each leaf, of length 1 where they all agree."""
    return np.moveaxis(_finite(values), 0, -1)


def _finite(values: NDArray[Any]) -> NDArray[Any]:
    if values.dtype.kind != "f":
        return values
    refuse_out_of_range(values)
    # Adding zero turns −0.0 into 0.0.
    return np.asarray(values + 0.0)
