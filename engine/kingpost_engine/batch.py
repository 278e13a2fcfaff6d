"""How variants leave a batch: by failing, or by needing a topology of their own."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager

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


def fail_variants(variants: Bools, error_of: Callable[[int], KingpostError]) -> None:
    if variants.any():
        raise VariantsFailedError(variants, error_of)


def shared_topology(flags: Bools) -> Bools:
    """Turns flags that came from numbers, (V, ...), into topology: all variants must agree on them."""
    first: Bools = flags[0]
    if len(flags) > 1:
        differ = np.asarray((flags != first).reshape(len(flags), -1).any(axis=1))
        if differ.any():
            raise VariantsDivergeError(differ)
    return first


@contextmanager
def computing() -> Iterator[None]:
    """NaN marks what is missing or at fault, so NumPy need not warn of it; and nothing here makes cycles to collect."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        if was_collecting:
            gc.enable()


@contextmanager
def one_variant() -> Iterator[None]:
    """A single job is a batch of one, whose failure is that variant's error."""
    with computing():
        try:
            yield
        except VariantsFailedError as failure:
            raise failure.error_of(0) from None
