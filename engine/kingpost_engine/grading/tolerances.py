"""Tolerances: how near an answer has to be, even where the expected value is zero."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.grading.expected import Keys, look_up
from kingpost_engine.grading.quantity_kinds import COUNT, FORCE, MOMENT, PLAIN, ROTATION, STRESS, TRANSLATION, Kind
from kingpost_engine.grading.variants import Variant
from kingpost_engine.json_trees import children, is_number
from kingpost_schemas.grading import Problem, Tolerance

_CASE_KINDS = (FORCE, MOMENT, STRESS, TRANSLATION, ROTATION)
_DEFAULT_RELATIVE = 0.01
_ZERO = 1e-9
_ROUND_OFF = 1e-12
_LAST_FIGURE = 0.51
"""The error allowed in the last figure: over a half, so that a value on the boundary may be rounded either way."""


def tolerance_of(problem: Problem, name: str) -> Tolerance:
    """Return the tolerance of a question: its own, or the problem's, or else 1%."""
    tolerance = problem.questions[name].tolerance or problem.tolerance
    return tolerance if tolerance.model_dump(exclude_none=True) else Tolerance(relative=_DEFAULT_RELATIVE)


class ResultScales:
    """The sizes of the values in a variant's result, against which an expected zero is judged."""

    def __init__(self, variant: Variant) -> None:
        self._variant = variant
        self._cache: dict[Keys, dict[Kind, float]] = {}

    def of(self, keys: Keys, kind: Kind) -> tuple[float, float]:
        """Return the largest value of this kind near a place in the result, and the size of its round-off."""
        # Its neighbours are the rest of its vector, matrix or record.
        is_in_matrix = len(keys) > 2 and isinstance(look_up(self._variant.result, keys[:-2]), list)
        around = keys[:-2] if is_in_matrix else (keys[:-1] or keys)
        scale = max(self._largest(around)[kind], 1.0 if kind == PLAIN else 0.0)
        if (cases := self._cases_of(keys)) and kind in _CASE_KINDS:
            tables = [("cases", case, table) for case in cases for table in ("displacements", "reactions", "members")]
            largest = {each: max(self._largest(table)[each] for table in tables) for each in _CASE_KINDS}
            return max(scale, largest[kind]), self._round_off(largest, kind)
        if kind.role:
            return scale, 0.0
        # Stiffnesses, flexibilities, lever arms and ratios, whose terms may have cancelled.
        force, length, *_ = kind.dimension
        L, k = float(self._variant.structure.typical_length[0]), self._variant.mechanics.stiffest or 1.0
        return scale, _ROUND_OFF * k**force * L ** (length + force)

    def _round_off(self, largest: dict[Kind, float], kind: Kind) -> float:
        """Return the round-off in one kind of value, given the largest of each kind in a case.

        It is judged from all kinds, because all values of one may be round-off, as are the forces in a determinate
        structure that is only heated.
        """
        structure, k = self._variant.structure, self._variant.mechanics.stiffest
        L = float(structure.typical_length[0])
        force, movement = max(largest[FORCE], largest[MOMENT] / L), max(largest[TRANSLATION], largest[ROTATION] * L)
        force, movement = max(force, k * movement), max(movement, force / k if k else 0)
        A = np.nan_to_num(structure.members.section["A"], nan=np.inf).min(initial=np.inf)
        sizes = {FORCE: force, MOMENT: force * L, STRESS: force / A, TRANSLATION: movement, ROTATION: movement / L}
        return _ROUND_OFF * float(sizes[kind])

    def _cases_of(self, keys: Keys) -> list[str]:
        match keys:
            case ["envelopes", *_]:
                return list(self._variant.result["cases"])
            case ["steps", "virtual_work" | "moment_area", _, "cases", case, *_]:
                return [case]
            case ["cases", case, *_] | ["steps", "cases", case, *_] | ["steps", "force_method", "cases", case, *_]:
                return [case]
        return []

    def _largest(self, keys: Keys) -> dict[Kind, float]:
        """Return the largest magnitude of each kind under these keys of the result."""
        if keys not in self._cache:
            largest = self._cache[keys] = defaultdict(float)
            for place, value in numbers_under(look_up(self._variant.result, keys), keys):
                kind = self._variant.quantities.of(place).kind
                largest[kind] = max(largest[kind], abs(value))
        return self._cache[keys]


class AnswerCheck:
    """One question's tolerance, for comparing an answer with the expected values or with those that a mistake gives."""

    def __init__(self, variant: Variant, name: str, scales: ResultScales) -> None:
        entries, shape, _, values = variant.expected[name]
        self._tolerance = tolerance_of(variant.problem, name)
        self._scale, round_off = np.array([scales.of(entry.keys, entry.quantity.kind) for entry in entries]).T
        self._zero = np.maximum(_ZERO * self._scale, round_off)
        if len(shape) == 2 and shape[0] == shape[1]:
            # No term Kij of a stiffness or a flexibility exceeds √(Kii·Kjj), however large the axial terms are.
            diagonal = np.abs(self.without_round_off(values).reshape(shape).diagonal())
            coupling = np.sqrt(np.outer(diagonal, diagonal)).ravel()
            self._scale = np.where(coupling > 0, np.minimum(self._scale, coupling), self._scale)
        self._unit = np.abs([entry.factor for entry in entries])
        self._is_count = np.array([entry.quantity.kind == COUNT for entry in entries])

    def without_round_off(self, values: Floats) -> Floats:
        """Return (entries,) values with those that are only round-off set to zero."""
        return np.where(np.abs(values) > self._zero, values, 0.0)

    def error(self, answer: Floats, expected: Floats) -> Floats:
        """Return the (entries,) errors as fractions of what is allowed, so that more than 1 is wrong.

        answer, expected: (entries,), in the result's units and signs.
        """
        expected, tolerance = self.without_round_off(expected), self._tolerance
        size = np.where(expected == 0, self._scale, np.abs(expected))
        allowed = (tolerance.relative or 0) * size
        if figures := tolerance.significant_figures:
            leading = np.floor(np.log10(np.maximum(size / self._unit, 1e-200)) + _ZERO)
            allowed = _LAST_FIGURE * 10 ** (leading + 1 - figures) * self._unit
        allowed = np.maximum(allowed, (tolerance.absolute or 0) * self._unit)
        allowed = np.where(self._is_count, _ZERO, allowed + _ZERO * size + np.where(expected == 0, self._zero, 0))
        return np.abs(answer - expected) / np.maximum(allowed, 1e-200)


def numbers_under(tree: Any, keys: Keys) -> Iterator[tuple[Keys, float]]:
    """Yield the keys and the value of every number in a part of a result that is itself at `keys`."""
    if is_number(tree):
        yield keys, tree
    for key, child in children(tree).items():
        yield from numbers_under(child, (*keys, key))
