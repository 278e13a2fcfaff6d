"""Picking a study's outputs out of a result, whose values are numbers, or (V,) arrays for a batch of variants."""

from collections.abc import Collection, Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.json_trees import children, is_number
from kingpost_engine.notation.dimensions import UnitKind
from kingpost_engine.notation.number_reader import NumberReader
from kingpost_schemas.errors import keys_of, pointer_to
from kingpost_schemas.model import Output
from kingpost_schemas.study import StudyOutput

WILDCARD = "*"

_OPTIONAL_RESULTS = {"envelopes": (0, "envelopes"), "steps": (0, "steps"), "influence_lines": (0, "influence_lines")}
_OPTIONAL_RESULTS |= {"summary": (2, "summary"), "extremes": (4, "extremes"), "stations": (4, "diagram")}
"""For each field of a model's `output`: how many keys deep in the result its part is, and under which key."""


class Match(NamedTuple):
    """One place that a pointer led to, and what is there. At a dead end, `keys` go only as far as the result does."""

    keys: tuple[str, ...]
    found: Any
    is_dead_end: bool = False

    @property
    def is_number(self) -> bool:
        """Return whether the pointer led to one number, or to one for each variant."""
        if self.is_dead_end:
            return False
        if isinstance(self.found, np.ndarray):
            return self.found.ndim == 1 and self.found.dtype.kind in "fi"
        return is_number(self.found)


def matches(tree: Any, keys: Sequence[str], here: tuple[str, ...] = ()) -> Iterator[Match]:
    """Yield each place in a result that a pointer's keys lead to, where `*` stands for every key."""
    if not keys:
        yield Match(here, tree)
        return
    below = children(tree)
    chosen = below if keys[0] == WILDCARD else below.keys() & {keys[0]}
    if not chosen:
        yield Match(here, tree, is_dead_end=True)
    for key in chosen:
        yield from matches(below[key], keys[1:], (*here, key))


def output_value(output: StudyOutput, result: dict[str, Any]) -> Floats | None:
    """Return an output's (V,) values, reduced as it asks, or None if the result has no such single number."""
    numbers = [np.atleast_1d(match.found) for match in matches(result, keys_of(output.pointer)) if match.is_number]
    if not numbers or (len(numbers) > 1 and output.reduce is None):
        return None
    if output.reduce == "max_abs":
        numbers = [np.abs(number) for number in numbers]
    reduced: Floats = reduce(np.minimum if output.reduce == "min" else np.maximum, numbers)
    return reduced + 0.0


def read_limits(numbers: NumberReader, name: str, output: StudyOutput, dimension: UnitKind) -> tuple[Floats, Floats]:
    """Return an output's (V,) lower and upper limits in the model's units. A limit that is not given is infinite."""
    pointers = [pointer_to("outputs", name, key) for key in ("at_least", "at_most")]
    limits = numbers.column([output.at_least, output.at_most], dimension, lambda i: pointers[i])
    return np.nan_to_num(limits[:, 0], nan=-np.inf), np.nan_to_num(limits[:, 1], nan=np.inf)


def implied_output(asked: Output, outputs: Collection[StudyOutput]) -> Output:
    """Return a model's `output` with the summary, extremes and steps switched on where a pointer names them."""
    needed = [field for field in ("summary", "extremes", "steps") if _mentions(outputs, *_OPTIONAL_RESULTS[field])]
    switched = Output.model_validate(dict.fromkeys(needed, True))
    return asked.model_copy(update={key: getattr(switched, key) for key in needed if not getattr(asked, key)})


def asks_for_x(outputs: Collection[StudyOutput]) -> bool:
    """Return whether a pointer may reach the position `x` of a summary's value, which a batch does not compute."""
    return any(_mentions([each], 2, "summary", WILDCARD) and _mentions([each], 4, "x", WILDCARD) for each in outputs)


def trimmed_output(asked: Output, outputs: Collection[StudyOutput]) -> Output:
    """Return a model's `output` without the parts that no pointer reaches, so that they are not computed."""
    used = [field for field, place in _OPTIONAL_RESULTS.items() if _mentions(outputs, *place, WILDCARD)]
    return Output.model_construct(**{field: getattr(asked, field) for field in used if field in asked.model_fields_set})


def _mentions(outputs: Collection[StudyOutput], depth: int, *keys: str) -> bool:
    """Return whether any output's pointer has one of these keys at this depth."""
    return any(key in keys for output in outputs for key in keys_of(output.pointer)[depth : depth + 1])
