"""Decodes the bytes of a text file, in whichever encoding it was saved."""

import json
import re

from kingpost_schemas.errors import MalformedDocumentError

# An unmarked file that is not UTF-8 is in some Windows code page. These bytes mean the same in the Western and the
# Central European one, and so in practice do ² and the ³ of a unit. Three letters in a row suggest another alphabet.
_HIGH_BYTES = [bytes([byte]) for byte in range(128, 256)]
_SAME_IN_BOTH = b"".join(b for b in _HIGH_BYTES if b.decode("cp1252", "replace") == b.decode("cp1250", "replace"))
_DOUBTFUL = re.compile(
    rb"[^\x00-\x7f%b]|[\x81\x90]|(?<![mnt])\xb3|[\xc0-\xff]{3}|[\xc2-\xdf][\x80-\xbf]" % (_SAME_IN_BOTH + b"\xb2\xb3")
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def decode_unicode(data: bytes) -> str:
    """Decode UTF-8, -16 or -32, with or without a byte-order mark."""
    encoding = json.detect_encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        name = encoding.removesuffix("-sig").upper()
        raise MalformedDocumentError(f"Line {line} is not {name} text; save the file as UTF-8.") from None


def decode(data: bytes) -> str:
    """Decode Unicode, or else a Windows code page where it cannot matter which one. Refuse a file that is not text."""
    try:
        text = decode_unicode(data)
    except MalformedDocumentError:
        if json.detect_encoding(data) != "utf-8":
            raise
        text = _from_code_page(data)
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise MalformedDocumentError(f"This is not a text file: line {line} has the control character {control[0]!r}.")
    return text


def _from_code_page(data: bytes) -> str:
    if (doubtful := _DOUBTFUL.search(data)) is None:
        return data.decode("cp1252")
    at = doubtful.start()
    line = data.count(b"\n", 0, at) + 1
    start = max(data.rfind(b"\n", 0, at) + 1, at - 20)
    near = data[start : at + 20].splitlines()[0].decode("ascii", "replace")
    raise MalformedDocumentError(
        f"Line {line} is not UTF-8, and how {near!r} reads depends on a code page that the file does not state; "
        'save it as UTF-8 (in Excel, "CSV UTF-8").'
    )
