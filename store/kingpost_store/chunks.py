"""The chunks of a study, as rows of `work` that exist only while they wait or run.

A study starts with `AHEAD` chunks, and the claim of each queues one more. So it reaches every idle solver, however
many there are, yet other work never finds more than `AHEAD` of its chunks in front. What a chunk reads and writes
belongs to the study, which is never claimed itself.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import orjson
from sqlalchemy import Connection, bindparam, delete, func, select, update

from kingpost_store import documents, tables
from kingpost_store.documents import Document
from kingpost_store.records import Work, new_id, now, to_json
from kingpost_store.tables import work

AHEAD = 2
BLOCK, LISTED = "block", "listed"

# Adds one chunk's summary to that of the chunks before it, which is None at first.
Fold = Callable[[Any], Any]


class Span(NamedTuple):
    """Variants from `start`, in a study of `total` that is cut every `size`."""

    start: int
    size: int
    total: int

    @property
    def stop(self) -> int:
        return min(self.start + self.size, self.total)


class Inputs(NamedTuple):
    """All that it takes to solve a chunk. `listed` is empty unless the variants came as rows."""

    definition: Document
    model: Document
    listed: Document

    def unpack(self) -> tuple[Any, bytes]:
        """The definition with its model in place, and the listed values."""
        definition, model, listed = map(documents.unpack, self)
        return orjson.loads(definition) | {"model": orjson.loads(model)}, listed


_UNFINISHED = update(work).where(work.c.id == bindparam("study"), work.c.finished_at.is_(None))
_HOLD = _UNFINISHED.values(
    status="running",
    attempt=1,
    started_at=func.coalesce(work.c.started_at, bindparam("at", type_=work.c.started_at.type)),
).returning(work.c.details)
_DELETE = delete(work).where(work.c.id == bindparam("chunk_id"))


def document_name(kind: str, start: int) -> str:
    """Of the `BLOCK` of results, or the `LISTED` values, of the chunk that starts at a variant."""
    return f"{kind}:{start}"


def span_of(chunk: Work) -> Span:
    return Span(**orjson.loads(chunk.details))


def first(study: Work, size: int, total: int) -> list[Work]:
    return [_chunk(study, study.id, Span(start, size, total)) for start in range(0, total, size)[:AHEAD]]


def following(chunk: Work) -> list[Work]:
    """What the first claim of this chunk adds to the queue."""
    span = span_of(chunk)
    span = span._replace(start=span.start + AHEAD * span.size)
    return [_chunk(chunk, chunk.study_id, span)] if chunk.attempt == 1 and span.start < span.total else []


def hold_study(connection: Connection, chunk: Work) -> dict[str, Any] | None:
    """Locks the study, marks it as running and gives its details; or None if it has ended."""
    details = connection.scalar(_HOLD, {"study": chunk.study_id, "at": now()})
    return None if details is None else dict(orjson.loads(details))


def count_in(connection: Connection, chunk: Work, details: dict[str, Any], fold: Fold | None) -> bool:
    """Adds a solved chunk to the progress and summary of its study, which must be held. True if it was the last."""
    span = span_of(chunk)
    details["progress"]["done"] += span.stop - span.start
    details["summary"] = fold and fold(details["summary"])
    connection.execute(_UNFINISHED, {"study": chunk.study_id, "details": to_json(details).decode()})
    return bool(details["progress"]["done"] == span.total)


def forget(connection: Connection, chunk: Work) -> None:
    connection.execute(_DELETE, {"chunk_id": chunk.id})


def abandon(connection: Connection, study_id: str) -> None:
    """Deletes the chunks of a study that has ended. Waiting for one that is locked could deadlock, so it is left to
    find out for itself."""
    free = select(work.c.id).where(work.c.study_id == study_id).with_for_update(skip_locked=True)
    connection.execute(delete(work).where(work.c.id.in_(free)))


def load_inputs(connection: Connection, study_id: str, start: int) -> Inputs | None:
    """None if the study has been deleted. The definition is read last, so that it vouches for the rest."""
    names = (document_name(LISTED, start), "model", "definition")
    listed, model, definition = (documents.load(connection, study_id, name) for name in names)
    return Inputs(definition, model, listed) if definition else None


def solved(connection: Connection, study_id: str) -> list[int]:
    """The first variant of each stored block, in order."""
    piece = tables.documents.c
    names = select(piece.name).where(piece.work_id == study_id, piece.number == 0)
    found = (name.partition(":") for name in connection.scalars(names))
    return sorted(int(start) for kind, _, start in found if kind == BLOCK)


def _chunk(relative: Work, study_id: str | None, span: Span) -> Work:
    details = to_json(span._asdict()).decode()
    return Work(new_id("chunk"), relative.tenant, "chunk", relative.lane, now(), details=details, study_id=study_id)
