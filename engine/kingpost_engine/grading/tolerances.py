"""How near an answer has to be."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.grading.kinds import COUNT, FORCE, MOMENT, PLAIN, ROTATION, STRESS, TRANSLATION, Kind
from kingpost_engine.grading.mechanics import Mechanics
from kingpost_engine.grading.targets import Keys, children_of, is_number, look_up
from kingpost_engine.grading.variants import Variant
from kingpost_schemas.grading import Problem, Tolerance

_OF_A_CASE = (FORCE, MOMENT, STRESS, TRANSLATION, ROTATION)
_DEFAULT = 0.01
_ZERO = 1e-9
_ROUND_OFF = 1e-12
_LAST_FIGURE = 0.51
"""A little over half, so that a value on the boundary may be rounded either way."""


def tolerance_of(problem: Problem, name: str) -> Tolerance:
    tolerance = problem.questions[name].tolerance or problem.tolerance
    return tolerance if tolerance.model_dump(exclude_none=True) else Tolerance(relative=_DEFAULT)


class Scales:
    """The largest value of each kind near a place in the result, and the size of its round-off."""

    def __init__(self, variant: Variant, mechanics: Mechanics) -> None:
        self._variant, self._mechanics = variant, mechanics
        self._known: dict[Keys, dict[Kind, float]] = {}

    def of(self, keys: Keys, kind: Kind) -> tuple[float, float]:
        # Its neighbours are the rest of its vector, matrix or record.
        around = keys[:-2] if len(keys) > 2 and isinstance(self._at(keys[:-2]), list) else keys[:-1] or keys
        scale = max(self._largest(around)[kind], float(kind == PLAIN))
        if (cases := self._cases_of(keys)) and kind in _OF_A_CASE:
            tables = [("cases", case, table) for case in cases for table in ("displacements", "reactions", "members")]
            largest = {each: max(self._largest(table)[each] for table in tables) for each in _OF_A_CASE}
            return max(scale, largest[kind]), self._round_off(largest, kind)
        if kind.role:
            return scale, 0.0
        # Stiffnesses, flexibilities, levers and ratios, whose terms may have cancelled.
        force, length, *_ = kind.dimension
        L, k = float(self._variant.structure.typical_length[0]), self._mechanics.stiffest or 1.0
        return scale, _ROUND_OFF * k**force * L ** (length + force)

    def _round_off(self, largest: dict[Kind, float], kind: Kind) -> float:
        """A whole kind may be round-off, as are the forces in a determinate structure that is only heated."""
        structure, k = self._variant.structure, self._mechanics.stiffest
        L = float(structure.typical_length[0])
        force, moved = max(largest[FORCE], largest[MOMENT] / L), max(largest[TRANSLATION], largest[ROTATION] * L)
        force, moved = max(force, k * moved), max(moved, force / k if k else 0)
        A = np.nan_to_num(structure.members.section["A"], nan=np.inf).min(initial=np.inf)
        sizes = {FORCE: force, MOMENT: force * L, STRESS: force / A, TRANSLATION: moved, ROTATION: moved / L}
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

    def _at(self, keys: Keys) -> Any:
        return look_up(self._variant.result, keys)

    def _largest(self, keys: Keys) -> dict[Kind, float]:
        if keys not in self._known:
            largest = self._known[keys] = defaultdict(float)
            for place, value in numbers_under(self._at(keys), keys):
                kind = self._variant.meanings.of(place).kind
                largest[kind] = max(largest[kind], abs(value))
        return self._known[keys]


class Judge:
    """Holds answers to one question against its expected values, or against those that a mistake would give."""

    def __init__(self, variant: Variant, name: str, scales: Scales) -> None:
        entries, self._tolerance = variant.targets[name].entries, tolerance_of(variant.problem, name)
        self._scale, round_off = np.array([scales.of(entry.keys, entry.meaning.kind) for entry in entries]).T
        self._zero = np.maximum(_ZERO * self._scale, round_off)
        if len(shape := variant.targets[name].shape) == 2 and shape[0] == shape[1]:
            # No term of a stiffness or a flexibility can exceed this, however stiff the axial terms beside it are.
            diagonal = np.abs(self.cleaned(variant.targets[name].values).reshape(shape).diagonal())
            coupling = np.sqrt(np.outer(diagonal, diagonal)).ravel()
            self._scale = np.where(coupling > 0, np.minimum(self._scale, coupling), self._scale)
        self._unit = np.abs([entry.factor for entry in entries])
        self._is_count = np.array([entry.meaning.kind == COUNT for entry in entries])

    def cleaned(self, values: Floats) -> Floats:
        return np.where(np.abs(values) > self._zero, values, 0.0)

    def error(self, answer: Floats, expected: Floats) -> Floats:
        """For each entry, as a fraction of what is allowed."""
        expected, tolerance = self.cleaned(expected), self._tolerance
        size = np.where(expected == 0, self._scale, np.abs(expected))
        allowed = (tolerance.relative or 0) * size
        if figures := tolerance.significant_figures:
            leading = np.floor(np.log10(np.maximum(size / self._unit, 1e-200)) + _ZERO)
            allowed = _LAST_FIGURE * 10 ** (leading + 1 - figures) * self._unit
        allowed = np.maximum(allowed, (tolerance.absolute or 0) * self._unit)
        allowed = np.where(self._is_count, _ZERO, allowed + _ZERO * size + np.where(expected == 0, self._zero, 0))
        error: Floats = np.abs(answer - expected) / np.maximum(allowed, 1e-200)
        return error


def numbers_under(tree: Any, keys: Keys) -> Iterator[tuple[Keys, float]]:
    if is_number(tree):
        yield keys, tree
    for key, child in children_of(tree).items():
        yield from numbers_under(child, (*keys, key))
