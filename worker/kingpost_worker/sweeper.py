"""Puts back on the queue whatever has fallen off it, and applies the retention setting. Every worker runs one."""

import time
from contextlib import suppress
from datetime import timedelta

from kingpost_schemas.http_errors import UnavailableError
from kingpost_store import sweeping
from kingpost_store.database import Database
from kingpost_store.doorbell import Doorbell
from kingpost_store.records import LANES, Lane, now
from kingpost_store.settings import Settings


class Sweeper:
    def __init__(self, settings: Settings, database: Database, doorbell: Doorbell) -> None:
        self._settings, self._database, self._doorbell = settings, database, doorbell
        self.period = min(1.0, settings.lease_seconds / 10)
        # How long a message may take from being sent to being claimed, and a live warden to renew a lease.
        self._grace = settings.lease_seconds / 5
        self._trust_leases_at = self._next_deliveries_expiry = 0.0

    def sweep(self) -> None:
        try:
            if time.monotonic() >= self._trust_leases_at:
                self._doorbell.tell(self._database.write(sweeping.reclaim_expired, self._settings.max_attempts))
            for lane in LANES:
                self._ring_for_lost_messages(lane)
            self._expire()
        except UnavailableError:
            # Nobody can renew during an outage, so after one an expired lease does not yet mean a dead solver.
            self._trust_leases_at = time.monotonic() + self.period + 2 * self._grace
            raise

    def _ring_for_lost_messages(self, lane: Lane) -> None:
        """Work still queued after the queue has moved past its message has lost it. A backlog is never rung twice."""
        before = None
        with suppress(UnavailableError):
            before = self._doorbell.consumed_until(lane) - timedelta(seconds=self._grace)
        while before and (lost := self._database.write(sweeping.ring_again, lane, before)):
            self._doorbell.tell(lost)

    def _expire(self) -> None:
        if (days := self._settings.retention_days) is None:
            return
        cutoff, until = now() - timedelta(days=days), time.monotonic() + self.period / 2
        while self._database.write(sweeping.expire, cutoff) and time.monotonic() < until:
            pass
        # This one scans the table, and normally finds nothing.
        if until > self._next_deliveries_expiry and not self._database.write(sweeping.expire_deliveries, cutoff):
            self._next_deliveries_expiry = until + 3600
