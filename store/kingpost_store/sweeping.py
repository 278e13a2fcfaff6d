"""Finding work whose solver or message was lost, and deleting work that is no longer wanted."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import ColumnElement, Connection, Select, delete, select, tuple_, update

from kingpost_store import submissions, transitions
from kingpost_store.records import Claim, Lane, Work, now
from kingpost_store.sql_tables import deliveries, documents, work

BATCH = 500
# Deleting takes a job's documents with it, and they may be large.
_DELETION_BATCH = 50
_PIECES_AT_ONCE = 64


def _lock_batch(column: ColumnElement[str], *conditions: ColumnElement[bool], limit: int = BATCH) -> Select[str]:
    """Select and lock some rows. Skipping locked ones lets every worker sweep at once, and none wait for another."""
    return select(column).where(*conditions).limit(limit).with_for_update(skip_locked=True)


def reclaim_expired(connection: Connection, max_attempts: int) -> list[Work]:
    """Treat each lease that has run out as a crash. Return the rows to publish."""
    expired = connection.execute(_lock_batch(work.c.id, work.c.lease_until < now()).add_columns(work.c.attempt)).all()
    changed = []
    for row in expired:
        changed += transitions.record_crash(connection, Claim(*row), max_attempts)
    return changed


def requeue_lost(connection: Connection, lane: Lane, enqueued_before: datetime) -> list[Work]:
    """Return, oldest first, the queued work whose message was last sent before a time, and mark it as sent now."""
    stale = work.c.enqueued_at < enqueued_before
    ids = connection.scalars(_lock_batch(work.c.id, work.c.lane == lane, stale).order_by(work.c.enqueued_at)).all()
    if not ids:
        return []
    marking = update(work).where(work.c.id.in_(ids), stale).values(enqueued_at=now()).returning(*transitions.COLUMNS)
    return sorted((Work(*row) for row in connection.execute(marking)), key=lambda item: item.created_at)


def delete_study_pieces(connection: Connection, work_ids: Sequence[str]) -> bool:
    """Delete some of the studies' documents, and return whether more may be left.

    Call it until it returns False, and then `remove`, since a study may be too large for one transaction. The
    definition goes first. No results can be read without it, so what is left never passes for all of them.
    """
    if not (studies := [work_id for work_id in work_ids if work_id.startswith("study_")]):
        return False
    theirs, key = documents.c.work_id.in_(studies), documents.primary_key.columns
    connection.execute(delete(documents).where(theirs, documents.c.name == "definition"))
    some = select(*key).where(theirs).limit(_PIECES_AT_ONCE)
    return connection.execute(delete(documents).where(tuple_(*key).in_(some))).rowcount == _PIECES_AT_ONCE


def remove(connection: Connection, work_ids: Sequence[str]) -> None:
    """Delete work with its documents and its delivery log. A delivery that is still pending stays."""
    connection.execute(delete(work).where(work.c.id.in_(work_ids)))
    connection.execute(delete(deliveries).where(deliveries.c.subject.in_(work_ids), deliveries.c.due_at.is_(None)))


def expire(connection: Connection, finished_before: datetime) -> int:
    """Delete some of the work that ended before a time, and return how much was found. Grades are kept."""
    old = work.c.finished_at < finished_before, work.c.kind != submissions.KIND
    ids = connection.scalars(_lock_batch(work.c.id, *old, limit=_DELETION_BATCH)).all()
    if ids and not delete_study_pieces(connection, ids):
        remove(connection, ids)
    return len(ids)


def expire_deliveries(connection: Connection, created_before: datetime) -> int:
    """Delete some old deliveries that are not pending, such as those that outlived their work. Return how many."""
    old = _lock_batch(deliveries.c.id, deliveries.c.created_at < created_before, deliveries.c.due_at.is_(None))
    ids = connection.scalars(old).all()
    if ids:
        connection.execute(delete(deliveries).where(deliveries.c.id.in_(ids)))
    return len(ids)
