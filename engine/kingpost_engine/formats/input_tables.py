"""The one reader of the tables that people bring, however their spreadsheet or editor saved them."""

import csv
import io
import re
from array import array
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, compress, islice, zip_longest

from kingpost_engine.formats.shared.decoding import decode
from kingpost_engine.formats.shared.headers import ROWS_SEARCHED, ColumnNames
from kingpost_engine.formats.shared.table_numbers import AmbiguousNumberError, TableNumbers
from kingpost_engine.formats.shared.xlsx import MOST_COLUMNS, is_workbook
from kingpost_schemas.errors import MalformedDocumentError

# The comma is last, so that "1,5" under a single name is one number.
_SEPARATORS = "\t;|,"
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[ \t,;]*(?=[\r\n])', re.IGNORECASE)
_CHUNK = 200
"""Rows at a time: so few that they are gone before the garbage collector looks at them."""
_LONGEST_HEAD = 1_000_000

Row = tuple[int, list[str]]


class Table:
    """Columns of equal length, without the empty rows, and without spaces around any cell."""

    def __init__(
        self, columns: dict[str, list[str]], lines: Sequence[int], expected: Collection[str], expects_point: bool
    ) -> None:
        self._columns = columns
        self._numbers = TableNumbers(lambda: chain.from_iterable(columns.values()), expects_point)
        self.columns = list(columns)
        """In the file's order: each column's expected name, or else its own."""
        self.unexpected = [name for name in columns if name not in expected]
        """The columns that are for the caller to refuse."""
        self.lines = lines
        """The line of the file on which each row starts, from 1; in a workbook, the row's number."""

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, column: str) -> bool:
        return column in self._columns

    def text(self, column: str) -> list[str]:
        """Return a column's cells as they were typed. An empty one is ""."""
        if column not in self._columns:
            raise MalformedDocumentError(f"The table has no column '{column}'; add it to the header.")
        return self._columns[column]

    def numbers(self, column: str) -> list[float | str | None]:
        """Return a column as finite floats, with None for an empty cell.

        Anything else stays text for the caller to read or refuse; in a quantity, "1,5 m" becomes "1.5 m".
        """
        with self._locating(column):
            return self._numbers.column(self.text(column))

    def answers(self, column: str) -> list[str]:
        """Return a column's cells as typed, but respell a number such as 1,200 if the table shows what it means."""
        with self._locating(column):
            return [self._numbers.disambiguate(cell, row) for row, cell in enumerate(self.text(column))]

    @contextmanager
    def _locating(self, column: str) -> Iterator[None]:
        try:
            yield
        except AmbiguousNumberError as error:
            raise MalformedDocumentError(f"Line {self.lines[error.row]}, column '{column}': {error}.") from None


def read_table(data: bytes, expected: Collection[str]) -> Table:
    """Read CSV, TSV or xlsx. Raises `MalformedDocumentError` for what is unreadable or ambiguous."""
    names = ColumnNames(expected)
    if is_workbook(data):
        from kingpost_engine.formats.shared.xlsx.tables import read_columns

        return Table(*read_columns(data, names), expected, expects_point=True)
    text = decode(data)
    if declared := _DECLARED_SEPARATOR.match(text):
        text = text[declared.end() :]
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda option: _fit(text, option, names))
    # Semicolons are what spreadsheets write where the decimal mark is a comma, and 1.200 is twelve hundred.
    return Table(*_columns_of(_rows(text, separator), names), expected, expects_point=separator != ";")


def _fit(text: str, separator: str, names: ColumnNames) -> tuple[int, int]:
    """Score a separator by the best header that it gives."""
    best = (0, 0)
    with suppress(MalformedDocumentError):
        for _, row in _head(_rows(text[:_LONGEST_HEAD], separator)):
            best = max(best, names.fit(row))
    return best


def _rows(text: str, separator: str) -> Iterator[Row]:
    if '" ' in text:
        text = re.sub(rf'(?<!")" +(?=[{re.escape(separator)}\r\n]|\Z)', '"', text)
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in reader:
            yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        if "limit" in str(error):
            raise MalformedDocumentError(
                f"A cell on line {line} has over {csv.field_size_limit():,} characters; look for a quote left open."
            ) from None
        raise MalformedDocumentError(
            f'A cell that starts with a quote on line {line} does not end with one; close it, and write "" for a '
            "quote inside it."
        ) from None


def _head(rows: Iterator[Row]) -> Iterator[Row]:
    stripped = ((line, [cell.strip() for cell in row]) for line, row in rows)
    return islice((row for row in stripped if any(row[1])), ROWS_SEARCHED)


def _columns_of(rows: Iterator[Row], names: ColumnNames) -> tuple[dict[str, list[str]], Sequence[int]]:
    """Return the columns below the header, and the line on which each of their rows starts."""
    head = list(_head(rows))
    if not head:
        raise MalformedDocumentError("The table is empty; it needs a header that names its columns.")
    places = [f"line {line}" for line, _ in head]
    at, header = names.find_header([row for _, row in head], places, is_strict=False)
    columns: dict[str, list[str]] = {name: [] for name in header if name}
    lines = array("I")
    rows = chain(head[at + 1 :], rows)
    while chunk := list(islice(rows, _CHUNK)):
        numbers, cells = zip(*chunk, strict=True)
        if len(widest := max(cells, key=len)) > MOST_COLUMNS:
            raise MalformedDocumentError(f"Line {numbers[cells.index(widest)]} has more than {MOST_COLUMNS:,} cells.")
        block = [list(map(str.strip, column)) for column in zip_longest(*cells, fillvalue="")]
        filled = list(map(any, zip(*block, strict=True)))
        for place, (name, column) in enumerate(zip_longest(header, block)):
            if name:
                columns[name] += compress(column or [""] * len(filled), filled)
            elif column and any(column):
                line, cell = next((line, cell) for line, cell in zip(numbers, column, strict=True) if cell)
                raise MalformedDocumentError(
                    f"Line {line} has '{cell[:60]}' in column {place + 1}, which the header on {places[at]} does not "
                    "name; name the column, or put quotes around a value that contains the separator, such as a "
                    "number with a decimal comma."
                )
        lines.extend(compress(numbers, filled))
    return columns, lines
