"""Turns the numbers of a model, however they are written, into arrays in the model's units."""

from collections.abc import Callable, Mapping, Sequence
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
    """Whatever cannot be read is noted in `faults` and becomes NaN.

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
        self._units_are_sound = self._check_units()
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
        """(V, len(written)), with `default` for None."""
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
        """A quantity or an expression, of whatever dimension."""
        try:
            if text not in self._known:
                self._known[text] = self._work_out(text)
            value, excused = self._known[text]
        except NumberError as error:
            self._faults.add(pointer, f"{_quoted(text)}: {error}")
            return _UNKNOWN
        out_of_range = ~(np.abs(value.magnitude) <= LARGEST)
        detail = f"{_quoted(text)} is not a real number within ±{LARGEST:g}; look for a division by zero or a bad root"
        self._faults.add_where((out_of_range & ~excused)[:, None], lambda _v, _i: (pointer, detail))
        return value._replace(magnitude=np.where(out_of_range, np.nan, value.magnitude))

    def _as_needed(self, text: str, need: UnitKind, pointer: str) -> Floats:
        try:
            return self.value(text, pointer).as_needed(need)
        except NumberError as error:
            self._faults.add(pointer, f"{_quoted(text)}: {error}")
            return _UNKNOWN.magnitude

    def _work_out(self, text: str) -> tuple[Value, Bools]:
        """The value, and the variants in which one of its inputs already has a fault."""
        if text == ALREADY_REPORTED or not (self._units_are_sound or _is_expression(text)):
            return _UNKNOWN, np.array([True])
        if not _is_expression(text):
            return read_quantity(text, self._base_units), np.array([False])
        expression = parse_expression(text.strip())
        if unknown := [name for name in expression.names if name not in self.parameters]:
            raise NumberError(
                f"there is no parameter '{min(unknown)}'{self._speller.hint(min(unknown), self.parameters)}"
            )
        inputs = sum((self.parameters[name].magnitude for name in expression.names), np.zeros(1))
        return expression.evaluate(self.parameters), np.isnan(inputs)

    def _check_units(self) -> bool:
        sound = True
        for text, dimension in zip(self._base_units or (), (FORCE, LENGTH, TEMPERATURE), strict=False):
            try:
                check_base_unit(text, dimension)
            except NumberError as error:
                sound = False
                if text != ALREADY_REPORTED:
                    self._faults.add(pointer_to("units", dimension), f"{_quoted(text)}: {error}")
        return sound

    def _read_parameters(self, parameters: Mapping[str, float | str]) -> None:
        self.parameters |= dict.fromkeys(parameters, _UNKNOWN)
        for name in CONSTANTS.keys() & parameters.keys():
            self._faults.add(pointer_to("parameters", name), f"'{name}' is known already; take it out or rename it")
        for name in self._in_order(
            {
                name: frozenset(filter(parameters.__contains__, _names_in(written)))
                for name, written in parameters.items()
            }
        ):
            written = parameters[name]
            value = self.value(written, pointer_to("parameters", name)) if isinstance(written, str) else _bare(written)
            self.parameters[name] = (
                value._replace(dimension=None) if value.dimension == PLAIN and not value.angle else value
            )

    def _in_order(self, uses: dict[str, frozenset[str]]) -> list[str]:
        """Each parameter after those it uses. Those caught up in a cycle are reported and left out."""
        sorter = TopologicalSorter(uses)
        try:
            sorter.prepare()
        except CycleError:
            self._report_cycles(uses)
        order: list[str] = []
        while ready := sorter.get_ready():
            order += ready
            sorter.done(*ready)
        return order

    def _report_cycles(self, uses: dict[str, frozenset[str]]) -> None:
        remaining = dict(uses)
        for _ in range(_MOST_CYCLES):
            try:
                TopologicalSorter(remaining).prepare()
            except CycleError as error:
                cycle = error.args[1][::-1]
                route = " → ".join(cycle if len(cycle) <= 10 else [*cycle[:9], "…"])
                for name in cycle[1:]:
                    self._faults.add(pointer_to("parameters", name), f"parameter '{name}' is in a cycle: {route}")
                    del remaining[name]
            else:
                return


def _bare(number: float) -> Value:
    return Value(np.array([number]))


def _is_expression(text: str) -> bool:
    return text.lstrip().startswith("=")


def _names_in(written: float | str) -> frozenset[str]:
    try:
        return (
            parse_expression(written.strip()).names
            if isinstance(written, str) and _is_expression(written)
            else frozenset()
        )
    except NumberError:
        return frozenset()


def _quoted(text: str) -> str:
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}…'"
