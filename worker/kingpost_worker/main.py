"""`kingpost worker`: a Celery pool for each lane, and the chores that keep their work from being lost."""

import asyncio
import logging
import os
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from kingpost_schemas.http_errors import UnavailableError
from kingpost_store.database import Database, cause_of, require_schema, schema_is_current
from kingpost_store.doorbell import Doorbell, worker_name
from kingpost_store.records import LANES, Lane
from kingpost_store.settings import Settings, thread_variables
from kingpost_worker.supervision import StopSignals, Supervised, python_module
from kingpost_worker.sweeper import Sweeper
from kingpost_worker.warden import Warden
from kingpost_worker.webhooks.courier import Courier

_TICK_SECONDS = 0.05
# Left to itself, glibc hands a batch's arrays back to the system and faults them in again, a sixth of a study's time.
_KEEP_FREED_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(64 * 2**20), "MALLOC_MMAP_THRESHOLD_": str(32 * 2**20)}
logger = logging.getLogger(__name__)


def run_worker(settings: Settings) -> None:
    """Works until it is signalled, then drains."""
    signals = StopSignals()
    database, doorbell = Database(settings.database_url, durable=False), Doorbell(settings.redis_url)
    require_schema(database)
    warden, sweeper = Warden(settings, database, doorbell), Sweeper(settings, database, doorbell)
    courier = Courier(settings, database, doorbell)
    pools = [_start_pool(settings, lane, warden.report_pipe) for lane in LANES]
    stopping, drained = threading.Event(), threading.Event()
    _in_background(lambda: _repeat(sweeper.sweep, sweeper.period, stopping))
    _in_background(lambda: _repeat(lambda: _report_database(database, doorbell), 1, stopping))
    bookkeeper = _in_background(lambda: _repeat(warden.keep_books, _TICK_SECONDS, drained))
    deliverer = _in_background(lambda: asyncio.run(courier.run(drained)))
    logger.info("worker started", extra={"concurrency": settings.concurrency})

    while not signals.count:
        warden.patrol()
        for pool in pools:
            pool.keep_alive()
        time.sleep(_TICK_SECONDS)

    logger.info("worker draining")
    stopping.set()
    warden.draining = True
    deadline = time.monotonic() + settings.drain_seconds

    def wait_while(busy: Callable[[], bool], until: float, signal_count: int) -> None:
        while busy() and time.monotonic() < until and signals.count <= signal_count:
            time.sleep(_TICK_SECONDS)
            warden.patrol()

    for pool in pools:
        pool.terminate()
    wait_while(lambda: any(pool.running for pool in pools), deadline, 1)
    for pool in pools:
        pool.kill()
    warden.patrol()
    wait_while(lambda: not warden.idle, time.monotonic() + 2, signals.count)
    drained.set()
    bookkeeper.join(1)
    with suppress(UnavailableError):  # then the leases run out instead
        if not bookkeeper.is_alive():
            warden.keep_books()
    wait_while(deliverer.is_alive, deadline, 1)
    logger.info("worker stopped")


def is_consuming(settings: Settings) -> bool:
    """Whether this machine or container has a live pool on every lane."""
    doorbell, prefix = Doorbell(settings.redis_url), f"{socket.gethostname()}:"
    return all(any(name.startswith(prefix) for name in doorbell.workers(lane)) for lane in LANES)


def _report_database(database: Database, doorbell: Doorbell) -> None:
    if database.read(schema_is_current):
        doorbell.report_presence("database", worker_name(os.getpid()))


def _start_pool(settings: Settings, lane: Lane, report_pipe: int) -> Supervised:
    threads = thread_variables(settings.solver_threads if lane == "large" else 1)
    # CELERY_* variables, meant for some other program, would override our broker.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("CELERY_")} | threads
    command = python_module("kingpost_worker.pool", lane, str(report_pipe))
    return Supervised(f"{lane} pool", command, env=_KEEP_FREED_MEMORY | environment, pass_fds=[report_pipe])


def _in_background(action: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=action, daemon=True)
    thread.start()
    return thread


def _repeat(chore: Callable[[], None], period: float, stop: threading.Event) -> None:
    while not stop.wait(period):
        try:
            chore()
        except UnavailableError as error:
            logger.warning("waiting for the database", extra={"cause": cause_of(error)})
            stop.wait(0.5)
        except Exception:
            logger.exception("a chore failed, and will be tried again")
            stop.wait(1)
