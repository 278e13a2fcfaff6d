"""A unit of work as the store holds it, and as the API and webhooks describe it."""

import secrets
import time
from datetime import UTC, datetime
from typing import Any, Literal, NamedTuple, get_args

import orjson

from kingpost_schemas.jobs import Status

# Each lane has its own queue and its own solvers, so that small work never waits for large.
Lane = Literal["small", "large"]
LANES: tuple[Lane, ...] = get_args(Lane)
ID_PATTERN = r"^[a-z]{1,16}_[0-9a-f]{30}$"


def now() -> datetime:
    """Return the current time in UTC."""
    return datetime.now(UTC)


def new_id(prefix: str) -> str:
    """Return an id that cannot be guessed, and that sorts by time of creation so that it can be a paging cursor."""
    return f"{prefix}_{time.time_ns() // 1000:014x}{secrets.token_hex(8)}"


def to_json(document: object) -> bytes:
    """Return a value as JSON, with times in UTC ending in Z."""
    return orjson.dumps(document, option=orjson.OPT_UTC_Z)


class Origin(NamedTuple):
    """Who submits work, and under which idempotency key. `keyless` means that the service has no API keys."""

    tenant: str
    keyless: bool
    idempotency_key: str | None


class Claim(NamedTuple):
    """The right to finish one attempt at a unit of work. It lapses when a later attempt starts."""

    id: str
    attempt: int


class Work(NamedTuple):
    """A row of the `work` table. The defaults are those of new work."""

    id: str
    tenant: str
    kind: str
    lane: Lane
    created_at: datetime
    status: Status = "queued"
    attempt: int = 0
    crashes: int = 0
    details: str = "{}"
    metadata: str = "{}"
    error: str | None = None
    webhook_url: str | None = None
    idempotency_key: str | None = None
    request_digest: str | None = None
    enqueued_at: datetime | None = None
    lease_until: datetime | None = None
    started_at: datetime | None = None
    finished_at: datetime | None = None
    study_id: str | None = None

    @property
    def claim(self) -> Claim:
        """The claim of the current attempt."""
        return Claim(self.id, self.attempt)

    @property
    def error_code(self) -> str:
        """The code of the error that the work failed with, or ""."""
        return str(orjson.loads(self.error)["code"]) if self.error else ""

    def describe(self) -> dict[str, Any]:
        """Return the work as the API shows it, for `to_json`. Stored JSON is spliced in without being parsed."""
        details = orjson.loads(self.details)
        if progress := details.get("progress"):
            progress["seconds_left"] = self._seconds_left(progress["done"], progress["total"])
        return {
            "id": self.id,
            "status": self.status,
            **details,
            "error": self.error and orjson.Fragment(self.error),
            "metadata": orjson.Fragment(self.metadata),
            "webhook": self.webhook_url and {"url": self.webhook_url},
            "attempts": self.attempt,
            "created_at": self.created_at,
            "started_at": self.started_at,
            "finished_at": self.finished_at,
        }

    def log_fields(self) -> dict[str, Any]:
        """Return the fields that identify this attempt in a log line."""
        study = {"study": self.study_id} if self.study_id else {}
        return {"id": self.id, "tenant": self.tenant, "attempt": self.attempt, **study}

    def _seconds_left(self, done: int, total: int) -> float | None:
        """Estimate the time left from the pace so far."""
        if self.status == "running" and self.started_at and done:
            return round(max(0.0, (now() - self.started_at).total_seconds()) * (total - done) / done, 1)
        return 0.0 if self.status == "succeeded" else None
