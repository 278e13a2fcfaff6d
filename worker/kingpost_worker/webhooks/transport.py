"""One HTTP POST to an address that has been checked.

A general client would resolve the name again, and might use a proxy or follow a redirect. This reads only the
response's head, so no receiver can send us more than MAX_RESPONSE_BYTES.
"""

import asyncio
import socket
import ssl
from collections.abc import Mapping, Sequence
from functools import cache

import h11

from kingpost_store.destinations import Destination

MAX_RESPONSE_BYTES = 64 * 2**10
# So that an unreachable first address, typically IPv6, leaves time for the next.
_SECONDS_PER_ADDRESS = 3


def resolve(host: str) -> list[str]:
    """Return the IP addresses of a host, in the resolver's order."""
    return list(dict.fromkeys(str(found[4][0]) for found in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)))


async def post(to: Destination, addresses: Sequence[str], headers: Mapping[str, str], body: bytes) -> tuple[int, str]:
    """Post to the first address that connects. Return the response's status, and its Retry-After header or "".

    Raise OSError or h11.ProtocolError. The caller sets the timeout.
    """
    reader, writer = await _connect(to, addresses)
    try:
        http = h11.Connection(h11.CLIENT, max_incomplete_event_size=MAX_RESPONSE_BYTES)
        fixed = {"host": to.authority, "user-agent": "Kingpost", "connection": "close"}
        content = {"content-type": "application/json", "content-length": str(len(body))}
        request = h11.Request(method="POST", target=to.target, headers=list((fixed | content | dict(headers)).items()))
        writer.write(http.send(request) + http.send(h11.Data(body)) + http.send(h11.EndOfMessage()))
        received = 0
        while not isinstance(event := http.next_event(), h11.Response):
            if event is h11.NEED_DATA:
                if received >= MAX_RESPONSE_BYTES:
                    raise OSError(f"the response's head is longer than {MAX_RESPONSE_BYTES} bytes")
                if not (data := await reader.read(MAX_RESPONSE_BYTES - received)):
                    raise ConnectionError("the receiver closed the connection without answering")
                received += len(data)
                http.receive_data(data)
        return event.status_code, dict(event.headers).get(b"retry-after", b"").decode("latin-1")
    finally:
        writer.transport.abort()


@cache
def _tls_context() -> ssl.SSLContext:
    return ssl.create_default_context()


async def _connect(to: Destination, addresses: Sequence[str]) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
    context, name = (_tls_context(), to.host.removesuffix(".")) if to.tls else (None, None)
    *others, last = addresses
    for address in others:
        try:
            async with asyncio.timeout(_SECONDS_PER_ADDRESS):
                return await asyncio.open_connection(address, to.port, ssl=context, server_hostname=name)
        except OSError:
            continue
    return await asyncio.open_connection(last, to.port, ssl=context, server_hostname=name)
