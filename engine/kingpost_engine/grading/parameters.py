"""The values that a problem's parameters may take, and the placeholders for them in its text."""

import re
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any, NamedTuple

from kingpost_engine.json_trees import expressions_in
from kingpost_engine.notation.dimensions import NumberError
from kingpost_engine.notation.expressions import parse_expression
from kingpost_schemas.errors import pointer_to
from kingpost_schemas.grading import Problem, Variation

MOST_VALUES = 10_000

_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{([^\W\d]\w*)\}")
_UNIT_OF = re.compile(r"\s*[-+−]?[0-9.]+(?:[eE][-+]?[0-9]+)?\s*(.*)", re.DOTALL)


class Choices(NamedTuple):
    """The values that one parameter may take, and their unit, which is "" for bare numbers."""

    numbers: list[float]
    unit: str

    def written(self, index: int) -> float | str:
        """Return one of the values as a model would have it, such as "12 ft"."""
        return f"{self.numbers[index]:.15g} {self.unit}" if self.unit else self.numbers[index]


def choices_of(problem: Problem) -> dict[str, Choices]:
    """Return the choices of each parameter that the problem varies."""
    return {name: read_choices(problem, name) for name in problem.vary}


def read_choices(problem: Problem, name: str) -> Choices:
    """Return one parameter's choices, or raise `NumberError` if its entry in `vary` makes no sense."""
    variation, in_model = problem.vary[name], problem.model["parameters"][name]
    quantity = _UNIT_OF.fullmatch(in_model) if isinstance(in_model, str) else None
    return Choices(_list_values(variation), (variation.unit or (quantity[1] if quantity else "")).strip())


def texts_of(problem: Problem) -> dict[str, str]:
    """Return the statement and the prompts, by their pointers in the problem."""
    prompts = {pointer_to("questions", name, "prompt"): question.prompt for name, question in problem.questions.items()}
    return {"/statement": problem.statement} | prompts


def placeholders(*texts: str) -> list[str]:
    """Return the names that stand as `{name}` in these texts, in order."""
    return [name for text in texts for name in _PLACEHOLDER.findall(text) if name]


def fill(text: str, values: Mapping[str, str]) -> str:
    """Replace each `{name}` in the text by its value, and each doubled brace by a single one."""
    return _PLACEHOLDER.sub(lambda found: values[found[1]] if found[1] else found[0][0], text)


def varied_in(problem: Problem, part: Any) -> list[str]:
    """List the varied parameters that part of a model uses, directly or through parameters that do not vary."""
    parameters, used, waiting = problem.model.get("parameters", {}), set[str](), [part]
    while waiting:
        for expression in expressions_in(waiting.pop()):
            with suppress(NumberError):  # A title or an id may start with "=" too.
                names = parse_expression(expression.strip()).names - used
                used |= names
                waiting += [parameters.get(name) for name in names if name not in problem.vary]
    return [name for name in problem.vary if name in used]


def _list_values(variation: Variation) -> list[float]:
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
