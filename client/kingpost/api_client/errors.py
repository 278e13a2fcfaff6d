"""The service's errors as exceptions. One that `kingpost.solve` could raise has the same class here."""

from collections.abc import Mapping
from typing import Any

from kingpost_schemas import errors
from kingpost_schemas.errors import KingpostError

_MODEL_ERRORS = (errors.InvalidModelError, errors.IllConditionedError, errors.BuckledError, errors.NotConvergedError)


class ServiceError(KingpostError):
    """Any other refusal or failure; branch on `code`. `status` is HTTP's, or None for work that failed."""

    def __init__(self, failure: Mapping[str, Any]) -> None:
        super().__init__(failure["detail"], failure.get("errors", ()))
        self.args = (dict(failure),)  # so that it can be pickled
        vars(self)["code"] = failure["code"]
        self.status: int | None = failure.get("status")
        self.limit: Mapping[str, Any] | None = failure.get("limit")

    def __str__(self) -> str:
        return self.detail

    def to_dict(self, prefix: str = "") -> dict[str, Any]:
        """Return the error as a problem document, with `prefix` before each pointer."""
        return super().to_dict(prefix) | ({"limit": self.limit} if self.limit else {})


class UnreachableError(KingpostError):
    """No answer came, even after retries. A submission may have been accepted all the same."""

    code = "unreachable"


class WaitTimeoutError(KingpostError):
    """The work did not end in time. It goes on, under `id`."""

    code = "wait_timeout"

    def __init__(self, detail: str, id: str = "") -> None:
        super().__init__(detail)
        self.id = id

    def to_dict(self, prefix: str = "") -> dict[str, Any]:
        """Return the error as a problem document, with `prefix` before each pointer."""
        return super().to_dict(prefix) | {"id": self.id}


class InvalidWebhookError(KingpostError):
    """The request is not a recent event signed with this secret."""

    code = "invalid_webhook"


def exception_for(failure: Mapping[str, Any]) -> KingpostError:
    """Return the exception for a problem document or a job's `error`."""
    code, detail, faults = failure["code"], failure["detail"], failure.get("errors", ())
    if code == errors.UnstableError.code:
        return errors.UnstableError(detail, faults, failure.get("nodes", ()), failure.get("motion"))
    return next((kind(detail, faults) for kind in _MODEL_ERRORS if kind.code == code), ServiceError(failure))


def require_success(work: Mapping[str, Any]) -> None:
    """Raise the error of work that has failed or was cancelled."""
    if work["status"] in ("failed", "cancelled"):
        raise exception_for(work["error"] or {"code": "cancelled", "detail": f"{work['id']} was cancelled."})
