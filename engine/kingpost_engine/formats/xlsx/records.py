"""A sheet as a table: rows of cells by the name of their column."""

from itertools import islice

from openpyxl.utils import get_column_letter

from kingpost_engine.formats.shared.headers import ROWS_SEARCHED, Names
from kingpost_engine.formats.shared.table_numbers import Numerals
from kingpost_engine.formats.xlsx.sheets import Cell, Sheet, Unusable
from kingpost_schemas.errors import MalformedDocumentError


def text_of(cell: Cell) -> str:
    """A cell as it would be typed, so that the node 1 is "1" rather than "1.0"."""
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, Unusable):
        return cell.formula or ""
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def place_of(sheet: str, row: int) -> str:
    return f"Sheet '{sheet}', row {row}"


def head_of(sheet: Sheet) -> dict[int, list[str]]:
    """The rows among which the header is."""
    return {number: list(map(text_of, row)) for number, row in islice(sheet.rows.items(), ROWS_SEARCHED)}


class Records:
    def __init__(self, sheet: Sheet, names: Names, is_model: bool = True) -> None:
        head = head_of(sheet)
        places = [f"row {number} of sheet '{sheet.name}'" for number in head]
        at = names.find_header(list(head.values()), places, is_strict=is_model)
        self.sheet = sheet.name
        self.header_row = list(head)[at]
        header = names.match(head[self.header_row], places[at])
        self.columns = {name: typed for name, typed in zip(header, head[self.header_row], strict=True) if name}
        """Each column's expected name (or else its own), and how the header spells it."""
        self.rows: dict[int, dict[str, Cell]] = {}
        """The filled cells of each row."""
        for number, row in islice(sheet.rows.items(), at + 1, None):
            filled = [(column, cell) for column, cell in enumerate(row) if cell != ""]
            for column, _ in filled:
                if column >= len(header) or not header[column]:
                    raise MalformedDocumentError(
                        f"{place_of(sheet.name, number)} has a value in column {get_column_letter(column + 1)}, which "
                        f"the header on row {self.header_row} does not name; name the column or clear the cell."
                    )
            self.rows[number] = {header[column]: cell for column, cell in filled}
        self.numerals = Numerals(
            lambda: (
                part.strip("() ")
                for row in self.rows.values()
                for cell in row.values()
                if isinstance(cell, str)
                for part in cell.split(";")
            ),
            expects_point=True,
        )
        """For numbers that were typed as text."""
