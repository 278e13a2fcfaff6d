"""How much is waiting, over all tenants. Each count reads an index that holds only unfinished rows."""

from typing import NamedTuple

from sqlalchemy import Connection, func, select

from kingpost_store.records import LANES, Lane, now
from kingpost_store.sql_tables import deliveries, work


class QueueStats(NamedTuple):
    """The work that is queued and running in each lane, and the webhook deliveries that are pending."""

    queued: dict[Lane, int]
    oldest_queued_seconds: dict[Lane, float]
    running: dict[Lane, int]
    pending_deliveries: int


def collect(connection: Connection) -> QueueStats:
    """Count the unfinished work and deliveries of all tenants."""
    queued, running, oldest = dict.fromkeys(LANES, 0), dict.fromkeys(LANES, 0), dict.fromkeys(LANES, 0.0)
    by_lane = select(work.c.lane, func.count(), func.min(work.c.created_at)).group_by(work.c.lane)
    for lane, count, since in connection.execute(by_lane.where(work.c.enqueued_at.is_not(None))):
        queued[lane], oldest[lane] = count, max(0.0, (now() - since).total_seconds())
    for lane, count, _ in connection.execute(by_lane.where(work.c.lease_until.is_not(None))):
        running[lane] = count
    pending = connection.execute(select(func.count()).where(deliveries.c.due_at.is_not(None))).scalar_one()
    return QueueStats(queued, oldest, running, pending)
