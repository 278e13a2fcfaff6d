"""A sheet as a table: rows of cells by the name of their column."""

from collections.abc import Iterator
from itertools import chain, islice

from openpyxl.utils import get_column_letter

from kingpost_engine.findings import join_names
from kingpost_engine.formats.shared.headers import ROWS_SEARCHED, ColumnNames
from kingpost_engine.formats.shared.table_numbers import StoredNumber, TableNumbers
from kingpost_engine.formats.shared.xlsx.sheets import Cell, Sheet, Unusable, read_sheets
from kingpost_schemas.errors import MalformedDocumentError


def text_of(cell: Cell) -> str:
    """Return a cell as it would be typed, so that the node 1 is "1" rather than "1.0"."""
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, Unusable):
        return cell.formula or ""
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def place_of(sheet: str, row: int) -> str:
    """Name a row of a sheet, for a message."""
    return f"Sheet '{sheet}', row {row}"


def head_of(sheet: Sheet) -> dict[int, list[str]]:
    """Return the rows among which the header may be, as text and by their number."""
    return {number: list(map(text_of, row)) for number, row in islice(sheet.rows.items(), ROWS_SEARCHED)}


class SheetTable:
    """The rows below a sheet's header, with each cell under the name of its column."""

    def __init__(self, sheet: Sheet, names: ColumnNames, is_model: bool = True) -> None:
        head = head_of(sheet)
        places = [f"row {number} of sheet '{sheet.name}'" for number in head]
        at, header = names.find_header(list(head.values()), places, is_strict=is_model)
        self.sheet = sheet.name
        header_row = list(head)[at]
        self.header_place = place_of(sheet.name, header_row)
        self.columns = {name: typed for name, typed in zip(header, head[header_row], strict=True) if name}
        """Each column's expected name (or else its own), and how the header spells it."""
        self.rows: dict[int, dict[str, Cell]] = {}
        """The filled cells of each row."""
        for number, row in islice(sheet.rows.items(), at + 1, None):
            self.rows[number] = cells = {}
            for column, cell in enumerate(row):
                if cell == "":
                    continue
                if column >= len(header) or not header[column]:
                    raise MalformedDocumentError(
                        f"{place_of(sheet.name, number)} has a value in column {get_column_letter(column + 1)}, which "
                        f"the header on row {header_row} does not name; name the column or clear the cell."
                    )
                cells[header[column]] = cell
        self.numbers = TableNumbers(self._texts, expects_point=True)
        """For numbers that were typed as text."""

    def _texts(self) -> Iterator[str]:
        for cell in chain.from_iterable(map(dict.values, self.rows.values())):
            if isinstance(cell, str):
                yield from (part.strip("() ") for part in cell.split(";"))


def read_columns(data: bytes, names: ColumnNames) -> tuple[dict[str, list[str]], list[int]]:
    """Return the one table of a workbook as columns of text, and the number of each row.

    Of several sheets, it is the only one that has any of the names and whose own name does not begin with #.
    """
    sheets = [sheet for sheet in read_sheets(data) if not sheet.name.startswith("#")]
    if not sheets:
        raise MalformedDocumentError("The workbook is empty; it needs a header that names its columns.")
    fitting = [sheet for sheet in sheets if any(names.fit(row)[0] for row in head_of(sheet).values())] or sheets
    if len(fitting) > 1:
        titles = join_names([f"'{sheet.name}'" for sheet in fitting], conjunction="or")
        raise MalformedDocumentError(f"The table could be sheet {titles}; begin the names of the others with #.")
    table = SheetTable(fitting[0], names, is_model=False)

    def text(row: int, column: str) -> str:
        if isinstance(cell := table.rows[row].get(column, ""), Unusable):
            raise MalformedDocumentError(f"{place_of(table.sheet, row)}: '{column}' {cell.reason}.")
        return text_of(cell) if isinstance(cell, str | bool) else StoredNumber(text_of(cell))

    return {column: [text(row, column) for row in table.rows] for column in table.columns}, list(table.rows)
