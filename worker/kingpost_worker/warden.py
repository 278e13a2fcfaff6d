"""Watches this worker's solvers from outside: renews their leases, enforces limits, and stops cancelled work.

A solver cannot do this for itself. Inside a long C call it runs no Python at all, in any thread.
"""

import logging
import os
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import psutil
from sqlalchemy import Connection

from kingpost_store import transitions
from kingpost_store.database import Database
from kingpost_store.doorbell import Doorbell
from kingpost_store.records import Claim, Work
from kingpost_store.settings import Settings
from kingpost_store.transitions import Outcome
from kingpost_worker import reports
from kingpost_worker.reports import Report, Stage

logger = logging.getLogger(__name__)


class Warden:
    """`patrol` touches only processes and `keep_books` only the database, each from its own thread, so that limits
    hold while the database hangs."""

    def __init__(self, settings: Settings, database: Database, doorbell: Doorbell) -> None:
        self._settings, self._database, self._doorbell = settings, database, doorbell
        self._inbox, self.report_pipe = os.pipe()
        os.set_blocking(self._inbox, False)
        self.draining = False
        self._busy: dict[int, Report] = {}
        self._alive: tuple[Report, ...] = ()
        self._renewed_at: dict[Claim, float] = {}
        self._revoked: frozenset[Claim] = frozenset()
        self._verdicts: deque[Callable[[Connection], list[Work]]] = deque()

    @property
    def idle(self) -> bool:
        return not self._busy

    def patrol(self) -> None:
        self._read_reports()
        self._alive = tuple(report for report in list(self._busy.values()) if self._inspect(report))

    def keep_books(self) -> None:
        while self._verdicts:
            changed = self._database.write(self._verdicts[0])
            self._verdicts.popleft()  # only now: a verdict waits out a database outage
            if changed:
                self._doorbell.tell(changed)
        self._renew_leases()

    def _renew_leases(self) -> None:
        """Renewing often is also how a cancellation is noticed. Short work ends before it costs a statement."""
        lease = self._settings.lease_seconds
        self._renewed_at = {report.claim: self._renewed_at.get(report.claim, report.since) for report in self._alive}
        revoked = set(self._revoked & self._renewed_at.keys())
        for claim, renewed_at in self._renewed_at.items():
            if time.monotonic() - renewed_at > min(1.0, lease / 5):
                if not self._database.write(transitions.renew, claim, lease):
                    revoked.add(claim)
                self._renewed_at[claim] = time.monotonic()
        self._revoked = frozenset(revoked)

    def _read_reports(self) -> None:
        for report in reports.receive(self._inbox):
            if report.stage is Stage.DONE:
                self._busy.pop(report.pid, None)
            else:
                self._busy[report.pid] = report

    def _inspect(self, report: Report) -> bool:
        """Deals with a solver that has died or must stop. True if it deserves its lease."""
        try:
            solver = psutil.Process(report.pid)
            status, memory = solver.status(), solver.memory_info().rss
        except psutil.NoSuchProcess:
            status, memory = psutil.STATUS_ZOMBIE, 0
        if status == psutil.STATUS_ZOMBIE:
            self._mourn(report)
            return False
        if report.stage is Stage.SOLVING:
            overrun = self._overrun(time.monotonic() - report.since, memory)
            if (overrun or report.claim in self._revoked) and self._kill(solver, report):
                logger.info("stopped a solver", extra=report.claim._asdict())
                if overrun:
                    self._verdicts.append(partial(transitions.finish, held=report.claim, outcome=overrun))
                return False
        return bool(status != psutil.STATUS_STOPPED)

    def _overrun(self, seconds: float, memory: int) -> Outcome | None:
        """Another try would only overrun again, so these are final."""
        settings = self._settings
        if memory > settings.max_job_memory_mb * 2**20:
            detail = f"Solving needed more than the {settings.max_job_memory_mb} MB of memory allowed."
            return transitions.failure("memory_limit", detail, settings.limit("max_job_memory_mb"))
        if seconds > settings.max_job_seconds:
            detail = f"Solving took longer than the {settings.max_job_seconds:g} s allowed."
            return transitions.failure("time_limit", detail, settings.limit("max_job_seconds"))
        return None

    def _kill(self, solver: psutil.Process, report: Report) -> bool:
        """Freezes the solver first, and spares it if it has just moved on to other work."""
        with suppress(psutil.NoSuchProcess):
            solver.suspend()
            self._read_reports()
            if self._busy.get(report.pid) == report:
                solver.kill()
                del self._busy[report.pid]
                return True
            solver.resume()
        return False

    def _mourn(self, report: Report) -> None:
        self._read_reports()  # it may have finished, then exited
        if not (last := self._busy.pop(report.pid, None)):
            return
        if self.draining:
            self._verdicts.append(partial(transitions.hand_back, held=last.claim))
        else:
            logger.warning("a solver died", extra=last.claim._asdict())
            self._verdicts.append(partial(transitions.crash, held=last.claim, max_attempts=self._settings.max_attempts))
