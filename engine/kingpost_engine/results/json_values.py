"""The two ways in which an array becomes the values of a result: for a single job, and for a batch."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kingpost_engine.solver.accuracy import refuse_out_of_range

JsonObject = dict[str, Any]

ToJson = Callable[[NDArray[Any]], Any]
"""Takes an array (V, ...) to nested sequences in the same shape, less the variant axis."""


def single_to_json(values: NDArray[Any]) -> Any:
    """Return an array (1, ...) as nested lists of Python numbers."""
    return _finite(values)[0, ...].tolist()


def batch_to_json(values: NDArray[Any]) -> Any:
    """Return (V, ...) as (..., V), so that each value of the result is an array over the variants."""
    return np.moveaxis(_finite(values), 0, -1)


def _finite(values: NDArray[Any]) -> NDArray[Any]:
    if values.dtype.kind != "f":
        return values
    refuse_out_of_range(values)
    # Adding zero turns −0.0 into 0.0.
    return np.asarray(values + 0.0)
