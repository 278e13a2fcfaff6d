"""The merged cells of a workbook, which openpyxl leaves out when it reads row by row."""

import io
from contextlib import closing
from typing import Any
from xml.parsers import expat

from openpyxl import load_workbook
from openpyxl.utils import range_boundaries

Range = tuple[int, int, int, int]
"""Left, top, right and bottom, from 1."""


def merged_ranges(data: bytes) -> dict[str, list[Range]]:
    with closing(load_workbook(io.BytesIO(data), read_only=True, keep_links=False)) as book:
        return {sheet.title: _of_sheet(sheet) for sheet in book.worksheets}


def _of_sheet(sheet: Any) -> list[Range]:
    found: list[Range] = []

    def note(name: str, attributes: dict[str, str]) -> None:
        if name.endswith("mergeCell"):
            left, top, right, bottom = range_boundaries(attributes["ref"])
            found.append((left or 1, top or 1, right or 2**14, bottom or 2**20))

    parser = expat.ParserCreate()
    parser.StartElementHandler = note
    with sheet._get_source() as xml:
        parser.ParseFile(xml)
    return found
