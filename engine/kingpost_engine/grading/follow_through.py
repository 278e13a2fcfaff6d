"""The member forces that a student's own displacements lead to."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from kingpost_engine.arrays import Bools, Floats
from kingpost_engine.grading.mechanics import Mechanics
from kingpost_engine.grading.targets import Target
from kingpost_engine.grading.variants import Variant


class FollowThrough:
    """A displacement that was not asked for counts as right, unless constraints tie it to one that was."""

    def __init__(
        self, variant: Variant, mechanics: Mechanics, answers: Mapping[str, Floats], wrong: Mapping[str, Bools]
    ) -> None:
        self._mechanics = mechanics
        errors: dict[str, dict[int, float]] = defaultdict(dict)
        mistaken, attempted = set(), set()
        for name, answer in answers.items():
            target = variant.targets[name]
            for entry, given, expected, is_wrong in zip(
                target.entries, answer, target.values, wrong[name], strict=True
            ):
                if not (moved := mechanics.displacement(entry.keys)):
                    continue
                if is_wrong or moved.dof not in errors[moved.case]:
                    errors[moved.case][moved.dof] = moved.sign * (given - expected)
                if is_wrong:
                    mistaken.add(moved.case)
                # Zero forces from zero displacements are no work to reward.
                if given:
                    attempted.add(moved.case)
        self._errors = {case: self._everywhere(errors[case]) for case in mistaken & attempted}

    def values(self, target: Target) -> Floats:
        values = target.values.copy()
        for i, entry in enumerate(target.entries):
            part = self._mechanics.made_of(entry.keys) if self._errors else None
            if part and part.stiffness is not None and part.case in self._errors:
                values[i] += part.stiffness @ self._errors[part.case]
        return values

    def _everywhere(self, errors: dict[int, float]) -> Floats:
        dofs, sizes, Gamma = list(errors), np.array(list(errors.values())), self._mechanics.Gamma
        spread: Floats = Gamma @ np.linalg.lstsq(Gamma[dofs], sizes)[0]
        spread[dofs] = sizes
        return spread
