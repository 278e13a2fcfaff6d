"""The tidy values that a problem's parameters take, and the text that they are filled into."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from kingpost_engine.notation.dimensions import NumberError
from kingpost_engine.notation.expressions import parse_expression
from kingpost_schemas.grading import Problem, Variation

MOST_VALUES = 10_000

_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{([^\W\d]\w*)\}")
_UNIT_OF = re.compile(r"\s*[-+−]?[0-9.]+(?:[eE][-+]?[0-9]+)?\s*(.*)", re.DOTALL)


class Choices(NamedTuple):
    numbers: list[float]
    unit: str

    def written(self, index: int) -> float | str:
        """As it stands in the model."""
        return f"{self.numbers[index]:.15g} {self.unit}" if self.unit else self.numbers[index]


def choices_of(problem: Problem) -> dict[str, Choices]:
    return {name: read_choices(problem, name) for name in problem.vary}


def read_choices(problem: Problem, name: str) -> Choices:
    """Raises `NumberError` for a variation that makes no sense."""
    variation, in_model = problem.vary[name], problem.model["parameters"][name]
    quantity = _UNIT_OF.fullmatch(in_model) if isinstance(in_model, str) else None
    return Choices(_numbers(variation), (variation.unit or (quantity[1] if quantity else "")).strip())


def placeholders(text: str) -> list[str]:
    return [name for name in _PLACEHOLDER.findall(text) if name]


def fill(text: str, values: Mapping[str, str]) -> str:
    return _PLACEHOLDER.sub(lambda found: values[found[1]] if found[1] else found[0][0], text)


def parameters_behind(part: Any, parameters: Mapping[str, Any]) -> set[str]:
    """Those that part of a model uses, directly or through other parameters."""
    found: set[str] = set()
    waiting = set(_names_in(part))
    while waiting:
        found.add(name := waiting.pop())
        waiting |= set(_names_in(parameters.get(name))) - found
    return found


def _numbers(variation: Variation) -> list[float]:
    bounds = [bound for bound in (variation.from_, variation.to, variation.step) if bound is not None]
    if len(bounds) != (3 if variation.values is None else 0):
        raise NumberError("give either from, to and step, or values")
    if variation.values is not None:
        return list(dict.fromkeys(variation.values))
    # In decimals, so that steps of 0.1 give 0.3 and not 0.30000000000000004.
    first, last, step = (Decimal(repr(bound)) for bound in bounds)
    if not 0 <= (steps := (last - first) / step) < MOST_VALUES:
        raise NumberError(f"from must be no more than to, with at most {MOST_VALUES:,} values between them")
    if steps != int(steps):
        raise NumberError(f"steps of {bounds[2]:g} from {bounds[0]:g} do not land on {bounds[1]:g}")
    return [float(first + i * step) for i in range(int(steps) + 1)]


def _names_in(part: Any) -> Iterator[str]:
    if isinstance(part, Mapping | list):
        for child in part.values() if isinstance(part, Mapping) else part:
            yield from _names_in(child)
    elif isinstance(part, str) and part.lstrip().startswith("="):
        try:
            yield from parse_expression(part.strip()).names
        except NumberError:
            return  # A title or an id may start with "=".
