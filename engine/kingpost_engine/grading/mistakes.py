"""Names a mistake by making it, and seeing whether that gives the student's answer."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Bools, Floats
from kingpost_engine.grading.mechanics import Mechanics
from kingpost_engine.grading.targets import Target
from kingpost_engine.grading.tolerances import Judge
from kingpost_engine.grading.variants import Variant
from kingpost_schemas.errors import KingpostError
from kingpost_schemas.grading import Mistake


class Hint(NamedTuple):
    mistake: Mistake
    message: str


_SIGN = Hint("sign", "The sign looks flipped: check your positive direction.")
_DEGREES = Hint("unit", "This looks like a mix-up of degrees and radians.")
_FACTORS = {
    factor: Hint("unit", f"This looks off by a factor of {factor:,}: check {what}.")
    for factor, what in (
        (12, "feet against inches"),
        (144, "square feet against square inches"),
        (1728, "cubic feet against cubic inches"),
        (1000, "the prefixes of your units, or kips against pounds"),
        (1_000_000, "the prefixes of your units"),
    )
}
_NOT_IN_LOADS = Hint("fixed_end_forces", "The fixed-end forces look to be missing from your load vector.")
_NOT_ADDED_BACK = Hint("fixed_end_forces", "It looks as if the fixed-end forces were not added back at the end.")
_FORGOTTEN = {
    Hint("temperature", "It looks as if the temperature change was left out."): {"temperature"},
    Hint("misfit", "It looks as if the misfit was left out."): {"misfit"},
    Hint("settlement", "It looks as if the support movement was left out."): {"settlement"},
    _NOT_IN_LOADS: {"point", "distributed", "self_weight"},
}


class Mistakes:
    """Of one variant. Each faulty analysis is made at most once, and only when a wrong answer calls for it."""

    def __init__(self, variant: Variant, mechanics: Mechanics) -> None:
        self._variant, self._mechanics = variant, mechanics

    def behind(self, name: str, answer: Floats, judge: Judge, wrong: Bools) -> Hint | None:
        """Of the mistakes that explain the answer, the one that comes nearest. A tie goes to the first."""
        errors = [
            (float(judge.error(answer, values).max()), hint)
            for hint, values in (*self._recomputed(name), *self._slips(name, judge, wrong))
        ]
        return min((pair for pair in errors if pair[0] <= 1), key=lambda pair: round(pair[0], 6), default=(0, None))[1]

    def _slips(self, name: str, judge: Judge, wrong: Bools) -> Iterator[tuple[Hint, Floats]]:
        """These may have struck only some of the entries."""
        target = self._variant.targets[name]
        expected, kinds = judge.cleaned(target.values), [entry.meaning.kind for entry in target.entries]
        has_unit = np.array([any(kind.dimension) or kind.is_rotation for kind in kinds])
        slips = [(_SIGN, -1.0, np.array([kind.role != "count" for kind in kinds]))]
        slips += [(_DEGREES, (180 / math.pi) ** way, np.array([k.is_rotation for k in kinds])) for way in (1, -1)]
        slips += [(hint, factor**way, has_unit) for factor, hint in _FACTORS.items() for way in (1, -1)]
        for hint, by, applies in slips:
            yield hint, np.where(wrong & applies, expected * by, expected)

    def _recomputed(self, name: str) -> Iterator[tuple[Hint, Floats]]:
        target = self._variant.targets[name]
        fixed_end = _fixed_end_parts(self._mechanics, target)
        for hint, (faulty, mechanics) in self._faulty.items():
            if (own := faulty.targets.get(name)) and own.shape == target.shape:
                yield hint, own.values
                if hint == _NOT_IN_LOADS:
                    # Left out of the load vector, but remembered in the member forces.
                    yield hint, own.values - _fixed_end_parts(mechanics, own) + fixed_end
        yield _NOT_ADDED_BACK, target.values - fixed_end

    @cached_property
    def _faulty(self) -> dict[Hint, tuple[Variant, Mechanics]]:
        """The variant again, without each kind of load that it has."""
        problem, faulty = self._variant.problem, {}
        cases = problem.model.get("load_cases", {})
        for hint, kinds in _FORGOTTEN.items():
            kept = {name: [load for load in loads if load["kind"] not in kinds] for name, loads in cases.items()}
            if kept != cases:
                # Rigid members may fit only with all of their loads.
                with suppress(KingpostError):
                    forgetful = problem.model_copy(update={"model": problem.model | {"load_cases": kept}})
                    variant = Variant(forgetful, self._variant.parameters)
                    faulty[hint] = variant, Mechanics(variant)
        return faulty


def _fixed_end_parts(mechanics: Mechanics, target: Target) -> Floats:
    parts = [mechanics.made_of(entry.keys) for entry in target.entries]
    return np.array([part.fixed_end if part else 0.0 for part in parts])
