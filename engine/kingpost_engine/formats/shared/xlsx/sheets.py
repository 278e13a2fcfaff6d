"""Reads the cells of a workbook's sheets."""

import io
import math
import re
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from openpyxl import load_workbook
from openpyxl.utils import range_boundaries

from kingpost_engine.formats.shared.xlsx import MOST_COLUMNS, MOST_ROWS, OLD_OR_ENCRYPTED
from kingpost_engine.formats.shared.xlsx.archive import check_archive
from kingpost_schemas.errors import MalformedDocumentError

MOST_CELLS = 10_000_000
"""Counting the empty ones to the left of a filled one, and an empty row as one."""

_READ_DIFFERENTLY = re.compile(r"(?:sin|cos|tan2?)\(|-[\w.( ]+\)*\^", re.IGNORECASE)
"""A spreadsheet takes angles in radians, and makes -2^2 four."""


@dataclass(frozen=True)
class Unusable:
    """A cell that is not empty, but has no value to use."""

    reason: str
    formula: str | None = None


Cell = str | float | bool | Unusable
"""Text has no spaces around it, and an empty cell is ""."""

_NOTHING = Unusable("has no value")
"""Unlike "", which a formula may well give."""
_MERGED_ACROSS = Unusable("is merged with the cell to its left; unmerge them")
_Range = tuple[int, int, int, int]
"""Left, top, right and bottom, from 1."""


@dataclass
class Sheet:
    """The cells of one sheet."""

    name: str
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    """Those that are not empty, by their number."""
    formulas: list[tuple[int, str]] = field(default_factory=list)
    """The row and text of each formula whose value stands in `rows`."""


def read_sheets(data: bytes) -> list[Sheet]:
    """Return the sheets that are not empty. Raises `MalformedDocumentError` for a damaged or oversized workbook."""
    if data.startswith(OLD_OR_ENCRYPTED):
        raise MalformedDocumentError("This is an .xls file, or one with a password; save it as .xlsx, without one.")
    try:
        features = check_archive(data)
        with warnings.catch_warnings():
            # openpyxl warns of the styles and extensions that it would drop on saving.
            warnings.simplefilter("ignore", UserWarning)
            sheets: dict[str, Sheet] = {}
            for name, number, row in _rows(data, values=True):
                if any(cell.value is not None or cell.data_type == "str" for cell in row):
                    sheets.setdefault(name, Sheet(name)).rows[number] = [_cell(cell) for cell in row]
            if "formulas" in features:
                _note_formulas(data, sheets, is_uncalculated="uncalculated" in features)
            merges = dict(map(_merged_ranges, _worksheets(data))) if "merges" in features else {}
    except (MalformedDocumentError, MemoryError):
        raise
    except Exception as error:  # A damaged file fails in the zip, XML or cell parser, each in ways of its own.
        cause = str(error).partition("\n")[0][:200] or type(error).__name__
        raise MalformedDocumentError(f"The workbook is damaged ({cause}); save it again as .xlsx.") from None
    for sheet in sheets.values():
        rows = {number: ["" if cell is _NOTHING else cell for cell in row] for number, row in sheet.rows.items()}
        sheet.rows = {number: rows[number] for number in sorted(rows) if any(cell != "" for cell in rows[number])}
        _fill_merged_cells(sheet, merges.get(sheet.name, ()))
    return [sheet for sheet in sheets.values() if sheet.rows]


def _fill_merged_cells(sheet: Sheet, merges: Iterable[_Range]) -> None:
    """Repeat a merged cell in each of its rows that holds anything else. Across columns it has no plain meaning."""
    numbers, width, touched = list(sheet.rows), max(map(len, sheet.rows.values()), default=0), 0
    for left, top, right, bottom in merges:
        if not (first := sheet.rows.get(top, [])[left - 1 : left]) or first == [""]:
            continue
        cells = [*first, *[_MERGED_ACROSS] * (min(right, width) - left)]
        for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
            if (touched := touched + left + len(cells)) > MOST_CELLS:
                raise MalformedDocumentError(f"Sheet '{sheet.name}' has too many merged cells; unmerge them.")
            row = sheet.rows[number]
            row += [""] * (left - 1 - len(row))
            row[left - 1 : left - 1 + len(cells)] = cells


def _worksheets(data: bytes, values: bool = False) -> Iterator[Any]:
    with closing(load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)) as book:
        yield from book.worksheets


def _merged_ranges(sheet: Any) -> tuple[str, list[_Range]]:
    """Return a sheet's name and its merged cells, which openpyxl leaves out when it reads row by row."""
    found: list[_Range] = []

    def note(name: str, attributes: dict[str, str]) -> None:
        if name.endswith("mergeCell"):
            left, top, right, bottom = range_boundaries(attributes["ref"])
            found.append((left or 1, top or 1, right or MOST_COLUMNS, bottom or MOST_ROWS))

    parser = expat.ParserCreate()
    parser.StartElementHandler = note
    with sheet._get_source() as xml:
        parser.ParseFile(xml)
    return sheet.title, found


def _rows(data: bytes, values: bool) -> Iterator[tuple[str, int, Any]]:
    cells = 0
    for sheet in _worksheets(data, values):
        # Some programs state a sheet's extent wrongly, and openpyxl would stop there.
        sheet.reset_dimensions()
        for number, row in enumerate(sheet.iter_rows(), 1):
            cells += len(row) or 1
            if cells > MOST_CELLS or number > MOST_ROWS:
                raise MalformedDocumentError(
                    f"Sheet '{sheet.title}' takes the workbook past the limit of {MOST_CELLS:,} cells, or "
                    f"{MOST_ROWS:,} rows a sheet; delete unused rows and columns."
                )
            yield sheet.title, number, row


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return "" if cell.data_type == "str" else _NOTHING
    if cell.data_type == "e":
        return Unusable(f"shows the error {value}")
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, int | float):
        return value if abs(value) < 1e308 and math.isfinite(value) else Unusable("is not a finite number")
    return Unusable(f"has been turned into a date or time ({value}); format the cell as text and type it again")


def _note_formulas(data: bytes, sheets: dict[str, Sheet], is_uncalculated: bool) -> None:
    placeholders = (_NOTHING, 0) if is_uncalculated else (_NOTHING,)
    for name, number, row in _rows(data, values=False):
        for column, cell in enumerate(row):
            if cell.data_type != "f":
                continue
            formula = str(getattr(cell.value, "text", cell.value))
            sheet = sheets.setdefault(name, Sheet(name))
            cells = sheet.rows.setdefault(number, [_NOTHING] * len(row))
            if (value := cells[column]) in placeholders:
                reason = "has a formula that was never calculated; open the file in a spreadsheet program and save it"
                cells[column] = Unusable(reason, None if _READ_DIFFERENTLY.search(formula) else formula)
            elif isinstance(value, Unusable):
                as_typed = re.sub(r"\w+\(", lambda call: call[0].lower(), formula)  # Excel capitalises functions
                cells[column] = Unusable(value.reason, as_typed if "#NAME?" in value.reason else None)
            else:
                sheet.formulas.append((number, formula))
