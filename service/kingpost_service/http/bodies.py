"""Receiving a request body in bounded memory, whatever its framing or compression."""

import asyncio
import tempfile
import zlib
from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager
from pathlib import Path
from typing import NamedTuple

from fastapi import Request

from kingpost_schemas.errors import MalformedDocumentError
from kingpost_schemas.http_errors import TooLargeError, UnavailableError, UnsupportedEncodingError
from kingpost_store.settings import Settings

_IN_MEMORY_BYTES = 2**18
_GZIP = zlib.MAX_WBITS | 16


class Body(NamedTuple):
    """A body's bytes or, for a large one, the temporary file that holds them. It can be sent to another process."""

    size: int
    source: bytes | Path

    def read(self) -> bytes:
        """Return the whole body, unzipped."""
        return self.source if isinstance(self.source, bytes) else self.source.read_bytes()


@asynccontextmanager
async def receive(request: Request, settings: Settings) -> AsyncIterator[Body]:
    """Receive the request's body, into a temporary file if it is large.

    The size limit applies to the body as sent, and again once it is unzipped.
    """
    encoding = request.headers.get("content-encoding", "identity").strip().lower()
    if encoding not in ("identity", "gzip", "x-gzip"):
        raise UnsupportedEncodingError("The body's Content-Encoding should be gzip, or be left out.")
    _require_within_limit(int(request.headers.get("content-length", 0)), settings)
    chunks = _limited(request.stream(), settings)
    if encoding != "identity":
        chunks = _limited(_unzipped(chunks), settings)
    held = bytearray()
    async for chunk in chunks:
        held += chunk
        if len(held) > _IN_MEMORY_BYTES:
            break
    else:
        yield Body(len(held), bytes(held))
        return
    with ExitStack() as cleanup:
        try:
            file = cleanup.enter_context(tempfile.NamedTemporaryFile(prefix="kingpost-body-"))
            await asyncio.to_thread(file.write, held)
            async for chunk in chunks:
                await asyncio.to_thread(file.write, chunk)
            file.flush()
        except OSError as error:
            raise UnavailableError("The service has no room for this body at the moment.") from error
        yield Body(file.tell(), Path(file.name))


def _require_within_limit(size: int, settings: Settings) -> None:
    if size > settings.max_body_bytes:
        detail = f"The body is larger than the limit of {settings.max_body_bytes:,} bytes, which applies unzipped too."
        raise TooLargeError(detail, settings.limit("max_body_bytes"))


async def _limited(chunks: AsyncIterator[bytes], settings: Settings) -> AsyncIterator[bytes]:
    size = 0
    async for chunk in chunks:
        size += len(chunk)
        _require_within_limit(size, settings)
        yield chunk


async def _unzipped(chunks: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    member = zlib.decompressobj(_GZIP)
    try:
        async for chunk in chunks:
            while chunk:
                if member.eof:  # gzip allows several members in a row
                    member = zlib.decompressobj(_GZIP)
                yield member.decompress(chunk, _IN_MEMORY_BYTES)
                chunk = member.unused_data if member.eof else member.unconsumed_tail
                await asyncio.sleep(0)
        yield member.flush()
    except zlib.error:
        raise MalformedDocumentError("The body is not gzip, though its Content-Encoding says so.") from None
    if not member.eof:
        raise MalformedDocumentError("The gzip body is cut short.")
