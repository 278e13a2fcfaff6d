"""How much is waiting, over all tenants. Each count reads an index that holds only unfinished rows."""

from typing import NamedTuple

from sqlalchemy import Connection, func, select

from kingpost_store.records import LANES, Lane, now
from kingpost_store.tables import deliveries, work


class Census(NamedTuple):
    queued: dict[Lane, int]
    oldest_queued_seconds: dict[Lane, float]
    running: dict[Lane, int]
    pending_deliveries: int


def take(connection: Connection) -> Census:
    queued, running, oldest = dict.fromkeys(LANES, 0), dict.fromkeys(LANES, 0), dict.fromkeys(LANES, 0.0)
    by_lane = select(work.c.lane, func.count(), func.min(work.c.created_at)).group_by(work.c.lane)
    for lane, count, since in connection.execute(by_lane.where(work.c.rung_at.is_not(None))):
        queued[lane], oldest[lane] = count, max(0.0, (now() - since).total_seconds())
    for lane, count, _ in connection.execute(by_lane.where(work.c.lease_until.is_not(None))):
        running[lane] = count
    pending = connection.execute(select(func.count()).where(deliveries.c.due_at.is_not(None))).scalar_one()
    return Census(queued, oldest, running, pending)
