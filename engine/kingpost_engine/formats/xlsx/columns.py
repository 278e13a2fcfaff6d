"""The one table of a workbook, as columns of text."""

from kingpost_engine.findings import join_names
from kingpost_engine.formats.shared.headers import Names
from kingpost_engine.formats.shared.table_numbers import StoredNumber
from kingpost_engine.formats.xlsx.records import Records, head_of, place_of, text_of
from kingpost_engine.formats.xlsx.sheets import Cell, Unusable, read_sheets
from kingpost_schemas.errors import MalformedDocumentError


def read_columns(data: bytes, names: Names) -> tuple[dict[str, list[str]], list[int]]:
    """Takes the only sheet, or else the only one that has any of the names and does not begin with #."""
    sheets = [sheet for sheet in read_sheets(data) if not sheet.name.startswith("#")]
    if not sheets:
        raise MalformedDocumentError("The workbook is empty; it needs a header that names its columns.")
    fitting = [sheet for sheet in sheets if any(names.fit(row)[0] for row in head_of(sheet).values())] or sheets
    if len(fitting) > 1:
        titles = join_names([f"'{sheet.name}'" for sheet in fitting], conjunction="or")
        raise MalformedDocumentError(f"The table could be sheet {titles}; begin the names of the others with #.")
    records = Records(fitting[0], names, is_model=False)

    def text(cell: Cell, row: int, column: str) -> str:
        if isinstance(cell, Unusable):
            raise MalformedDocumentError(f"{place_of(records.sheet, row)}: '{column}' {cell.reason}.")
        return text_of(cell) if isinstance(cell, str | bool) else StoredNumber(text_of(cell))

    rows = records.rows
    return {name: [text(rows[row].get(name, ""), row, name) for row in rows] for name in records.columns}, list(rows)
