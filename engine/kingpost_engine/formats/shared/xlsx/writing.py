"""Writes tables as the sheets of a workbook. Text never becomes a formula."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from kingpost_engine.formats.model_file import InexpressibleError
from kingpost_engine.formats.shared.xlsx import MOST_COLUMNS, MOST_ROWS

Value = str | float | bool | None

_LONGEST_TEXT = 32_767
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass(frozen=True)
class Page:
    """One sheet to write. With no header, it is a list of labels and values."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The drop-down lists, by column."""
    text_columns: Sequence[str] = ()
    """Those where Excel must not turn 01 into 1, or 1-2 into a date."""

    @classmethod
    def of_records(cls, name: str, records: Sequence[Mapping[str, Value]], first: Iterable[str] = ()) -> "Page":
        """Return a page with a row for each record. The `first` columns lead, and the rest follow as they occur."""
        header = list(dict.fromkeys([*first, *(column for record in records for column in record)]))
        return cls(name, header, [[record.get(column) for column in header] for record in records])


def write_pages(pages: Sequence[Page]) -> bytes:
    """Return a workbook with a sheet for each page. Raises `InexpressibleError` past Excel's limits."""
    for page in pages:
        _check_size(page)
    book = Workbook(write_only=True)
    book.properties.creator = "Kingpost"
    for page in pages:
        sheet = book.create_sheet(page.name)
        _lay_out(sheet, page)
        if page.header:
            sheet.append([_heading(sheet, name) for name in page.header])
        texts = [column for column, name in enumerate(page.header) if name in page.text_columns]
        for row in page.rows:
            cells = [_cell(sheet, value) for value in row]
            for column in texts:
                if isinstance(row[column], str):
                    cells[column].number_format = "@"
            sheet.append(cells)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _check_size(page: Page) -> None:
    if len(page.rows) >= MOST_ROWS or len(page.header) > MOST_COLUMNS:
        raise InexpressibleError(f"Sheet '{page.name}' would have more rows or columns than Excel allows; use JSON.")
    for row in page.rows:
        for value in row:
            if isinstance(value, str) and len(value) > _LONGEST_TEXT:
                raise InexpressibleError(f"'{value[:30]}…' on sheet '{page.name}' is too long for a cell; use JSON.")


def _lay_out(sheet: Any, page: Page) -> None:
    sample = [page.header, *page.rows[:200]]
    width = max(map(len, sample))
    # A sheet that does not state its extent has to be read twice.
    sheet.calculate_dimension = lambda: f"A1:{get_column_letter(width)}{len(page.rows) + bool(page.header)}"
    for column in range(width):
        letter = get_column_letter(column + 1)
        texts = [value for row in sample for value in row[column : column + 1] if isinstance(value, str)]
        sheet.column_dimensions[letter].width = min(max(12, 2 + max(map(len, texts), default=0)), 100)
        name = page.header[column] if page.header else ""
        if name in page.text_columns:
            sheet.column_dimensions[letter].number_format = "@"
        if name in page.choices:
            listed = '"' + ",".join(page.choices[name]) + '"'
            cells = f"{letter}2:{letter}{MOST_ROWS}"
            sheet.data_validations.append(DataValidation("list", listed, allow_blank=True, sqref=cells))
    if page.header:
        sheet.freeze_panes = "A2"


def _cell(sheet: Any, value: Value) -> Any:
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        # openpyxl writes 16 digits, and some numbers need 17 to come back the same.
        cell = WriteOnlyCell(sheet, repr(float(value)))
        cell.data_type = "n"
        return cell
    return _text(sheet, value) if isinstance(value, str) else value


def _text(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text))
    cell.data_type = "s"
    if not text[:1].isalpha():
        # Without this, the cell becomes a formula or a number as soon as someone edits it.
        cell.quotePrefix = True
    return cell


def _heading(sheet: Any, name: str) -> Any:
    cell = _text(sheet, name)
    cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="E7ECF2")
    return cell
