"""Queueing new work. Requests that arrive together share one commit and one round trip to Redis."""

import asyncio
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from sqlalchemy import Connection
from sqlalchemy.exc import IntegrityError

from kingpost_schemas.http_errors import IdempotencyKeyReusedError, QueueFullError, RefusalError
from kingpost_store import tenancy, transitions
from kingpost_store.broker import Broker
from kingpost_store.database import Database
from kingpost_store.records import Work
from kingpost_store.settings import Settings
from kingpost_store.transitions import NewWork

_MAX_PER_COMMIT = 200
_RECOUNT_SECONDS = 1.0


class Accepted(NamedTuple):
    """Work that is committed. `replayed` says that an earlier request with the same idempotency key created it."""

    work: Work
    replayed: bool


# Work of one tenant and kind that is accepted whole or not at all.
Group = Sequence[NewWork]
GroupResult = list[Accepted] | RefusalError


class WorkQueue:
    """Commits new work in batches, applying idempotency keys and each tenant's limit on queued work."""

    def __init__(self, settings: Settings, database: Database, broker: Broker) -> None:
        self._settings, self._database, self._broker = settings, database, broker
        self._pending: list[tuple[Group, asyncio.Future[list[Accepted]]]] = []
        self._committer: asyncio.Task[None] | None = None
        self._thread = ThreadPoolExecutor(1)
        # By tenant and kind: the last count of queued work plus what was accepted since, and when to count again.
        self._queued: dict[tuple[str, str], tuple[int, float]] = {}

    def enqueue(self, group: Group) -> asyncio.Future[list[Accepted]]:
        """Queue all of a group or none of it. The future resolves once the group is committed."""
        future: asyncio.Future[list[Accepted]] = asyncio.get_running_loop().create_future()
        self._pending.append((group, future))
        if self._committer is None or self._committer.done():
            self._committer = asyncio.create_task(self._commit_all())
        return future

    async def _commit_all(self) -> None:
        while batch := self._pending[:_MAX_PER_COMMIT]:
            del self._pending[:_MAX_PER_COMMIT]
            results: Sequence[list[Accepted] | Exception]
            try:
                committing = self._thread.submit(self._commit, [group for group, _ in batch])
                results = await asyncio.wrap_future(committing)
            except Exception as error:
                results = [error] * len(batch)
            for (_, future), result in zip(batch, results, strict=True):
                if future.cancelled():
                    continue
                if isinstance(result, Exception):
                    future.set_exception(result)
                else:
                    future.set_result(result)

    def _commit(self, batch: list[Group]) -> list[GroupResult]:
        # A clash means that another API process has just committed one of these keys. The next round finds its row.
        rounds_left = sum(new.work.idempotency_key is not None for new, *_ in batch)
        while True:
            try:
                results, queued = self._database.write(self._insert, batch)
            except IntegrityError:
                if not rounds_left:
                    raise
                rounds_left -= 1
            else:
                self._broker.publish(queued)
                return results

    def _insert(self, connection: Connection, batch: list[Group]) -> tuple[list[GroupResult], list[Work]]:
        results: list[GroupResult] = []
        fresh: list[NewWork] = []
        keyed: dict[tuple[str, str | None], Work] = {}
        for group in batch:
            try:
                accepted = [check_idempotency_key(connection, new.work, keyed) for new in group]
                unseen = [new for new, result in zip(group, accepted, strict=True) if not result.replayed]
                self._reserve(connection, unseen, fresh)
            except (IdempotencyKeyReusedError, QueueFullError) as refusal:
                results.append(refusal)
                continue
            results.append(accepted)
            fresh += unseen
            keyed |= {(new.work.tenant, new.work.idempotency_key): new.work for new in unseen}
        # One order of keys everywhere, so that two processes cannot deadlock on them.
        fresh.sort(key=lambda new: (new.work.tenant, new.work.idempotency_key or ""))
        return results, transitions.enqueue(connection, fresh)

    def _reserve(self, connection: Connection, group: Group, uncommitted: list[NewWork]) -> None:
        """Raise QueueFullError if the group does not fit. Counting is slow, so a count is reused for a second."""
        if not group:
            return
        owner, limit = (group[0].work.tenant, group[0].work.kind), self._settings.max_queued_jobs
        count, recount_at = self._queued.get(owner, (0, 0.0))
        if count + len(group) > limit or time.monotonic() > recount_at:
            count = tenancy.count_queued(connection, *owner)
            count += sum((new.work.tenant, new.work.kind) == owner for new in uncommitted)
            recount_at = time.monotonic() + _RECOUNT_SECONDS
        if count + len(group) > limit:
            detail = f"This would take the tenant past its limit of {limit:,} queued; let some finish first."
            raise QueueFullError(detail, self._settings.limit("max_queued_jobs"))
        self._queued[owner] = count + len(group), recount_at


def check_idempotency_key(
    connection: Connection, work: Work, uncommitted: dict[tuple[str, str | None], Work]
) -> Accepted:
    """Return the earlier work that has this work's idempotency key, or else the new work itself.

    `uncommitted` holds the work of the same transaction, by tenant and key. A key that was used for a different request
    is refused.
    """
    earlier = None
    if key := work.idempotency_key:
        earlier = uncommitted.get((work.tenant, key)) or tenancy.find_by_idempotency_key(connection, work.tenant, key)
    if not earlier:
        return Accepted(work, replayed=False)
    if earlier.request_digest != work.request_digest:
        detail = f"This Idempotency-Key was used for a different request, {earlier.id}; use a new key."
        raise IdempotencyKeyReusedError(detail)
    return Accepted(earlier, replayed=True)
