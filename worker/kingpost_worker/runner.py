"""What a solver process does with a message: claim the work, do it, store the outcome."""

import logging
import time
from collections.abc import Callable, Mapping
from typing import TypeVar

from kingpost_schemas.http_errors import UnavailableError
from kingpost_store import transitions
from kingpost_store.broker import Broker
from kingpost_store.database import Database, cause_of
from kingpost_store.records import Work
from kingpost_store.settings import Settings
from kingpost_store.transitions import Outcome
from kingpost_worker import solver_status
from kingpost_worker.solver_status import Stage

T = TypeVar("T")
# Does one kind of work. It may be killed at any moment and run again, so it must write nothing itself.
Handler = Callable[[Work, Database], Outcome]

logger = logging.getLogger(__name__)


class Runner:
    """Runs tasks in a solver process. It connects on first use, so forked copies share no connection."""

    def __init__(self, settings: Settings, handlers: Mapping[str, Handler], status_pipe: int) -> None:
        self._settings, self._handlers, self._pipe = settings, handlers, status_pipe
        self._database = Database(settings.database_url, durable=False)
        self._broker = Broker(settings.redis_url)

    def run(self, work_id: str) -> None:
        """Claim the work, run the handler for its kind, and store the outcome."""
        database = self._database
        claimed = _retry_during_outage(lambda: database.write(transitions.claim, work_id, self._settings.lease_seconds))
        if not claimed:
            logger.debug("ignored a duplicate or late message", extra={"id": work_id})
            return
        work, *queued = claimed
        solver_status.send(self._pipe, work.claim, Stage.SOLVING)
        if queued:
            self._broker.publish(queued)
        try:
            outcome = self._attempt(work)
            solver_status.send(self._pipe, work.claim, Stage.STORING)
            ended = _retry_during_outage(lambda: database.write(transitions.finish, work.claim, outcome))
        finally:  # if the outcome was not stored, the lease now runs out
            solver_status.send(self._pipe, work.claim, Stage.DONE)
        if ended:
            self._broker.publish(ended)
        else:
            logger.info("discarded the outcome of an attempt that had lost its claim", extra=work.log_fields())

    def _attempt(self, work: Work) -> Outcome:
        try:
            return _retry_during_outage(lambda: self._handlers[work.kind](work, self._database))
        except MemoryError:  # if it reached Celery, the whole pool would exit
            return transitions.failure("memory_limit", f"The {work.kind} needs more memory than the worker could get.")
        except Exception:
            logger.exception("%s raised an unexpected error", work.kind, extra=work.log_fields())
            detail = "Kingpost itself failed. The worker's log has the details under this id; please report it."
            return transitions.failure("internal_error", detail)


def _retry_during_outage(action: Callable[[], T]) -> T:
    """Wait out a database outage, rather than drop a message or a finished result."""
    while True:
        try:
            return action()
        except UnavailableError as error:
            logger.warning("waiting for the database", extra={"cause": cause_of(error)})
            time.sleep(1)
