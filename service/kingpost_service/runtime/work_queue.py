"""Accepting work. Requests that arrive together share one commit and one trip to Redis."""

import asyncio
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from sqlalchemy import Connection
from sqlalchemy.exc import IntegrityError

from kingpost_schemas.http_errors import IdempotencyKeyReusedError, QueueFullError, RefusalError
from kingpost_store import tenancy, transitions
from kingpost_store.database import Database
from kingpost_store.doorbell import Doorbell
from kingpost_store.records import Work
from kingpost_store.settings import Settings
from kingpost_store.transitions import NewWork

_MOST_PER_COMMIT = 200
_RECOUNT_SECONDS = 1.0


class Accepted(NamedTuple):
    """Work that is committed. `replayed` says that an earlier request with the same idempotency key created it."""

    work: Work
    replayed: bool


# Work of one tenant and kind that is accepted whole or not at all.
Group = Sequence[NewWork]
Verdict = list[Accepted] | RefusalError


class Intake:
    def __init__(self, settings: Settings, database: Database, doorbell: Doorbell) -> None:
        self._settings, self._database, self._doorbell = settings, database, doorbell
        self._waiting: list[tuple[Group, asyncio.Future[list[Accepted]]]] = []
        self._committer: asyncio.Task[None] | None = None
        self._thread = ThreadPoolExecutor(1)
        # By tenant and kind: the last count of queued work plus what was accepted since, and when to count again.
        self._queued: dict[tuple[str, str], tuple[int, float]] = {}

    def accept(self, group: Group) -> asyncio.Future[list[Accepted]]:
        answer: asyncio.Future[list[Accepted]] = asyncio.get_running_loop().create_future()
        self._waiting.append((group, answer))
        if self._committer is None or self._committer.done():
            self._committer = asyncio.create_task(self._commit_all())
        return answer

    async def _commit_all(self) -> None:
        while batch := self._waiting[:_MOST_PER_COMMIT]:
            del self._waiting[:_MOST_PER_COMMIT]
            verdicts: Sequence[list[Accepted] | Exception]
            try:
                committing = self._thread.submit(self._commit, [group for group, _ in batch])
                verdicts = await asyncio.wrap_future(committing)
            except Exception as error:
                verdicts = [error] * len(batch)
            for (_, answer), verdict in zip(batch, verdicts, strict=True):
                if answer.cancelled():
                    continue
                if isinstance(verdict, Exception):
                    answer.set_exception(verdict)
                else:
                    answer.set_result(verdict)

    def _commit(self, batch: list[Group]) -> list[Verdict]:
        # A clash means that another API process has just committed one of these keys. The next round finds its row.
        rounds_left = sum(new.work.idempotency_key is not None for new, *_ in batch)
        while True:
            try:
                verdicts, queued = self._database.write(self._insert, batch)
            except IntegrityError:
                if (rounds_left := rounds_left - 1) < 0:
                    raise
            else:
                self._doorbell.tell(queued)
                return verdicts

    def _insert(self, connection: Connection, batch: list[Group]) -> tuple[list[Verdict], list[Work]]:
        verdicts: list[Verdict] = []
        fresh: list[NewWork] = []
        keyed: dict[tuple[str, str | None], Work] = {}
        for group in batch:
            try:
                accepted = [earlier_or_new(connection, new.work, keyed) for new in group]
                unseen = [new for new, verdict in zip(group, accepted, strict=True) if not verdict.replayed]
                self._reserve(connection, unseen, fresh)
            except (IdempotencyKeyReusedError, QueueFullError) as refusal:
                verdicts.append(refusal)
                continue
            verdicts.append(accepted)
            fresh += unseen
            keyed |= {(new.work.tenant, new.work.idempotency_key): new.work for new in unseen}
        # One order of keys everywhere, so that two processes cannot deadlock on them.
        fresh.sort(key=lambda new: (new.work.tenant, new.work.idempotency_key or ""))
        return verdicts, transitions.enqueue(connection, fresh)

    def _reserve(self, connection: Connection, group: Group, uncommitted: list[NewWork]) -> None:
        """Counting costs as much as the queue is long, so it is done once a second, and always before refusing."""
        if not group:
            return
        owner, most = (group[0].work.tenant, group[0].work.kind), self._settings.max_queued_jobs
        count, recount_at = self._queued.get(owner, (0, 0.0))
        if count + len(group) > most or time.monotonic() > recount_at:
            count = tenancy.count_queued(connection, *owner)
            count += sum((new.work.tenant, new.work.kind) == owner for new in uncommitted)
            recount_at = time.monotonic() + _RECOUNT_SECONDS
        if count + len(group) > most:
            detail = f"This would take the tenant past its limit of {most:,} queued; let some finish first."
            raise QueueFullError(detail, self._settings.limit("max_queued_jobs"))
        self._queued[owner] = count + len(group), recount_at


def earlier_or_new(connection: Connection, work: Work, uncommitted: dict[tuple[str, str | None], Work]) -> Accepted:
    key = work.idempotency_key
    earlier = key and (
        uncommitted.get((work.tenant, key)) or tenancy.find_by_idempotency_key(connection, work.tenant, key)
    )
    if not earlier:
        return Accepted(work, replayed=False)
    if earlier.request_digest != work.request_digest:
        raise IdempotencyKeyReusedError(
            f"This Idempotency-Key was used for a different request, {earlier.id}; use a new key."
        )
    return Accepted(earlier, replayed=True)
