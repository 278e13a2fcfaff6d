"""Parsing a `multipart/form-data` body. It does no I/O, so it can run in the process pool."""

from collections.abc import Sequence
from typing import NamedTuple

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header

from kingpost_schemas.errors import MalformedDocumentError
from kingpost_schemas.http_errors import InvalidRequestError

FORM = "multipart/form-data"


class Part(NamedTuple):
    """One field or file of a form."""

    data: bytes
    file_name: str | None


def is_form(content_type: str) -> bool:
    """Return whether a Content-Type header announces a multipart form."""
    return content_type.partition(";")[0].strip().lower() == FORM


def read_form(data: bytes, content_type: str, names: Sequence[str]) -> dict[str, Part]:
    """Return the form's parts by name. A part that is repeated, or is not in `names`, is refused."""
    if not (boundary := parse_options_header(content_type)[1].get(b"boundary")):
        raise MalformedDocumentError(f"The Content-Type is {FORM}, but names no boundary.")
    form = _Form(names)
    try:
        form.parser(boundary).write(data)
    except FormParserError as error:
        raise MalformedDocumentError(f"The body is not {FORM}: {error}.") from None
    if not form.complete:
        raise MalformedDocumentError(f"The {FORM} body is cut short.")
    return {name: Part(b"".join(pieces), file_name) for name, (pieces, file_name) in form.parts.items()}


class _Form:
    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._header, self._value = bytearray(), bytearray()
        self._disposition: dict[bytes, bytes] = {}
        self._pieces: list[bytes] = []
        self.parts: dict[str, tuple[list[bytes], str | None]] = {}
        self.complete = False

    def parser(self, boundary: bytes) -> MultipartParser:
        return MultipartParser(
            boundary,
            {
                "on_header_field": lambda data, start, end: self._header.extend(data[start:end]),
                "on_header_value": lambda data, start, end: self._value.extend(data[start:end]),
                "on_header_end": self._end_header,
                "on_headers_finished": self._begin_part,
                "on_part_data": lambda data, start, end: self._pieces.append(data[start:end]),
                "on_end": self._end,
            },
        )

    def _end_header(self) -> None:
        if self._header.lower() == b"content-disposition":
            self._disposition = parse_options_header(bytes(self._value))[1]
        self._header, self._value = bytearray(), bytearray()

    def _begin_part(self) -> None:
        name, file_name = (self._disposition.get(key, b"").decode(errors="replace") for key in (b"name", b"filename"))
        if name not in self._names:
            raise InvalidRequestError(f"The form has a part {name[:80]!r}; it takes {' and '.join(self._names)}.")
        if name in self.parts:
            raise InvalidRequestError(f"The form has the part '{name}' more than once; keep one.")
        self._disposition, self._pieces = {}, []
        self.parts[name] = self._pieces, file_name or None

    def _end(self) -> None:
        self.complete = True
