"""Every change in the life of a unit of work, whatever its kind.

Each is one conditional UPDATE, so of two that race exactly one wins. Each returns the rows that it changed, as they now
stand, and nothing if it lost. Once they are committed, pass those rows to `Broker.publish`.
"""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from sqlalchemy import Connection, Executable, bindparam, insert, update

from kingpost_schemas.http_errors import Limit
from kingpost_schemas.jobs import Status
from kingpost_store import chunks, deliveries, documents
from kingpost_store.documents import Document
from kingpost_store.records import Claim, Work, now, to_json
from kingpost_store.sql_tables import work

COLUMNS = work.c[Work._fields]


class NewWork(NamedTuple):
    """Work to queue, with the documents that it reads. A study has its first `chunks` queued in its place."""

    work: Work
    inputs: Mapping[str, Document]
    chunks: Sequence[Work] = ()


class Outcome(NamedTuple):
    """How work ended: with documents, or with an error. A chunk has a `fold` for its study's summary."""

    outputs: Mapping[str, Document]
    error: Mapping[str, Any] | None = None
    fold: chunks.Fold | None = None


def failure(code: str, detail: str, limit: Limit | None = None) -> Outcome:
    """Return the outcome of work that failed with this code."""
    return Outcome({}, {"code": code, "detail": detail, "errors": []} | ({"limit": limit} if limit else {}))


# Built once, since building a statement costs more than running it. Each SETs the columns it is run with.
_INSERT = insert(work)
_THIS = update(work).where(work.c.id == bindparam("work_id")).returning(*COLUMNS)
_CLAIM = _THIS.where(work.c.status == "queued").values(attempt=work.c.attempt + 1)
_IF_HELD = _THIS.where(work.c.status == "running", work.c.attempt == bindparam("held_attempt"))
_IF_UNFINISHED = _THIS.where(work.c.finished_at.is_(None))


def enqueue(connection: Connection, batch: Sequence[NewWork]) -> list[Work]:
    """Insert new work with its documents. Raise IntegrityError if a tenant has used one of the idempotency keys."""
    enqueued_at = now()
    queued = [new.work for new in batch if new.chunks]  # a study gets no message; its chunks do
    for new in batch:
        queued += [row._replace(enqueued_at=enqueued_at) for row in new.chunks or [new.work]]
    if queued:
        connection.execute(_INSERT, [row._asdict() for row in queued])
        documents.save(connection, [(new.work.id, new.inputs) for new in batch])
    return queued


def claim(connection: Connection, work_id: str, lease_seconds: float) -> list[Work]:
    """Start the next attempt. Return that work, then any chunk it queued; a duplicate or late message gets nothing."""
    start = now()
    lease_until = start + timedelta(seconds=lease_seconds)
    changes = {"status": "running", "enqueued_at": None, "started_at": start, "lease_until": lease_until}
    claimed = _apply(connection, _CLAIM, work_id=work_id, **changes)
    if not claimed or not claimed[0].study_id:
        return claimed
    [chunk] = claimed
    if chunks.lock_study(connection, chunk) is None:
        chunks.remove(connection, chunk)
        return []
    return claimed + enqueue(connection, [NewWork(row, {}) for row in chunks.next_chunks(chunk)])


def renew(connection: Connection, held: Claim, lease_seconds: float) -> list[Work]:
    """Extend a running attempt's lease. Return nothing if the claim has lapsed."""
    return _apply(connection, _IF_HELD, **_fence(held), lease_until=now() + timedelta(seconds=lease_seconds))


def finish(connection: Connection, held: Claim, outcome: Outcome) -> list[Work]:
    """End a running attempt with its outcome, unless the claim has lapsed."""
    status: Status = "failed" if outcome.error else "succeeded"
    return _end(connection, _IF_HELD, _fence(held), status, outcome)


def cancel(connection: Connection, work_id: str) -> list[Work]:
    """Cancel unfinished work. A worker that is running it finds its claim gone at the next renewal, and stops."""
    return _end(connection, _IF_UNFINISHED, {"work_id": work_id}, "cancelled", Outcome({}))


def requeue(connection: Connection, held: Claim) -> list[Work]:
    """Queue running work again, without counting a crash against it."""
    changes = {"status": "queued", "lease_until": None, "started_at": None, "enqueued_at": now()}
    return _apply(connection, _IF_HELD, **_fence(held), **changes)


def record_crash(connection: Connection, held: Claim, max_attempts: int) -> list[Work]:
    """Record that a solver died. The work is queued again, or fails if that has happened `max_attempts` times."""
    counted = _apply(connection, _IF_HELD.values(crashes=work.c.crashes + 1), **_fence(held))
    if not counted:
        return []
    if counted[0].crashes < max_attempts:
        return requeue(connection, held)
    detail = (
        f"The solver's process died at every try of this {counted[0].kind}, {counted[0].crashes} in all. "
        "The usual cause is a machine with too little memory for the model."
    )
    return finish(connection, held, failure("worker_crashed", detail, Limit(name="max_attempts", value=max_attempts)))


def _end(
    connection: Connection, statement: Executable, which: dict[str, Any], status: Status, outcome: Outcome
) -> list[Work]:
    """Move work to a final state. Its status, its outputs and its webhook event commit together."""
    error = to_json(outcome.error).decode() if outcome.error else None
    changes = {"status": status, "error": error, "enqueued_at": None, "lease_until": None, "finished_at": now()}
    if not (found := _apply(connection, statement, **which, **changes)):
        return []
    [ended] = found
    if ended.study_id:
        return [ended, *_pass_to_study(connection, ended, ended.study_id, outcome)]
    if ended.kind == "study":
        chunks.remove_all(connection, ended.id)
    documents.save(connection, [(ended.id, outcome.outputs)])
    deliveries.create_for(connection, ended)
    return [ended]


def _pass_to_study(connection: Connection, chunk: Work, study_id: str, outcome: Outcome) -> list[Work]:
    """Move a chunk's outcome to its study, which ends with the last chunk or with the first that fails."""
    chunks.remove(connection, chunk)
    if (details := chunks.lock_study(connection, chunk)) is None:
        return []
    study = {"work_id": study_id}
    if outcome.error:
        span = chunks.span_of(chunk)
        error = {**outcome.error, "detail": f"Variants {span.start} to {span.stop - 1}: {outcome.error['detail']}"}
        return _end(connection, _IF_UNFINISHED, study, "failed", Outcome({}, error))
    documents.save(connection, [(study_id, outcome.outputs)])
    if chunks.add_to_progress(connection, chunk, details, outcome.fold):
        return _end(connection, _IF_UNFINISHED, study, "succeeded", Outcome({}))
    return []


def _fence(held: Claim) -> dict[str, Any]:
    return {"work_id": held.id, "held_attempt": held.attempt}


def _apply(connection: Connection, statement: Executable, **values: Any) -> list[Work]:
    return [Work(*row) for row in connection.execute(statement, values)]
