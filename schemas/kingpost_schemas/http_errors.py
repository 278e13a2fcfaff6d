"""The service's reasons for refusing a request, each with its HTTP status, and the document that carries them."""

from typing import Any, ClassVar, NotRequired

from typing_extensions import TypedDict

from kingpost_schemas.errors import Fault, KingpostError


class Limit(TypedDict):
    """The limit that was passed. Its name, in capitals after `KINGPOST_`, is the setting that changes it."""

    name: str
    value: float


class Failure(TypedDict):
    """What went wrong: a stable code, a sentence with the cause and the remedy, and every fault found."""

    code: str
    detail: str
    errors: list[Fault]
    limit: NotRequired[Limit]
    nodes: NotRequired[list[str]]
    motion: NotRequired[dict[str, dict[str, float]]]


class Problem(Failure):
    """An RFC 9457 problem document. Pointers start at the request body."""

    type: str
    title: str
    status: int


class RefusalError(KingpostError):
    """The service will not do what was asked."""

    status: ClassVar[int]


class UnauthorizedError(RefusalError):
    """The API key is missing, unknown or revoked."""

    code, status = "unauthorized", 401


class ForbiddenError(RefusalError):
    """The caller is known, but may not do this."""

    code, status = "forbidden", 403


class NotFoundError(RefusalError):
    """There is no such thing, or it is another tenant's."""

    code, status = "not_found", 404


class NotFinishedError(RefusalError):
    """The work is still queued or running."""

    code, status = "not_finished", 409


class AlreadyFinishedError(RefusalError):
    """The work has ended, so it cannot be cancelled."""

    code, status = "already_finished", 409


class NoResultError(RefusalError):
    """The work failed or was cancelled, so it has no result."""

    code, status = "no_result", 409


class UnsupportedEncodingError(RefusalError):
    """The body is compressed with something other than gzip."""

    code, status = "unsupported_encoding", 415


class InvalidRequestError(RefusalError):
    """The request has faults outside its model."""

    code, status = "invalid_request", 422


class IdempotencyKeyReusedError(RefusalError):
    """The idempotency key was used for a different request."""

    code, status = "idempotency_key_reused", 422


class UnavailableError(RefusalError):
    """A part of the service is down. The same request may succeed later."""

    code, status = "unavailable", 503


class LimitError(RefusalError):
    """A documented limit was passed."""

    code, status = "limit_exceeded", 422

    def __init__(self, detail: str, limit: Limit | None = None, pointer: str | None = None) -> None:
        super().__init__(detail, [] if pointer is None else [Fault(pointer=pointer, detail=detail)])
        self.limit = limit

    def to_dict(self, prefix: str = "") -> dict[str, Any]:
        """Return the error as a document, with the limit that was passed."""
        return super().to_dict(prefix) | ({"limit": self.limit} if self.limit else {})


class TooLargeError(LimitError):
    """The body, or the memory needed to read it, is past a limit."""

    code, status = "too_large", 413


class RateLimitedError(LimitError):
    """The tenant is sending requests too often."""

    code, status = "rate_limited", 429


class QueueFullError(LimitError):
    """The tenant has too much work queued."""

    code, status = "queue_full", 429
