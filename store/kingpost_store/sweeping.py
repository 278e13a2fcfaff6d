"""Finding work that has been dropped, and removing work that is no longer wanted."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import ColumnElement, Connection, Select, delete, select, tuple_, update

from kingpost_store import students, transitions
from kingpost_store.records import Claim, Lane, Work, now
from kingpost_store.tables import deliveries, documents, work

BATCH = 500
# Deleting takes a job's documents with it, and they may be large.
_DELETION_BATCH = 50
_PIECES_AT_ONCE = 64


def _some(column: ColumnElement[str], *conditions: ColumnElement[bool], most: int = BATCH) -> Select[str]:
    """Skipping locked rows lets every worker sweep at once, and none wait for a paused one."""
    return select(column).where(*conditions).limit(most).with_for_update(skip_locked=True)


def reclaim_expired(connection: Connection, max_attempts: int) -> list[Work]:
    """Treats each lease that has run out as a crash."""
    expired = connection.execute(_some(work.c.id, work.c.lease_until < now()).add_columns(work.c.attempt)).all()
    return [changed for row in expired for changed in transitions.crash(connection, Claim(*row), max_attempts)]


def ring_again(connection: Connection, lane: Lane, rung_before: datetime) -> list[Work]:
    """Marks as rung now, and returns oldest first, the queued work that was last rung before a time."""
    stale = work.c.rung_at < rung_before
    ids = connection.scalars(_some(work.c.id, work.c.lane == lane, stale).order_by(work.c.rung_at)).all()
    if not ids:
        return []
    marking = update(work).where(work.c.id.in_(ids), stale).values(rung_at=now()).returning(*transitions.COLUMNS)
    return sorted((Work(*row) for row in connection.execute(marking)), key=lambda item: item.created_at)


def thin_out(connection: Connection, work_ids: Sequence[str]) -> bool:
    """Comes before `remove` for as long as it says True, since a study may be too large for one transaction.

    The definition goes first. No results can be read without it, so what is left never passes for all of them.
    """
    if not (studies := [work_id for work_id in work_ids if work_id.startswith("study_")]):
        return False
    theirs, key = documents.c.work_id.in_(studies), documents.primary_key.columns
    connection.execute(delete(documents).where(theirs, documents.c.name == "definition"))
    some = select(*key).where(theirs).limit(_PIECES_AT_ONCE)
    return connection.execute(delete(documents).where(tuple_(*key).in_(some))).rowcount == _PIECES_AT_ONCE


def remove(connection: Connection, work_ids: Sequence[str]) -> None:
    """Deletes work with its documents and its delivery log. An event that is still owed stays."""
    connection.execute(delete(work).where(work.c.id.in_(work_ids)))
    connection.execute(delete(deliveries).where(deliveries.c.subject.in_(work_ids), deliveries.c.due_at.is_(None)))


def expire(connection: Connection, finished_before: datetime) -> int:
    """Deletes some of the work that ended before a time, and says how much. Grades are kept."""
    old = work.c.finished_at < finished_before, work.c.kind != students.KIND
    ids = connection.scalars(_some(work.c.id, *old, most=_DELETION_BATCH)).all()
    if ids and not thin_out(connection, ids):
        remove(connection, ids)
    return len(ids)


def expire_deliveries(connection: Connection, created_before: datetime) -> int:
    """Deletes some of the old, settled deliveries, which catches those that outlived their work."""
    old = _some(deliveries.c.id, deliveries.c.created_at < created_before, deliveries.c.due_at.is_(None))
    ids = connection.scalars(old).all()
    if ids:
        connection.execute(delete(deliveries).where(deliveries.c.id.in_(ids)))
    return len(ids)
