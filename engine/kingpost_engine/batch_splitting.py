"""The loop that solves batches, and splits a batch whenever some of its variants fail or need their own topology."""

from collections.abc import Callable, Iterator

import numpy as np

from kingpost_engine.arrays import Ints
from kingpost_engine.batch import VariantsDivergeError, VariantsFailedError
from kingpost_schemas.errors import KingpostError


def solve_batches(batches: list[Ints], solve: Callable[[Ints], None]) -> Iterator[tuple[Ints, KingpostError]]:
    """Call `solve` until every variant is solved or has failed, and yield the rows that fail with each error.

    batches: arrays with a row for each variant. The list is used up, from its end.
    """
    while batches:
        if not len(rows := batches.pop()):
            continue
        try:
            solve(rows)
        except VariantsDivergeError as divergence:
            batches += [rows[divergence.variants], rows[~divergence.variants]]
        except VariantsFailedError as failure:
            if len(failure.variants) == 1:  # One flag stands for every variant.
                yield rows, failure.error_of(0)
            else:
                for variant in np.flatnonzero(failure.variants).tolist():
                    yield rows[variant : variant + 1], failure.error_of(variant)
                batches.append(rows[~failure.variants])
        except KingpostError as error:
            yield rows, error
