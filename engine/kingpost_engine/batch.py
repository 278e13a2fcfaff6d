"""How variants leave a batch: by failing, or by needing a topology of their own."""

from collections.abc import Callable

import numpy as np

from kingpost_engine.arrays import Bools
from kingpost_schemas.errors import KingpostError


class VariantsFailedError(Exception):
    """Some variants cannot be solved. The others can be, as a batch without them."""

    def __init__(self, variants: Bools, error_of: Callable[[int], KingpostError]) -> None:
        self.variants = variants
        self.error_of = error_of


class VariantsDivergeError(Exception):
    """Some variants, never the first, must be solved as a batch apart."""

    def __init__(self, variants: Bools) -> None:
        self.variants = variants


def fail(variants: Bools, error_of: Callable[[int], KingpostError]) -> None:
    if variants.any():
        raise VariantsFailedError(variants, error_of)


def shared(flags: Bools) -> Bools:
    """Turns flags that came from numbers, (V, ...), into topology: all variants must agree on them."""
    first: Bools = flags[0]
    if len(flags) > 1:
        differ = np.asarray((flags != first).reshape(len(flags), -1).any(axis=1))
        if differ.any():
            raise VariantsDivergeError(differ)
    return first
