"""How deeply JSON text is nested, found without parsing it."""

import json
import re

_AS_SQUARE = bytes.maketrans(b"{}", b"[]")
_ALL_BUT_STRUCTURE = bytes(byte for byte in range(256) if byte not in b'"[]{}')
_STRING = re.compile(rb'"[^"]*(?:"|$)')


def is_nested_deeper(data: bytes, levels: int) -> bool:
    """Return whether JSON text nests more than `levels` deep.

    It reduces the text to its brackets outside strings, then strips one level of innermost pairs at a time.
    """
    if not (encoding := json.detect_encoding(data)).startswith("utf-8"):
        data = data.decode(encoding, "replace").encode()
    structure = data.replace(b"\\\\", b"").replace(b'\\"', b"").translate(_AS_SQUARE, _ALL_BUT_STRUCTURE)
    brackets = _STRING.sub(b"", structure.replace(b'""', b""))
    if b"[" * (levels + 1) in brackets:
        return True
    for _ in range(levels):
        if not (brackets := brackets.replace(b"[]", b"")):
            return False
    return b"[]" in brackets
