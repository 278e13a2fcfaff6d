"""The rows of a SAF file, read in the units of the model that they become."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from functools import lru_cache
from typing import TypeVar

from kingpost_engine.findings import join_names
from kingpost_engine.formats.saf import specification as saf
from kingpost_engine.formats.saf.specification import Measure
from kingpost_engine.formats.shared.headers import ColumnNames
from kingpost_engine.formats.shared.table_numbers import AmbiguousNumberError
from kingpost_engine.formats.xlsx.sheets import Cell, Sheet, Unusable
from kingpost_engine.formats.xlsx.tables import SheetTable, place_of, text_of
from kingpost_schemas.errors import Fault, pointer_to
from kingpost_schemas.result import ResultWarning

Item = TypeVar("Item")

_UNIT = re.compile(r"\[([^][]*)\]")
_MOST_WARNINGS_OF_A_KIND = 20
_LARGEST = 1e50


@lru_cache(maxsize=1024)
def fold(name: str) -> str:
    """SAF's names match without their case, spaces, punctuation and unit."""
    return re.sub(r"[\W_]", "", _UNIT.sub("", name)).casefold()


def misspelt(name: str, missing: Iterable[str]) -> str | None:
    """The name that this is all but the same as. To leave it out would be likely to change the answer."""
    by_fold = {fold(known): known for known in missing}
    return next((by_fold[close] for close in get_close_matches(fold(name), by_fold, 1, 0.94)), None)


class RowError(Exception):
    """A row cannot be translated. With no message, the cause is in another row and has been reported."""


class Source:
    def __init__(self, sheets: Sequence[Sheet]) -> None:
        self.sheets = {fold(sheet.name): sheet for sheet in sheets}
        self.is_imperial = False
        self.faults: list[Fault] = []
        self.warnings: list[ResultWarning] = []
        self.places: dict[str, str] = {}
        self._warned: dict[str, set[str]] = {}
        self._rows: dict[str, list[Row]] = {}

    def rows(self, name: str) -> list["Row"]:
        if name not in self._rows:
            self._rows[name] = self._read(self.sheets[fold(name)], name) if fold(name) in self.sheets else []
        return self._rows[name]

    def named(self, name: str) -> dict[str, "Row"]:
        """The rows of a sheet that others refer to."""
        rows: dict[str, Row] = {}
        for row in self.rows(name):
            with row.translating():
                if rows.setdefault(row.text("Name"), row) is not row:
                    raise RowError(f"has the same name as row {rows[row.name].number_in_sheet}; rename one")
        return rows

    def fault(self, detail: str, pointer: str = "") -> None:
        self.faults.append(Fault(pointer=pointer, detail=detail))

    def warn(self, code: str, detail: str, pointer: str = "") -> None:
        given = self._warned.setdefault(code, set())
        if detail not in given and len(given) <= _MOST_WARNINGS_OF_A_KIND:
            given.add(detail)
            if len(given) > _MOST_WARNINGS_OF_A_KIND:
                detail, pointer = "There are more warnings of this kind than are listed", ""
            self.warnings.append(ResultWarning(code=code, detail=detail, pointer=pointer))

    def _read(self, sheet: Sheet, name: str) -> list["Row"]:
        known = [*saf.EVERYWHERE, *saf.COLUMNS[name]]
        if name == saf.COMBINATIONS:
            known += [column.format(n) for n in range(max(map(len, sheet.rows.values()))) for column in saf.TERM]
        records = SheetTable(sheet, ColumnNames(known, fold))
        for column in sorted({column for cells in records.rows.values() for column in cells}.difference(known)):
            if meant := misspelt(column, [name for name in known if name not in records.columns]):
                self.fault(f"Sheet '{sheet.name}' has the column '{column}'; did you mean '{meant}'?")
            self.warn("left_out", f"Sheet '{sheet.name}': the column '{column}' is not one that Kingpost reads")
        return [Row(self, records, number) for number in records.rows]


class Row:
    def __init__(self, source: Source, records: SheetTable, number: int) -> None:
        self.source, self.number_in_sheet = source, number
        self._records = records
        self.cells = records.rows[number]
        self.name = text_of(self.cells.get("Name", ""))
        self.place = place_of(records.sheet, number)

    @contextmanager
    def translating(self) -> Iterator[None]:
        """Notes a `RowError` as this row's fault, so that the other rows are still read."""
        try:
            yield
        except RowError as error:
            if error.args:
                self.source.fault(self._about(str(error)))

    def becomes(self, *keys: object) -> None:
        self.source.places.setdefault(pointer_to(*keys), self.place)

    def warn(self, code: str, predicate: str, *keys: object) -> None:
        self.source.warn(code, self._about(predicate), pointer_to(*keys))

    def text(self, column: str, default: str | None = None) -> str:
        return text_of(self._cell(column)) if column in self.cells or default is None else default

    def names(self, column: str) -> list[str]:
        return [name.strip() for name in self.text(column, "").split(";") if name.strip()]

    def choice(self, column: str, options: Sequence[str], default: str | None = None) -> str:
        given = self.text(column, default)
        for option in options:
            if fold(option) == fold(given):
                return option
        raise RowError(f"has '{given}' for {column}; Kingpost takes {join_names(options, 12, 'or')}")

    def find(self, column: str, rows: Mapping[str, "Row"], translated: Mapping[str, Item], name: str = "") -> Item:
        """What another row has become. `name` is for a cell that lists several."""
        name = name or self.text(column)
        if name not in rows:
            raise RowError(f"has '{name}' for {column}, which is not defined")
        if name not in translated:
            raise RowError
        return translated[name]

    def number(self, column: str, measure: Measure | None = None, default: float | None = None) -> float:
        if column not in self.cells and default is not None:
            return default
        return self._converted(self._cell(column), column, measure)

    def numbers(self, column: str, measure: Measure) -> list[float]:
        cell = self._cell(column)
        parts: Sequence[Cell] = cell.strip("(); ").split(";") if isinstance(cell, str) else [cell]
        return [self._converted(part, column, measure) for part in parts]

    def _cell(self, column: str) -> Cell:
        if column not in self.cells:
            raise RowError(f"has no {column}")
        if isinstance(cell := self.cells[column], Unusable):
            raise RowError(f"has a cell for {column} that {cell.reason}")
        return cell

    def _converted(self, cell: Cell, column: str, measure: Measure | None) -> float:
        try:
            number = self._records.numbers.value(cell.strip()) if isinstance(cell, str) else cell
        except AmbiguousNumberError as error:
            raise RowError(f"has an ambiguous {column}: {error}") from None
        if isinstance(number, str | bool | Unusable) or abs(number) > _LARGEST:
            raise RowError(f"has '{text_of(cell)}' for {column}, which needs a number")
        if measure is None:
            return float(number)
        unit = measure[self.source.is_imperial]
        heading = self._records.columns[column]
        if (stated := _UNIT.search(heading)) and _bare(stated[1]) not in ("", _bare(unit.label)):
            self.source.warn(
                "assumed",
                f"Sheet '{self._records.sheet}': the column '{heading}' is read in {unit.label}, since SAF takes "
                "its units from the System of units and not from headers",
            )
        return number * unit.size

    def _about(self, predicate: str) -> str:
        return f"{self.place}: " + (f"'{self.name}' " if self.name else "it ") + predicate


def _bare(unit: str) -> str:
    return fold(unit.replace("²", "2").replace("³", "3").replace("⁴", "4").replace("deg", "°").replace("K", "C"))
