"""JSON responses. A stored document is sent without being parsed, a piece at a time."""

from collections.abc import Iterator, Mapping

from fastapi import Response
from fastapi.responses import StreamingResponse

from kingpost_schemas.http_errors import NotFoundError
from kingpost_service.runtime.resources import Resources
from kingpost_store import documents
from kingpost_store.documents import Piece
from kingpost_store.records import to_json

_JSON = "application/json"


def json_response(document: object, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    """Return a JSON response. Bytes are taken to be JSON already."""
    return Response(document if isinstance(document, bytes) else to_json(document), status, headers, _JSON)


def document_response(
    service: Resources,
    work_id: str,
    name: str,
    first: Piece,
    around: tuple[bytes, bytes] = (b"", b""),
    headers: Mapping[str, str] | None = None,
) -> Response:
    """Stream the stored document that starts with the piece `first`, between the two byte strings of `around`."""
    opening = around[0] + first.unpack()
    if first.total == 1:
        return json_response(opening + around[1], headers=headers)

    def pieces() -> Iterator[bytes]:
        yield opening
        for number in range(1, first.total):
            if not (piece := service.database.read(documents.load_piece, work_id, name, number)):
                # This breaks the connection, which is the only way left to say that the response is incomplete.
                raise NotFoundError(f"{work_id} was deleted while it was being sent.")
            yield piece.unpack()
        yield around[1]

    return StreamingResponse(service.iterate_in_thread(pieces()), headers=headers, media_type=_JSON)
