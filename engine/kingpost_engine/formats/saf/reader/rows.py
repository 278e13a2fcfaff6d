"""The rows of a SAF file, read in the units of the model that they become."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import TypeVar

from kingpost_engine.findings import join_names
from kingpost_engine.formats.saf import specification as saf
from kingpost_engine.formats.shared.headers import ColumnNames
from kingpost_engine.formats.shared.table_numbers import AmbiguousNumberError
from kingpost_engine.formats.shared.xlsx.sheets import Cell, Sheet, Unusable
from kingpost_engine.formats.shared.xlsx.tables import SheetTable, place_of, text_of
from kingpost_schemas.errors import Fault, pointer_to
from kingpost_schemas.result import ResultWarning

Item = TypeVar("Item")

_UNIT = re.compile(r"\[([^][]*)\]")
_MOST_WARNINGS_OF_A_KIND = 20
_LARGEST = 1e50


@lru_cache(maxsize=1024)
def fold(name: str) -> str:
    """Return a name without its case, spaces, punctuation and unit, which is how SAF's names are compared."""
    return re.sub(r"[\W_]", "", _UNIT.sub("", name)).casefold()


def misspelt(name: str, missing: Iterable[str]) -> str | None:
    """Return the missing name that this one is all but the same as. To skip it would probably change the answer."""
    by_fold = {fold(known): known for known in missing}
    return next((by_fold[close] for close in get_close_matches(fold(name), by_fold, 1, 0.94)), None)


class RowError(Exception):
    """A row cannot be translated. With no message, the cause is in another row and has been reported."""


class SafInput:
    """The sheets of a SAF file, and the faults, warnings and places that are noted while it is read."""

    def __init__(self, sheets: Sequence[Sheet]) -> None:
        self.sheets = {fold(sheet.name): sheet for sheet in sheets}
        self.is_imperial = False
        self.faults: list[Fault] = []
        self.warnings: list[ResultWarning] = []
        self.places: dict[str, str] = {}
        self._warned: dict[str, set[str]] = {}
        self.rows = cache(self._read_rows)
        """Returns the rows of a sheet, or none if the file does not have it."""

    def named(self, name: str) -> dict[str, "Row"]:
        """Return the rows of a sheet by their names, and note a name that is repeated."""
        rows: dict[str, Row] = {}
        for row in self.rows(name):
            with row.noting_faults():
                if rows.setdefault(row.text("Name"), row) is not row:
                    raise RowError(f"has the same name as row {rows[row.name].number_in_sheet}; rename one")
        return rows

    def fault(self, detail: str) -> None:
        """Note something that keeps the file from being translated."""
        self.faults.append(Fault(pointer="", detail=detail))

    def warn(self, code: str, detail: str, pointer: str = "") -> None:
        """Note a warning, unless it repeats another or there are too many of its kind."""
        given = self._warned.setdefault(code, set())
        if detail not in given and len(given) <= _MOST_WARNINGS_OF_A_KIND:
            given.add(detail)
            if len(given) > _MOST_WARNINGS_OF_A_KIND:
                detail, pointer = "There are more warnings of this kind than are listed", ""
            self.warnings.append(ResultWarning(code=code, detail=detail, pointer=pointer))

    def _read_rows(self, name: str) -> list["Row"]:
        if (sheet := self.sheets.get(fold(name))) is None:
            return []
        known = [*saf.COMMON_COLUMNS, *saf.COLUMNS[name]]
        if name == saf.COMBINATIONS:
            width = max(map(len, sheet.rows.values()))
            known += [column.format(n) for n in range(width) for column in saf.TERM_COLUMNS]
        table = SheetTable(sheet, ColumnNames(known, fold))
        for column in sorted({column for cells in table.rows.values() for column in cells}.difference(known)):
            if meant := misspelt(column, [name for name in known if name not in table.columns]):
                self.fault(f"Sheet '{sheet.name}' has the column '{column}'; did you mean '{meant}'?")
            self.warn("left_out", f"Sheet '{sheet.name}': the column '{column}' is not one that Kingpost reads")
        return [Row(self, table, number) for number in table.rows]


