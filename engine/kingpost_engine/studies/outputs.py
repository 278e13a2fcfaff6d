"""Picks a study's outputs out of a result, whose leaves are numbers or arrays over a batch."""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.notation.dimensions import UnitKind
from kingpost_engine.notation.number_reader import NumberReader
from kingpost_schemas.errors import keys_of, pointer_to
from kingpost_schemas.model import Output
from kingpost_schemas.study import StudyOutput

ANY = "*"


class Match(NamedTuple):
    """Where a pointer led, and what is there. A dead end has the keys as far as they went."""

    keys: tuple[str, ...]
    found: Any
    is_dead_end: bool = False

    @property
    def is_number(self) -> bool:
        if self.is_dead_end:
            return False
        if isinstance(self.found, np.ndarray):
            return self.found.ndim == 1 and self.found.dtype.kind in "fi"
        return isinstance(self.found, int | float) and not isinstance(self.found, bool)


def children(tree: Any) -> dict[str, Any]:
    if isinstance(tree, list) or (isinstance(tree, np.ndarray) and tree.ndim > 1):
        return {str(index): item for index, item in enumerate(tree)}
    return tree if isinstance(tree, dict) else {}


def matches(tree: Any, keys: Sequence[str], here: tuple[str, ...] = ()) -> Iterator[Match]:
    if not keys:
        yield Match(here, tree)
        return
    below = children(tree)
    chosen = list(below) if keys[0] == ANY else [keys[0]] if keys[0] in below else []
    if not chosen:
        yield Match(here, tree, is_dead_end=True)
    for key in chosen:
        yield from matches(below[key], keys[1:], (*here, key))


def value_of(output: StudyOutput, result: dict[str, Any]) -> Floats | None:
    """(V,), or None if this result has no such number."""
    numbers = [np.atleast_1d(match.found) for match in matches(result, keys_of(output.pointer)) if match.is_number]
    if not numbers or (len(numbers) > 1 and output.reduce is None):
        return None
    if output.reduce == "max_abs":
        numbers = [np.abs(number) for number in numbers]
    reduced: Floats = reduce(np.minimum if output.reduce == "min" else np.maximum, numbers)
    return reduced + 0.0


def read_limits(numbers: NumberReader, name: str, output: StudyOutput, need: UnitKind) -> tuple[Floats, Floats]:
    """Each (V,)."""
    keys = ("at_least", "at_most")
    limits = numbers.column([output.at_least, output.at_most], need, lambda i: pointer_to("outputs", name, keys[i]))
    return np.nan_to_num(limits[:, 0], nan=-np.inf), np.nan_to_num(limits[:, 1], nan=np.inf)


def implied_output(asked: Output, outputs: Sequence[StudyOutput]) -> Output:
    """With what the pointers need switched on."""
    needed = {
        key: True for key, depth in {"summary": 2, "extremes": 4, "steps": 0}.items() if _mentioned(outputs, depth, key)
    }
    switched = Output.model_validate(needed)
    return asked.model_copy(update={key: getattr(switched, key) for key in needed if not getattr(asked, key)})


def asks_where(outputs: Sequence[StudyOutput]) -> bool:
    """Whether a pointer may reach the place of a summary's value, which a batch does not have."""
    return any(_mentioned([each], 2, "summary", ANY) and _mentioned([each], 4, "x", ANY) for each in outputs)


def trimmed_output(asked: Output, outputs: Sequence[StudyOutput]) -> Output:
    """Without what no pointer reaches, which would be worked out a million times for nothing."""
    places = {"envelopes": (0, "envelopes"), "steps": (0, "steps"), "influence_lines": (0, "influence_lines")}
    places |= {"summary": (2, "summary"), "extremes": (4, "extremes"), "stations": (4, "diagram")}
    return Output.model_construct(
        **{
            field: getattr(asked, field)
            for field, (depth, key) in places.items()
            if field in asked.model_fields_set and _mentioned(outputs, depth, key, ANY)
        }
    )


def _mentioned(outputs: Sequence[StudyOutput], depth: int, *keys: str) -> bool:
    return any(key in keys for output in outputs for key in keys_of(output.pointer)[depth : depth + 1])
