"""A batch is many variants of one model, solved together.

A variant leaves it by failing or by needing its own topology.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from kingpost_engine.arrays import Bools, Ints
from kingpost_schemas.errors import Fault, KingpostError, UnstableError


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
    """Stop the batch if any of these variants (V,) has failed. `error_of` gives the error of each that has."""
    if np.count_nonzero(variants):
        raise VariantsFailedError(variants, error_of)


def shared_topology(flags: Bools) -> Bools:
    """Drop the variant axis of flags (V, ...) that came from numbers, or split the batch if its variants disagree."""
    first: Bools = flags[0]
    if len(flags) > 1:
        differ = np.asarray((flags != first).reshape(len(flags), -1).any(axis=1))
        if differ.any():
            raise VariantsDivergeError(differ)
    return first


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


def halve_batch(variants: int) -> None:
    """Split a batch of this many variants in two, unless it has only one."""
    shared_topology(np.arange(variants) < variants / 2)


@contextmanager
def computing() -> Iterator[None]:
    """Silence NumPy, since NaN marks what is missing or at fault, and pause the collector: no cycles are made."""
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
    """Compute a single job, which is a batch of one, and raise its failure as an ordinary error."""
    with computing():
        try:
            yield
        except VariantsFailedError as failure:
            raise failure.error_of(0) from None


@contextmanager
def errors_located(pointer: str, where: str, if_unstable: str = "") -> Iterator[None]:
    """Start any error of a single variant with `where` it arose, and end that of a mechanism with some advice."""
    try:
        with one_variant():
            yield
    except KingpostError as error:
        error.detail = f"{where}, {error.detail}"
        if isinstance(error, UnstableError):
            error.detail += if_unstable
        error.args = (error.detail,)
        error.errors.insert(0, Fault(pointer=pointer, detail=error.detail))
        raise
