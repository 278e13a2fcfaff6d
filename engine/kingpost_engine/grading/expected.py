"""The expected answer to a question: the numbers that it points at in one variant's result."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.findings import join_names
from kingpost_engine.grading.quantity_kinds import Quantity
from kingpost_engine.grading.result_quantities import ResultQuantities
from kingpost_engine.grading.units import size_of_unit
from kingpost_engine.json_trees import children, is_number
from kingpost_engine.notation.dimensions import NumberError
from kingpost_engine.spelling import Speller
from kingpost_schemas.errors import keys_of
from kingpost_schemas.grading import Question

Keys = tuple[str, ...]

MOST_ENTRIES = 400


class QuestionError(Exception):
    """A question does not fit the result. `key` names the part of the question that is at fault."""

    def __init__(self, key: str, detail: str) -> None:
        super().__init__(detail)
        self.key = key


class Entry(NamedTuple):
    """One number of an answer, and its place in the result.

    A bare number from a student is in `unit`. Times `factor`, it is in the result's units and has the result's sign.
    """

    keys: Keys
    quantity: Quantity
    unit: str
    factor: float


class Expected(NamedTuple):
    """The number, vector or matrix that a question asks for."""

    entries: list[Entry]  # flat, row by row
    shape: tuple[int, ...]
    labels: list[str]  # of the rows
    values: Floats  # (entries,), in the result's units and signs

    def shaped(self, flat: Sequence[Any]) -> Any:
        """Arrange one item for each entry in the answer's shape, as a single item or nested lists."""
        return np.array(flat, dtype=object).reshape(self.shape).tolist()


def look_up(result: Mapping[str, Any], keys: Sequence[str]) -> Any:
    """Return what a result has at these keys, or raise `QuestionError` with a suggestion."""
    tree: Any = result
    for key in keys:
        below = children(tree)
        if key not in below:
            hint = Speller().hint(key, below) or (f"; there it has {join_names(list(below))}" if below else "")
            raise QuestionError("pointer", f"the result has no '{key}' at that place{hint}")
        tree = below[key]
    return tree


def _numbers_at(result: Mapping[str, Any], pointer: str) -> tuple[dict[Keys, float], tuple[int, ...]]:
    """Return the numbers at a pointer by their keys, row by row, and their shape: (), (rows,) or (rows, columns)."""
    if not pointer.startswith("/"):
        raise QuestionError("pointer", "a pointer starts with '/', as in /cases/main/reactions/A/fy")
    keys = tuple(keys_of(pointer))
    level, shape = {keys: look_up(result, keys)}, list[int]()
    while not all(map(is_number, level.values())):
        rows = {place: children(value) for place, value in level.items()}
        widths = {len(row) for row in rows.values()}
        if len(shape) == 2 or len(widths) > 1 or widths == {0}:
            raise QuestionError("pointer", "it must point at a number, a vector or a matrix of numbers")
        shape.append(widths.pop())
        level = {(*place, key): child for place, row in rows.items() for key, child in row.items()}
    if len(level) > MOST_ENTRIES:
        detail = f"it points at {len(level):,} numbers, and a question may ask for {MOST_ENTRIES}"
        raise QuestionError("pointer", detail)
    return level, tuple(shape)


def read_expected(question: Question, result: Mapping[str, Any], quantities: ResultQuantities) -> Expected:
    """Return the expected answer to a question, or raise `QuestionError` if its pointer or its unit does not fit."""
    numbers, shape = _numbers_at(result, question.pointer)
    entries, refusals = [], []
    for keys in numbers:
        quantity = quantities.of(keys)
        unit, size = quantity.kind.unit(result["units"]), 1.0
        if question.unit is not None:
            try:
                unit, size = question.unit, size_of_unit(question.unit, quantity.kind, result["units"])
            except NumberError as error:
                refusals.append(str(error))
        entries.append(Entry(keys, quantity, unit, size * question.sign))
    if len(refusals) == len(entries):
        raise QuestionError("unit", refusals[0])
    labels = _row_labels(result, keys_of(question.pointer), quantities)
    return Expected(entries, shape, labels, np.array(list(numbers.values()), dtype=float))


def _row_labels(result: Mapping[str, Any], keys: list[str], quantities: ResultQuantities) -> list[str]:
    """Return the names of the rows at these keys: an object's keys, the freedoms or the redundants."""
    if not isinstance(found := look_up(result, keys), list):
        return list(children(found))
    match keys[1:] if keys[0] == "steps" else []:
        case ["force_method", "flexibility" | "spring_flexibility"] | ["force_method", "cases", _, _]:
            return [redundant["description"] for redundant in result["steps"]["force_method"]["redundants"]]
        case (
            ["K" | "K_fs" | "K_ss" | "K_all"]
            | ["constrained", "K" | "Gamma"]
            | ["members", _, "k_local" | "k_global" | "T"]
            | ["cases", *_]
        ):
            return [f"{place} {'−' if sign < 0 else ''}{dof}" for place, dof, sign in quantities.freedoms(keys[1:])]
    return []
