"""Turns the numbers of a model, however they are written, into arrays in the model's units."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from uuid import uuid4

import numpy as np

from kingpost_engine.arrays import Bools, Floats, writable
from kingpost_engine.findings import Findings
from kingpost_engine.notation.dimensions import FORCE, LENGTH, PLAIN, TEMPERATURE, NumberError, UnitKind, Value
from kingpost_engine.notation.expressions import CONSTANTS, LARGEST, parse_expression
from kingpost_engine.notation.quantities import check_base_unit, read_quantity
from kingpost_engine.spelling import Speller
from kingpost_schemas.errors import pointer_to
from kingpost_schemas.model import Units

ALREADY_REPORTED = f"unreadable {uuid4()}"
"""Stands in for a number whose fault is known: it reads as NaN, which fails no further check. No input can spell it."""

_UNKNOWN = Value(np.array([np.nan]), None)
_MOST_CYCLES = 20


class NumberReader:
    """Reads numbers, quantities and expressions. Whatever cannot be read is noted in `faults` and becomes NaN.

    `varied` replaces parameters with one value for each variant of a batch.
    """

    def __init__(
        self,
        units: Units | None,
        parameters: Mapping[str, float | str],
        faults: Findings,
        varied: Mapping[str, Value] | None = None,
    ) -> None:
        self._faults = faults
        self._speller = Speller()
        self._base_units = None if units is None else (units.force, units.length, units.temperature)
        self._units_are_valid = self._check_units()
        self._known: dict[str, tuple[Value, Bools]] = {}
        self.parameters = {**CONSTANTS, **(varied or {})}
        self._read_parameters({name: written for name, written in parameters.items() if name not in (varied or {})})

    def column(
        self,
        written: Sequence[float | str | None],
        need: UnitKind | Callable[[int], UnitKind],
        pointer: Callable[[int], str],
        default: float = np.nan,
    ) -> Floats:
        """Return the numbers as an array (V, len(written)), with `default` for None.

        V is 1 unless a number depends on a varied parameter. `need` is the dimension of all, or gives that of each by
        its index; `pointer` gives the place of each, for its fault.
        """
        kinds = set(map(type, written))
        if str not in kinds:
            numbers = np.array([written], dtype=float)
            return np.where(np.isnan(numbers), default, numbers) if type(None) in kinds else numbers
        texts = {
            i: self._as_needed(text, need(i) if callable(need) else need, pointer(i))
            for i, text in enumerate(written)
            if isinstance(text, str)
        }
        plain = [default if number is None or isinstance(number, str) else number for number in written]
        numbers = writable(np.array([plain], dtype=float), *texts.values())
        for i, magnitude in texts.items():
            numbers[:, i] = magnitude
        return numbers

    def value(self, text: str, pointer: str) -> Value:
        """Read a quantity or an expression of any dimension. Its magnitude is (V,) or (1,)."""
        try:
            if text not in self._known:
                self._known[text] = self._evaluate(text)
            value, already_reported = self._known[text]
        except NumberError as error:
            self._faults.add(pointer, f"{_quoted(text)}: {error}")
            return _UNKNOWN
        out_of_range = ~(np.abs(value.magnitude) <= LARGEST)
        detail = f"{_quoted(text)} is not a real number within ±{LARGEST:g}; look for a division by zero or a bad root"
        self._faults.add_where((out_of_range & ~already_reported)[:, None], lambda _v, _i: (pointer, detail))
        return value._replace(magnitude=np.where(out_of_range, np.nan, value.magnitude))

    def _as_needed(self, text: str, need: UnitKind, pointer: str) -> Floats:
        try:
            return self.value(text, pointer).as_needed(need)
        except NumberError as error:
            self._faults.add(pointer, f"{_quoted(text)}: {error}")
            return _UNKNOWN.magnitude

    def _evaluate(self, text: str) -> tuple[Value, Bools]:
        """Return the value, and the variants in which one of its inputs already has a fault."""
        if text == ALREADY_REPORTED or not (self._units_are_valid or _is_expression(text)):
            return _UNKNOWN, np.array([True])
        if not _is_expression(text):
            return read_quantity(text, self._base_units), np.array([False])
        expression = parse_expression(text.strip())
        if unknown := min(expression.names.difference(self.parameters), default=""):
            raise NumberError(f"there is no parameter '{unknown}'{self._speller.hint(unknown, self.parameters)}")
        inputs = sum((self.parameters[name].magnitude for name in expression.names), np.zeros(1))
        return expression.evaluate(self.parameters), np.isnan(inputs)

    def _check_units(self) -> bool:
        are_valid = True
        for text, dimension in zip(self._base_units or (), (FORCE, LENGTH, TEMPERATURE), strict=False):
            try:
                check_base_unit(text, dimension)
            except NumberError as error:
                are_valid = False
                if text != ALREADY_REPORTED:
                    self._faults.add(pointer_to("units", dimension), f"{_quoted(text)}: {error}")
        return are_valid

    def _read_parameters(self, parameters: Mapping[str, float | str]) -> None:
        self.parameters |= dict.fromkeys(parameters, _UNKNOWN)
        for name in CONSTANTS.keys() & parameters.keys():
            self._faults.add(pointer_to("parameters", name), f"'{name}' is known already; take it out or rename it")
        uses = {name: _names_in(written) & parameters.keys() for name, written in parameters.items()}
        for name in self._in_order(uses):
            if isinstance(written := parameters[name], str):
                value = self.value(written, pointer_to("parameters", name))
            else:
                value = Value(np.array([written]))
            is_bare = value.dimension == PLAIN and not value.angle
            self.parameters[name] = value._replace(dimension=None) if is_bare else value

    def _in_order(self, uses: Mapping[str, Set[str]]) -> Iterator[str]:
        """Yield each parameter after those that it uses. Those in a cycle are reported and left out."""
        sorter = TopologicalSorter(uses)
        try:
            sorter.prepare()
        except CycleError:
            self._report_cycles(uses)
        while ready := sorter.get_ready():
            yield from ready
            sorter.done(*ready)

    def _report_cycles(self, uses: Mapping[str, Set[str]]) -> None:
        remaining = dict(uses)
        for _ in range(_MOST_CYCLES):
            try:
                TopologicalSorter(remaining).prepare()
                return
            except CycleError as error:
                cycle = error.args[1][::-1]
                route = " → ".join(cycle if len(cycle) <= 10 else [*cycle[:9], "…"])
                for name in cycle[1:]:
                    self._faults.add(pointer_to("parameters", name), f"parameter '{name}' is in a cycle: {route}")
                    del remaining[name]


def _is_expression(text: str) -> bool:
    return text.lstrip().startswith("=")


def _names_in(written: float | str) -> frozenset[str]:
    if isinstance(written, str) and _is_expression(written):
        with suppress(NumberError):
            return parse_expression(written.strip()).names
    return frozenset()


def _quoted(text: str) -> str:
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}…'"
