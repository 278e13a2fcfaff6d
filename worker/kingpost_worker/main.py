"""`kingpost worker`: a Celery pool for each lane, and the background tasks that keep their work from being lost."""

import asyncio
import logging
import os
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from kingpost_schemas.http_errors import UnavailableError
from kingpost_store.broker import Broker, worker_name
from kingpost_store.database import Database, cause_of, require_schema, schema_is_current
from kingpost_store.records import LANES, Lane
from kingpost_store.settings import Settings, thread_variables
from kingpost_worker.supervision import CHILDREN_KEEP_DYING, StopSignals, Supervised, python_module
from kingpost_worker.sweeper import Sweeper
from kingpost_worker.watchdog import Watchdog
from kingpost_worker.webhooks.sender import WebhookSender

_TICK_SECONDS = 0.05
# Left to itself, glibc hands a batch's arrays back to the system and faults them in again, a sixth of a study's time.
_KEEP_FREED_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(64 * 2**20), "MALLOC_MMAP_THRESHOLD_": str(32 * 2**20)}
logger = logging.getLogger(__name__)


def run_worker(settings: Settings, max_failed_starts: float) -> int:
    """Work until a signal arrives, then drain. Return the exit status.

    It also stops, with `CHILDREN_KEEP_DYING`, once a pool has died on starting `max_failed_starts` times in a row.
    """
    signals = StopSignals()
    database, broker = Database(settings.database_url, durable=False), Broker(settings.redis_url)
    require_schema(database)
    watchdog, sweeper = Watchdog(settings, database, broker), Sweeper(settings, database, broker)
    sender = WebhookSender(settings, database, broker)
    pools = [_start_pool(settings, lane, watchdog.status_pipe) for lane in LANES]
    stopping, drained = threading.Event(), threading.Event()
    _in_background(lambda: _repeat(sweeper.sweep, sweeper.period, stopping))
    _in_background(lambda: _repeat(lambda: _report_database(database, broker), 1, stopping))
    database_thread = _in_background(lambda: _repeat(watchdog.update_database, _TICK_SECONDS, drained))
    sender_thread = _in_background(lambda: asyncio.run(sender.run(drained)))
    logger.info("worker started", extra={"concurrency": settings.concurrency})

    while not signals.count and all(pool.failed_starts < max_failed_starts for pool in pools):
        watchdog.check_solvers()
        for pool in pools:
            pool.keep_alive()
        time.sleep(_TICK_SECONDS)

    logger.info("worker draining")
    stopping.set()
    watchdog.draining = True
    deadline = time.monotonic() + settings.drain_seconds

    def wait_while(busy: Callable[[], bool], until: float, signal_count: int) -> None:
        while busy() and time.monotonic() < until and signals.count <= signal_count:
            time.sleep(_TICK_SECONDS)
            watchdog.check_solvers()

    for pool in pools:
        pool.terminate()
    wait_while(lambda: any(pool.running for pool in pools), deadline, 1)
    for pool in pools:
        pool.kill()
    watchdog.check_solvers()
    wait_while(lambda: not watchdog.idle, time.monotonic() + 2, signals.count)
    drained.set()
    database_thread.join(1)
    with suppress(UnavailableError):  # then the leases run out instead
        if not database_thread.is_alive():
            watchdog.update_database()
    wait_while(sender_thread.is_alive, deadline, 1)
    logger.info("worker stopped")
    return 0 if signals.count else CHILDREN_KEEP_DYING


def is_consuming(settings: Settings) -> bool:
    """Return whether this machine or container has a live pool on every lane."""
    broker, prefix = Broker(settings.redis_url), f"{socket.gethostname()}:"
    return all(any(name.startswith(prefix) for name in broker.workers(lane)) for lane in LANES)


def _report_database(database: Database, broker: Broker) -> None:
    if database.read(schema_is_current):
        broker.report_presence("database", worker_name(os.getpid()))


def _start_pool(settings: Settings, lane: Lane, status_pipe: int) -> Supervised:
    threads = thread_variables(settings.solver_threads if lane == "large" else 1)
    # CELERY_* variables, meant for some other program, would override our broker.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("CELERY_")} | threads
    command = python_module("kingpost_worker.pool", lane, str(status_pipe))
    return Supervised(f"{lane} pool", command, env=_KEEP_FREED_MEMORY | environment, pass_fds=[status_pipe])


def _in_background(action: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=action, daemon=True)
    thread.start()
    return thread


def _repeat(task: Callable[[], None], period: float, stop: threading.Event) -> None:
    while not stop.wait(period):
        try:
            task()
        except UnavailableError as error:
            logger.warning("waiting for the database", extra={"cause": cause_of(error)})
            stop.wait(0.5)
        except Exception:
            logger.exception("a background task failed, and will be tried again")
            stop.wait(1)
