"""Checks a workbook's zip archive against the limits, before anything in it is parsed."""

import io
import re
from contextlib import suppress
from typing import IO
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from kingpost_schemas.errors import MalformedDocumentError

MOST_EXPANDED = 512 * 2**20
MOST_EXPANSION = 100
"""Times its own size. Real workbooks expand 5 to 30 times."""
MOST_PARTS = 2_000
MOST_AT_ONCE = 8 * 2**20

_ALWAYS_ALLOWED = 4 * 2**20
_BLOCK = 2**16
_NEXT_ITEM = re.compile(rb"<(?:\w+:)?(?:row|si)[ >/]")
_NEVER_PARSED = ("calcChain.xml", ".svg")
_BOOK = "xl/workbook.xml"
_CALCULATE_ON_OPENING = re.compile(rb"fullCalcOnLoad=.(?:1|true)")
_FEATURES = {"formulas": re.compile(rb"<(?:\w+:)?f[ >/]"), "merges": re.compile(rb"mergeCell\s")}


def check_archive(data: bytes) -> set[str]:
    """Refuse an archive that would expand past the limits, and return the features that it may have.

    They are "formulas", "merges" and "uncalculated". The last is how a script leaves formulas: with 0 as each one's
    value, and a request that the spreadsheet work them out on opening.
    """
    with ZipFile(io.BytesIO(data)) as archive:
        parts, names = archive.infolist(), archive.namelist()
        if len(parts) > MOST_PARTS:
            raise MalformedDocumentError(f"The workbook has {len(parts):,} parts; the limit is {MOST_PARTS:,}.")
        # ZipFile never gives more of a part than its stated size, so that can be trusted.
        size, limit = sum(part.file_size for part in parts), min(MOST_EXPANDED, MOST_EXPANSION * len(data))
        if size > max(limit, _ALWAYS_ALLOWED):
            raise MalformedDocumentError(
                f"The workbook expands to {size / 2**20:,.0f} MB; the limit is {MOST_EXPANSION} times its size, and "
                f"{MOST_EXPANDED // 2**20} MB. Delete unused rows and sheets, or send the model as JSON."
            )
        if "[Content_Types].xml" not in names or "xl/workbook.bin" in names:
            raise MalformedDocumentError("This archive is not an .xlsx workbook; unpack it, or save it as .xlsx.")
        features: set[str] = set()
        for part in parts:
            if part.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
                raise MalformedDocumentError("The workbook is compressed in a way that .xlsx does not allow.")
            with archive.open(part) as stream:
                if _is_xml(stream):
                    stream.seek(0)
                    features |= _scan(stream, part.filename)
        if "formulas" in features and _BOOK in names and _CALCULATE_ON_OPENING.search(archive.read(_BOOK)):
            features.add("uncalculated")
        return features


def _is_xml(stream: IO[bytes]) -> bool:
    """Return whether a part is XML. Refuse a document type, whose entities could expand without bound."""

    def refuse(*_: object) -> None:
        raise MalformedDocumentError("The workbook's XML declares a document type, which no spreadsheet writes.")

    started: list[str] = []
    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = lambda name, _: started.append(name)
    with suppress(expat.ExpatError):
        while not started and (block := stream.read(_BLOCK)):
            parser.Parse(block)
    return bool(started)


def _scan(stream: IO[bytes], name: str) -> set[str]:
    """Return a part's features. Rows and shared strings are parsed one by one, so limit the size of all else."""
    tail, found, held = b"", set[str](), 0
    while block := stream.read(_BLOCK):
        found |= {kind for kind, mark in _FEATURES.items() if kind not in found and mark.search(tail + block)}
        held = 0 if _NEXT_ITEM.search(block) else held + len(block)
        if held > MOST_AT_ONCE and not name.endswith(_NEVER_PARSED):
            raise MalformedDocumentError(
                f"The workbook's part {name} has over {MOST_AT_ONCE // 2**20} MB in one row or outside its rows; "
                "copy the tables into a new workbook."
            )
        tail = block[-32:]
    return found
