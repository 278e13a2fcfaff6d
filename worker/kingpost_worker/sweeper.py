"""Queues again the work whose solver or message was lost, and applies the retention setting. Every worker runs one."""

import time
from contextlib import suppress
from datetime import timedelta

from kingpost_schemas.http_errors import UnavailableError
from kingpost_store import sweeping
from kingpost_store.broker import Broker
from kingpost_store.database import Database
from kingpost_store.records import LANES, Lane, now
from kingpost_store.settings import Settings


class Sweeper:
    """Finds lost and expired work. Call `sweep` every `period` seconds."""

    def __init__(self, settings: Settings, database: Database, broker: Broker) -> None:
        self._settings, self._database, self._broker = settings, database, broker
        self.period = min(1.0, settings.lease_seconds / 10)
        # How long a message may take from being sent to being claimed, and a live watchdog to renew a lease.
        self._grace = settings.lease_seconds / 5
        self._trust_leases_at = self._next_deliveries_expiry = 0.0

    def sweep(self) -> None:
        """Reclaim work whose lease has run out, send lost messages again, and delete work past its retention."""
        try:
            if time.monotonic() >= self._trust_leases_at:
                self._broker.publish(self._database.write(sweeping.reclaim_expired, self._settings.max_attempts))
            for lane in LANES:
                self._resend_lost_messages(lane)
            self._expire()
        except UnavailableError:
            # Nobody can renew during an outage, so after one an expired lease does not yet mean a dead solver.
            self._trust_leases_at = time.monotonic() + self.period + 2 * self._grace
            raise

    def _resend_lost_messages(self, lane: Lane) -> None:
        """Send a new message for work that is still queued although later messages have left the queue.

        Work that only waits in a long queue is never sent twice.
        """
        before = None
        with suppress(UnavailableError):
            before = self._broker.consumed_until(lane) - timedelta(seconds=self._grace)
        while before and (lost := self._database.write(sweeping.requeue_lost, lane, before)):
            self._broker.publish(lost)

    def _expire(self) -> None:
        if (days := self._settings.retention_days) is None:
            return
        cutoff, until = now() - timedelta(days=days), time.monotonic() + self.period / 2
        while self._database.write(sweeping.expire, cutoff) and time.monotonic() < until:
            pass
        # This one scans the table, and normally finds nothing.
        if until > self._next_deliveries_expiry and not self._database.write(sweeping.expire_deliveries, cutoff):
            self._next_deliveries_expiry = until + 3600
