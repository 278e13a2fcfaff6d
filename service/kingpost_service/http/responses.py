"""JSON responses. Stored documents go out as the bytes that they are, a piece at a time."""

from collections.abc import AsyncIterator, Mapping
from functools import partial

from fastapi import Response
from fastapi.responses import StreamingResponse

from kingpost_schemas.http_errors import NotFoundError
from kingpost_service.runtime.resources import Resources
from kingpost_store import documents
from kingpost_store.documents import Piece
from kingpost_store.records import to_json

_JSON = "application/json"


def json_response(document: object, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    return Response(document if isinstance(document, bytes) else to_json(document), status, headers, _JSON)


def document_response(
    service: Resources,
    work_id: str,
    name: str,
    first: Piece,
    around: tuple[bytes, bytes] = (b"", b""),
    headers: Mapping[str, str] | None = None,
) -> Response:
    """Sends the document that starts with piece `first`, between the two parts of `around`."""
    opening = around[0] + first.unpack()
    if first.total == 1:
        return json_response(opening + around[1], headers=headers)

    def fetch(number: int) -> bytes:
        if piece := service.database.read(documents.load_piece, work_id, name, number):
            return piece.unpack()
        # This breaks the connection, which is the only way left to say that the answer is incomplete.
        raise NotFoundError(f"{work_id} was deleted while it was being sent.")

    async def pieces() -> AsyncIterator[bytes]:
        yield opening
        for number in range(1, first.total):
            yield await service.in_thread(partial(fetch, number))
        yield around[1]

    return StreamingResponse(pieces(), headers=headers, media_type=_JSON)
