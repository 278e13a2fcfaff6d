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
from kingpost_store.broker import Broker
from kingpost_store.database import Database
from kingpost_store.records import Claim, Work
from kingpost_store.settings import Settings
from kingpost_store.transitions import Outcome
from kingpost_worker import solver_status
from kingpost_worker.solver_status import SolverStatus, Stage

logger = logging.getLogger(__name__)


class Watchdog:
    """Keeps track of the solvers, from the statuses that they write to `status_pipe`.

    `check_solvers` touches only processes and `update_database` only the database. Each has its own thread, so that
    limits hold while the database hangs.
    """

    def __init__(self, settings: Settings, database: Database, broker: Broker) -> None:
        self._settings, self._database, self._broker = settings, database, broker
        self._read_end, self.status_pipe = os.pipe()
        os.set_blocking(self._read_end, False)
        self.draining = False
        self._busy: dict[int, SolverStatus] = {}
        self._alive: tuple[SolverStatus, ...] = ()
        self._renewed_at: dict[Claim, float] = {}
        self._revoked: frozenset[Claim] = frozenset()
        self._pending_writes: deque[Callable[[Connection], list[Work]]] = deque()

    @property
    def idle(self) -> bool:
        """Whether no solver is working."""
        return not self._busy

    def check_solvers(self) -> None:
        """Notice solvers that have died, and kill those that are past a limit or whose work was cancelled."""
        self._read_statuses()
        self._alive = tuple(status for status in list(self._busy.values()) if self._check_solver(status))

    def update_database(self) -> None:
        """Record what became of dead and killed solvers' work, and renew the leases of the rest."""
        while self._pending_writes:
            changed = self._database.write(self._pending_writes[0])
            self._pending_writes.popleft()  # only now: a write waits out a database outage
            if changed:
                self._broker.publish(changed)
        self._renew_leases()

    def _renew_leases(self) -> None:
        """Renew about once a second, which is also how a cancellation is noticed. Shorter work costs no statement."""
        lease = self._settings.lease_seconds
        self._renewed_at = {status.claim: self._renewed_at.get(status.claim, status.since) for status in self._alive}
        revoked = set(self._revoked & self._renewed_at.keys())
        for claim, renewed_at in self._renewed_at.items():
            if time.monotonic() - renewed_at > min(1.0, lease / 5):
                if not self._database.write(transitions.renew, claim, lease):
                    revoked.add(claim)
                self._renewed_at[claim] = time.monotonic()
        self._revoked = frozenset(revoked)

    def _read_statuses(self) -> None:
        for status in solver_status.receive(self._read_end):
            if status.stage is Stage.DONE:
                self._busy.pop(status.pid, None)
            else:
                self._busy[status.pid] = status

    def _check_solver(self, status: SolverStatus) -> bool:
        """Deal with a solver that has died or must stop. Return whether its lease should be renewed."""
        try:
            solver = psutil.Process(status.pid)
            process_state, memory = solver.status(), solver.memory_info().rss
        except psutil.NoSuchProcess:
            process_state, memory = psutil.STATUS_ZOMBIE, 0
        if process_state == psutil.STATUS_ZOMBIE:
            self._handle_dead_solver(status)
            return False
        if status.stage is Stage.SOLVING:
            overrun = self._overrun(time.monotonic() - status.since, memory)
            if (overrun or status.claim in self._revoked) and self._kill(solver, status):
                logger.info("stopped a solver", extra=status.claim._asdict())
                if overrun:
                    self._pending_writes.append(partial(transitions.finish, held=status.claim, outcome=overrun))
                return False
        return bool(process_state != psutil.STATUS_STOPPED)

    def _overrun(self, seconds: float, memory: int) -> Outcome | None:
        """Return the failure for a solver that is past a limit. It is final, since a retry would overrun again."""
        settings = self._settings
        if memory > settings.max_job_memory_mb * 2**20:
            detail = f"Solving needed more than the {settings.max_job_memory_mb} MB of memory allowed."
            return transitions.failure("memory_limit", detail, settings.limit("max_job_memory_mb"))
        if seconds > settings.max_job_seconds:
            detail = f"Solving took longer than the {settings.max_job_seconds:g} s allowed."
            return transitions.failure("time_limit", detail, settings.limit("max_job_seconds"))
        return None

    def _kill(self, solver: psutil.Process, status: SolverStatus) -> bool:
        """Kill a solver and return True. It is suspended first, and spared if it has just moved on to other work."""
        with suppress(psutil.NoSuchProcess):
            solver.suspend()
            self._read_statuses()
            if self._busy.get(status.pid) == status:
                solver.kill()
                del self._busy[status.pid]
                return True
            solver.resume()
        return False

    def _handle_dead_solver(self, status: SolverStatus) -> None:
        self._read_statuses()  # it may have finished, then exited
        if not (last := self._busy.pop(status.pid, None)):
            return
        if self.draining:
            self._pending_writes.append(partial(transitions.requeue, held=last.claim))
        else:
            logger.warning("a solver died", extra=last.claim._asdict())
            self._pending_writes.append(
                partial(transitions.record_crash, held=last.claim, max_attempts=self._settings.max_attempts)
            )
