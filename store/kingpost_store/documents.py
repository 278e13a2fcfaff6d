"""Models and results as stored: in numbered pieces, so that none has to be moved or held whole."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import orjson
from sqlalchemy import Connection, bindparam, insert, select

from kingpost_schemas.http_errors import UnavailableError
from kingpost_store.sql_tables import documents

FORMAT_VERSION = 1
PIECE_BYTES = 2**20
_WORTH_COMPRESSING = 2048


class Piece(NamedTuple):
    """Piece `number`, counted from 0, of `total`."""

    number: int
    total: int
    format_version: int
    encoding: str
    data: bytes

    def unpack(self) -> bytes:
        """Return the piece's bytes, decompressed."""
        if self.format_version > FORMAT_VERSION:
            raise UnavailableError("This document was stored by a later version of Kingpost; finish the upgrade.")
        return zlib.decompress(self.data) if self.encoding == "zlib" else self.data


Document = Sequence[Piece]

_INSERT = insert(documents)
_ALL_PIECES = (
    select(*documents.c[Piece._fields])
    .where(documents.c.work_id == bindparam("work_id"), documents.c.name == bindparam("name"))
    .order_by(documents.c.number)
)
_ONE_PIECE = _ALL_PIECES.where(documents.c.number == bindparam("number"))


def pack(data: bytes, *, compress: bool = True) -> Document:
    """Split bytes into pieces to store, compressing them unless they are short."""
    starts = range(0, max(len(data), 1), PIECE_BYTES)
    pieces = (data[start : start + PIECE_BYTES] for start in starts)
    encoding = "zlib" if compress and len(data) >= _WORTH_COMPRESSING else "plain"
    return [
        Piece(number, len(starts), FORMAT_VERSION, encoding, zlib.compress(piece, 1) if encoding == "zlib" else piece)
        for number, piece in enumerate(pieces)
    ]


def unpack(document: Document) -> bytes:
    """Join a document's pieces back into its bytes."""
    return b"".join(piece.unpack() for piece in document)


def parse(document: Document) -> Any:
    """Return the JSON value that a stored document holds."""
    try:
        return orjson.loads(unpack(document))
    except orjson.JSONDecodeError as error:  # what is stored is valid, so this is orjson running out of memory
        raise MemoryError from error


def approximate_size(document: Document) -> int:
    """Return an upper bound on a document's size in bytes, unpacking only its first piece."""
    return len(document[0].unpack()) * len(document)


def save(connection: Connection, owners: Iterable[tuple[str, Mapping[str, Document]]]) -> None:
    """Store the named documents of each work id."""
    rows = [
        {"work_id": work_id, "name": name, **piece._asdict()}
        for work_id, named in owners
        for name, document in named.items()
        for piece in document
    ]
    if rows:
        connection.execute(_INSERT, rows)


def load(connection: Connection, work_id: str, name: str) -> Document:
    """Return all the pieces of a document, or none if there is no such document."""
    return [Piece(*row) for row in connection.execute(_ALL_PIECES, {"work_id": work_id, "name": name})]


def load_piece(connection: Connection, work_id: str, name: str, number: int) -> Piece | None:
    """Return one piece of a document, or None if there is no such piece."""
    row = connection.execute(_ONE_PIECE, {"work_id": work_id, "name": name, "number": number}).first()
    return Piece(*row) if row else None
