"""Follow-through credit: the member forces that a student's own, wrong displacements lead to."""

from collections import defaultdict

import numpy as np

from kingpost_engine.arrays import Bools, Floats
from kingpost_engine.grading.expected import Expected
from kingpost_engine.grading.variants import Variant


class FollowThrough:
    """The errors in a student's displacements, by case, and their effect on the expected forces.

    answers, wrong: by question, the (entries,) numbers given and which of them are wrong.
    A displacement that was not asked for counts as right, unless constraints tie it to one that was.
    """

    def __init__(self, variant: Variant, answers: dict[str, Floats], wrong: dict[str, Bools]) -> None:
        self._mechanics = variant.mechanics
        errors: dict[str, dict[int, float]] = defaultdict(dict)
        mistaken, attempted = set(), set()
        for name, answer in answers.items():
            expected = variant.expected[name]
            for i, entry in enumerate(expected.entries):
                if not (displacement := variant.mechanics.displacement(entry.keys)):
                    continue
                if wrong[name][i] or displacement.dof not in errors[displacement.case]:
                    errors[displacement.case][displacement.dof] = displacement.sign * (answer[i] - expected.values[i])
                if wrong[name][i]:
                    mistaken.add(displacement.case)
                # Displacements of zero throughout lead to forces of zero, which should earn nothing.
                if answer[i]:
                    attempted.add(displacement.case)
        self._errors = {case: self._spread_errors(errors[case]) for case in mistaken & attempted}

    def values(self, expected: Expected) -> Floats:
        """Return the (entries,) values that a question would have with the student's displacements."""
        values = expected.values.copy()
        for i, entry in enumerate(expected.entries):
            part = self._mechanics.force_parts(entry.keys) if self._errors else None
            if part and part.stiffness is not None and part.case in self._errors:
                values[i] += part.stiffness @ self._errors[part.case]
        return values

    def _spread_errors(self, errors: dict[int, float]) -> Floats:
        """Extend errors at some freedoms to an (n·d,) global vector that satisfies the constraints."""
        dofs, sizes, Gamma = list(errors), np.array(list(errors.values())), self._mechanics.Gamma
        spread: Floats = Gamma @ np.linalg.lstsq(Gamma[dofs], sizes)[0]
        spread[dofs] = sizes
        return spread
