"""Excel's file format as plain rows of cells, for workbooks, SAF, tables of input and results alike."""

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_ZIP = b"PK\x03\x04"
OLD_OR_ENCRYPTED = b"\xd0\xcf\x11\xe0"
MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384


def is_workbook(data: bytes) -> bool:
    """Return whether a file begins as a spreadsheet does, even one that `read_sheets` will refuse."""
    return data.startswith((_ZIP, OLD_OR_ENCRYPTED))
