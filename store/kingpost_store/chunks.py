"""The chunks of a study, as rows of `work` that exist only while they wait or run.

A study starts with `QUEUED_AHEAD` chunks, and the claim of each queues one more. So it reaches every idle solver,
however many there are, yet other work never finds more than `QUEUED_AHEAD` of its chunks in front. What a chunk reads
and writes belongs to the study, which is never claimed itself.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import orjson
from sqlalchemy import Connection, bindparam, delete, func, select, update

from kingpost_store import documents, sql_tables
from kingpost_store.documents import Document
from kingpost_store.records import Work, new_id, now, to_json
from kingpost_store.sql_tables import work

QUEUED_AHEAD = 2
BLOCK, LISTED = "block", "listed"

# Adds one chunk's summary to that of the chunks before it, which is None at first.
Fold = Callable[[Any], Any]


class Span(NamedTuple):
    """The variants of one chunk: up to `size` of them from `start`, in a study of `total`."""

    start: int
    size: int
    total: int

    @property
    def stop(self) -> int:
        """The number after that of the last variant."""
        return min(self.start + self.size, self.total)


class Inputs(NamedTuple):
    """All that it takes to solve a chunk. `listed` is empty unless the variants came as rows."""

    definition: Document
    model: Document
    listed: Document

    def unpack(self) -> tuple[Any, bytes]:
        """Return the definition with its model in place, and the listed values."""
        definition, model, listed = map(documents.unpack, self)
        return orjson.loads(definition) | {"model": orjson.loads(model)}, listed


_UNFINISHED = update(work).where(work.c.id == bindparam("study"), work.c.finished_at.is_(None))
_LOCK = _UNFINISHED.values(
    status="running",
    attempt=1,
    started_at=func.coalesce(work.c.started_at, bindparam("at", type_=work.c.started_at.type)),
).returning(work.c.details)
_DELETE = delete(work).where(work.c.id == bindparam("chunk_id"))


def document_name(kind: str, start: int) -> str:
    """Return the name of a chunk's document: its `BLOCK` of results, or the `LISTED` values of its variants."""
    return f"{kind}:{start}"


def span_of(chunk: Work) -> Span:
    """Return the variants that a chunk solves."""
    return Span(**orjson.loads(chunk.details))


def first_chunks(study: Work, size: int, total: int) -> list[Work]:
    """Return the chunks that a new study of `total` variants starts with, each of `size` variants."""
    return [_chunk(study, study.id, Span(start, size, total)) for start in range(0, total, size)[:QUEUED_AHEAD]]


def next_chunks(chunk: Work) -> list[Work]:
    """Return the chunk, if any, that claiming this one adds to the queue. Only the first claim adds one."""
    span = span_of(chunk)
    span = span._replace(start=span.start + QUEUED_AHEAD * span.size)
    if chunk.attempt > 1 or span.start >= span.total:
        return []
    return [_chunk(chunk, chunk.study_id, span)]


def lock_study(connection: Connection, chunk: Work) -> dict[str, Any] | None:
    """Lock a chunk's study, mark it as running and return its details. Return None if it has ended."""
    details = connection.scalar(_LOCK, {"study": chunk.study_id, "at": now()})
    return None if details is None else dict(orjson.loads(details))


def add_to_progress(connection: Connection, chunk: Work, details: dict[str, Any], fold: Fold | None) -> bool:
    """Add a solved chunk to the progress and summary of its locked study. Return whether it was the last."""
    span = span_of(chunk)
    details["progress"]["done"] += span.stop - span.start
    details["summary"] = fold and fold(details["summary"])
    connection.execute(_UNFINISHED, {"study": chunk.study_id, "details": to_json(details).decode()})
    return bool(details["progress"]["done"] == span.total)


def remove(connection: Connection, chunk: Work) -> None:
    """Delete the row of one chunk."""
    connection.execute(_DELETE, {"chunk_id": chunk.id})


def remove_all(connection: Connection, study_id: str) -> None:
    """Delete the chunks of a study that has ended.

    A locked chunk is skipped, since waiting for it could deadlock. It is deleted when it next looks at its study.
    """
    free = select(work.c.id).where(work.c.study_id == study_id).with_for_update(skip_locked=True)
    connection.execute(delete(work).where(work.c.id.in_(free)))


def load_inputs(connection: Connection, study_id: str, start: int) -> Inputs | None:
    """Return the inputs of the chunk that starts at a variant, or None if the study has been deleted.

    The definition is deleted first and read last, so if it is there, the rest were whole.
    """
    names = (document_name(LISTED, start), "model", "definition")
    listed, model, definition = (documents.load(connection, study_id, name) for name in names)
    return Inputs(definition, model, listed) if definition else None


def solved_starts(connection: Connection, study_id: str) -> list[int]:
    """Return the first variant of each stored block of results, in order."""
    piece = sql_tables.documents.c
    names = select(piece.name).where(piece.work_id == study_id, piece.number == 0)
    found = (name.partition(":") for name in connection.scalars(names))
    return sorted(int(start) for kind, _, start in found if kind == BLOCK)


def _chunk(template: Work, study_id: str | None, span: Span) -> Work:
    details = to_json(span._asdict()).decode()
    return Work(new_id("chunk"), template.tenant, "chunk", template.lane, now(), details=details, study_id=study_id)
