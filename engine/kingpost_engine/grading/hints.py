"""Hints on wrong answers. A mistake is found by making it, and seeing whether that gives the student's answer."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Bools, Floats
from kingpost_engine.grading.tolerances import AnswerCheck
from kingpost_engine.grading.variants import Variant
from kingpost_schemas.errors import KingpostError
from kingpost_schemas.grading import Mistake


class Hint(NamedTuple):
    """A mistake's code, and the sentence that tells the student of it."""

    mistake: Mistake
    message: str


_SIGN = Hint("sign", "The sign looks flipped: check your positive direction.")
_DEGREES = Hint("unit", "This looks like a mix-up of degrees and radians.")
_UNIT_FACTORS = {
    12: "feet against inches",
    144: "square feet against square inches",
    1728: "cubic feet against cubic inches",
    1000: "the prefixes of your units, or kips against pounds",
    1_000_000: "the prefixes of your units",
}
_NOT_IN_LOADS = Hint("fixed_end_forces", "The fixed-end forces look to be missing from your load vector.")
_NOT_ADDED_BACK = Hint("fixed_end_forces", "It looks as if the fixed-end forces were not added back at the end.")
_OMITTED_LOADS = {
    Hint("temperature", "It looks as if the temperature change was left out."): {"temperature"},
    Hint("misfit", "It looks as if the misfit was left out."): {"misfit"},
    Hint("settlement", "It looks as if the support movement was left out."): {"settlement"},
    _NOT_IN_LOADS: {"point", "distributed", "self_weight"},
}


class MistakeFinder:
    """A finder of the mistakes made on one variant. Each faulty analysis is run at most once, and only if needed."""

    def __init__(self, variant: Variant) -> None:
        self._variant = variant

    def find(self, name: str, answer: Floats, check: AnswerCheck, wrong: Bools) -> Hint | None:
        """Return the mistake that best explains an (entries,) answer, if any does. A tie goes to the first."""
        candidates = (*self._values_with_omissions(name), *self._scaled_values(name, check, wrong))
        errors = [(float(check.error(answer, values).max()), hint) for hint, values in candidates]
        matching = [(error, hint) for error, hint in errors if error <= 1]
        return min(matching, key=lambda match: round(match[0], 6))[1] if matching else None

    def _scaled_values(self, name: str, check: AnswerCheck, wrong: Bools) -> Iterator[tuple[Hint, Floats]]:
        """Yield each mistake of sign or unit, with the (entries,) values that it gives if made in the wrong entries."""
        expected = self._variant.expected[name]
        right, kinds = check.without_round_off(expected.values), [entry.quantity.kind for entry in expected.entries]
        is_rotation = np.array([kind.is_rotation for kind in kinds])
        has_unit = np.array([any(kind.dimension) for kind in kinds]) | is_rotation
        scalings = [(_SIGN, -1.0, np.array([kind.role != "count" for kind in kinds]))]
        scalings += [(_DEGREES, (180 / math.pi) ** power, is_rotation) for power in (1, -1)]
        for factor, what in _UNIT_FACTORS.items():
            hint = Hint("unit", f"This looks off by a factor of {factor:,}: check {what}.")
            scalings += [(hint, factor**power, has_unit) for power in (1, -1)]
        for hint, multiplier, applies in scalings:
            yield hint, np.where(wrong & applies, right * multiplier, right)

    def _values_with_omissions(self, name: str) -> Iterator[tuple[Hint, Floats]]:
        """Yield each mistake of leaving something out of the analysis, with the (entries,) values that it gives."""
        expected = self._variant.expected[name]
        fixed_end = _fixed_end_parts(self._variant, name)
        for hint, faulty in self._without_loads.items():
            if (other := faulty.expected.get(name)) and other.shape == expected.shape:
                yield hint, other.values
                if hint == _NOT_IN_LOADS:
                    # Left out of the load vector, but remembered in the member forces.
                    yield hint, other.values - _fixed_end_parts(faulty, name) + fixed_end
        yield _NOT_ADDED_BACK, expected.values - fixed_end

    @cached_property
    def _without_loads(self) -> dict[Hint, Variant]:
        """Return the variant solved again without each kind of load that it has, by the hint for that omission."""
        problem, faulty = self._variant.problem, {}
        cases = problem.model.get("load_cases", {})
        for hint, kinds in _OMITTED_LOADS.items():
            kept = {name: [load for load in loads if load["kind"] not in kinds] for name, loads in cases.items()}
            if kept != cases:
                # Rigid members may fit only with all of their loads.
                with suppress(KingpostError):
                    changed = problem.model_copy(update={"model": problem.model | {"load_cases": kept}})
                    faulty[hint] = Variant(changed, self._variant.parameters)
        return faulty


def _fixed_end_parts(variant: Variant, name: str) -> Floats:
    """Return the (entries,) parts of a question's values that are fixed-end forces."""
    parts = [variant.mechanics.force_parts(entry.keys) for entry in variant.expected[name].entries]
    return np.array([part.fixed_end if part else 0.0 for part in parts])