class Row:
    """One row of a sheet. Its methods raise `RowError` for a cell that is missing or cannot be read."""

    def __init__(self, source: SafInput, table: SheetTable, number: int) -> None:
        self.source, self.number_in_sheet = source, number
        self._table = table
        self.cells = table.rows[number]
        self.name = text_of(self.cells.get("Name", ""))
        self.place = place_of(table.sheet, number)

    @contextmanager
    def noting_faults(self) -> Iterator[None]:
        """Note a `RowError` in the block as this row's fault, so that the other rows are still read."""
        try:
            yield
        except RowError as error:
            if error.args:
                self.source.fault(self._about(str(error)))

    def note_place(self, *keys: object) -> None:
        """Note that the part of the model at these keys comes from this row."""
        self.source.places.setdefault(pointer_to(*keys), self.place)

    def warn(self, code: str, predicate: str, *keys: object) -> None:
        """Note a warning that begins with this row's place and name, about the part of the model at these keys."""
        self.source.warn(code, self._about(predicate), pointer_to(*keys))

    def text(self, column: str, default: str | None = None) -> str:
        """Return a cell as text. Without a `default`, the cell must be filled."""
        return text_of(self._cell(column)) if column in self.cells or default is None else default

    def names(self, column: str) -> list[str]:
        """Return the names that a cell lists between semicolons."""
        return [name.strip() for name in self.text(column, "").split(";") if name.strip()]

    def choice(self, column: str, options: Sequence[str], default: str | None = None) -> str:
        """Return the option that a cell names, spelt as in `options`."""
        given = self.text(column, default)
        for option in options:
            if fold(option) == fold(given):
                return option
        raise RowError(f"has '{given}' for {column}; Kingpost takes {join_names(options, 12, 'or')}")

    def number(self, column: str, measure: saf.Measure | None = None, default: float | None = None) -> float:
        """Return a cell as a number, in the model's units if it has a `measure`."""
        if column not in self.cells and default is not None:
            return default
        return self._converted(self._cell(column), column, measure)

    def numbers(self, column: str, measure: saf.Measure) -> list[float]:
        """Return the numbers of a cell such as (10;0;-5), in the model's units."""
        cell = self._cell(column)
        parts: Sequence[Cell] = cell.strip("(); ").split(";") if isinstance(cell, str) else [cell]
        return [self._converted(part, column, measure) for part in parts]

    def _cell(self, column: str) -> Cell:
        if column not in self.cells:
            raise RowError(f"has no {column}")
        if isinstance(cell := self.cells[column], Unusable):
            raise RowError(f"has a cell for {column} that {cell.reason}")
        return cell

    def _converted(self, cell: Cell, column: str, measure: saf.Measure | None) -> float:
        try:
            number = self._table.numbers.value(cell.strip()) if isinstance(cell, str) else cell
        except AmbiguousNumberError as error:
            raise RowError(f"has an ambiguous {column}: {error}") from None
        if isinstance(number, str | bool | Unusable) or abs(number) > _LARGEST:
            raise RowError(f"has '{text_of(cell)}' for {column}, which needs a number")
        if measure is None:
            return float(number)
        unit = measure.imperial if self.source.is_imperial else measure.metric
        heading = self._table.columns[column]
        if (stated := _UNIT.search(heading)) and _unit_key(stated[1]) not in ("", _unit_key(unit.label)):
            self.source.warn(
                "assumed",
                f"Sheet '{self._table.sheet}': the column '{heading}' is read in {unit.label}, since SAF takes "
                "its units from the System of units and not from headers",
            )
        return number * unit.size

    def _about(self, predicate: str) -> str:
        return f"{self.place}: '{self.name}' {predicate}" if self.name else f"{self.place}: it {predicate}"


class Translated(dict[str, Item]):
    """What each named row has become, less those with a fault. `collection` is where they go in the model."""

    def __init__(self, rows: Mapping[str, Row], read: Callable[[Row], Item], collection: str = "") -> None:
        self.rows = rows
        for name, row in rows.items():
            with row.noting_faults():
                self[name] = read(row)
                if collection:
                    row.note_place(collection, name)

    def find(self, row: Row, column: str, name: str = "") -> Item:
        """Return the item that a cell of another row refers to. `name` is for a cell that lists several."""
        return self[self.name_in(row, column, name)]

    def name_in(self, row: Row, column: str, name: str = "") -> str:
        """Return the name that a cell of another row refers to, once it is known to be that of an item."""
        name = name or row.text(column)
        if name not in self.rows:
            raise RowError(f"has '{name}' for {column}, which is not defined")
        if name not in self:
            raise RowError
        return name


def _unit_key(unit: str) -> str:
    return fold(unit.replace("²", "2").replace("³", "3").replace("⁴", "4").replace("deg", "°").replace("K", "C"))
