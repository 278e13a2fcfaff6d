"""HTTP with the retries that are safe, and the polling and paging that all kinds of work share."""

import math
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any
from urllib.parse import quote, urlencode

import orjson
import urllib3

from kingpost.api_client.errors import ServiceError, UnreachableError, WaitTimeoutError, exception_for
from kingpost.api_client.payloads import Payload, given
from kingpost_schemas.errors import KingpostError

# Within the minute that proxies commonly let a request be silent.
LONG_POLL_SECONDS = 25.0
_RETRIED_STATUSES = (429, 502, 503, 504)
_CONNECT_SECONDS = 10


def route(*segments: object) -> str:
    """Return the API's path for these segments, each escaped."""
    return "/v1/" + "/".join(quote(str(segment), safe="") for segment in segments)


class Transport:
    """Sends requests to one service, and raises its refusals as exceptions."""

    def __init__(self, url: str, key: str | None, timeout: float, retries: int) -> None:
        if not url.startswith(("http://", "https://")):
            raise UnreachableError(f"The service's address should begin with http:// or https://; it is {url!r}.")
        if key and not (key.isascii() and key.isprintable()):
            raise ServiceError({"code": "unauthorized", "detail": "The API key has characters that no key has."})
        self.url, self._timeout = url.rstrip("/"), timeout
        self._headers = {"Authorization": f"Bearer {key}"} if key else {}
        self._pool = urllib3.PoolManager(maxsize=16)
        self._retry = urllib3.Retry(
            retries,
            other=0,  # such as a certificate that is refused
            allowed_methods=None,
            status_forcelist=_RETRIED_STATUSES,
            backoff_factor=0.25,
            backoff_max=10,
            backoff_jitter=0.25,
            raise_on_status=False,
        )

    def close(self) -> None:
        """Close the open connections."""
        self._pool.clear()

    def read(self, path: str, **query: Any) -> bytes:
        """Send a GET, and return the body."""
        return self._request("GET", path, query).data

    def get(self, path: str, **query: Any) -> Any:
        """Send a GET, and return the body parsed as JSON."""
        return self._json(self.read(path, **query))

    def change(self, method: str, path: str, body: Payload | None = None, *, repeatable: bool, **query: Any) -> Any:
        """Send a request that changes something. Unless it is `repeatable`, retry it only if no connection was made."""
        answer = self._request(method, path, query, body, repeatable=repeatable).data
        return self._json(answer) if answer else None

    def submit(self, path: str, body: Payload | None, idempotency_key: str | None, **query: Any) -> Any:
        """Queue work. Every try has the same idempotency key, so it is queued once however many of them arrive."""
        headers = {"Idempotency-Key": str(uuid.uuid4()) if idempotency_key is None else idempotency_key}
        return self._json(self._request("POST", path, query, body, headers).data)

    def stream(self, path: str, **query: Any) -> Iterator[bytes]:
        """Send a GET, and yield the body in pieces."""
        response = self._request("GET", path, query, preload=False)
        try:
            with self._raising_unreachable():
                yield from response.stream()
        finally:
            response.close()
            response.release_conn()

    def pages(self, path: str, **query: Any) -> Iterator[Any]:
        """Yield the items of a list, fetching a page at a time."""
        page = {"next_cursor": None}
        while True:
            page = self.get(path, cursor=page["next_cursor"], limit=200, **query)
            yield from page["items"] or ()
            if not page["next_cursor"]:
                return

    def wait(self, path: str, timeout: float | None, on_progress: Callable[[Any], object] | None = None) -> Any:
        """Poll work until it has ended, and return it. Raises WaitTimeoutError after `timeout` seconds."""
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        while True:
            seconds = min(0.5 if on_progress else LONG_POLL_SECONDS, max(deadline - time.monotonic(), 0))
            work = self.get(path, wait=round(seconds, 3))
            if on_progress:
                on_progress(work)
            if work["finished_at"]:
                return work
            if time.monotonic() >= deadline:
                raise WaitTimeoutError(f"{work['id']} is still {work['status']} after {timeout:g} s.", work["id"])

    def _request(
        self,
        method: str,
        path: str,
        query: dict[str, Any],
        body: Payload | None = None,
        headers: dict[str, str] | None = None,
        *,
        repeatable: bool = True,
        preload: bool = True,
    ) -> urllib3.BaseHTTPResponse:
        url, parameters = self.url + path, urlencode(given(**query))
        headers = self._headers | (headers or {})
        if body:
            headers["Content-Type"] = body.content_type
        with self._raising_unreachable():
            response = self._pool.request(
                method,
                f"{url}?{parameters}" if parameters else url,
                body=body.data if body else None,
                headers=headers,
                retries=self._retry if repeatable else self._retry.new(allowed_methods=["GET"]),
                timeout=urllib3.Timeout(connect=_CONNECT_SECONDS, read=self._timeout + query.get("wait", 0)),
                redirect=False,
                preload_content=preload,
            )
            if response.status >= 300:
                raise self._refusal(response)
        return response

    @contextmanager
    def _raising_unreachable(self) -> Iterator[None]:
        try:
            yield
        except urllib3.exceptions.HTTPError as error:
            cause = getattr(error, "reason", None) or error
            cause = getattr(cause.__cause__, "strerror", None) or cause
            raise UnreachableError(f"No whole answer came from {self.url}: {cause}.") from error

    def _refusal(self, response: urllib3.BaseHTTPResponse) -> KingpostError:
        with suppress(ValueError, TypeError, KeyError):
            return exception_for(orjson.loads(response.data))
        code = "unavailable" if response.status in _RETRIED_STATUSES else "unexpected_answer"
        detail = f"{self.url} answered {response.status}, and not as Kingpost does; check the address and any proxy."
        return ServiceError({"code": code, "detail": detail, "status": response.status})

    def _json(self, data: bytes) -> Any:
        try:
            return orjson.loads(data)
        except orjson.JSONDecodeError:
            detail = f"{self.url} did not answer with JSON; check the address and any proxy."
            raise ServiceError({"code": "unexpected_answer", "detail": detail}) from None
