"""Excel's file format, as plain rows of cells."""

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
ZIP = b"PK\x03\x04"
OLD_OR_ENCRYPTED = b"\xd0\xcf\x11\xe0"
MOST_ROWS = 1_048_576


def is_workbook(data: bytes) -> bool:
    """Whether a file is for a spreadsheet's reader to read or refuse."""
    return data.startswith((ZIP, OLD_OR_ENCRYPTED))
