"""One lane's Celery worker: `python -m kingpost_worker.pool LANE STATUS_PIPE`, as `kingpost worker` starts it."""

import gc
import logging
import os
import sys
import warnings
from typing import Any

from celery import Celery, bootsteps, signals
from celery.exceptions import CPendingDeprecationWarning
from celery.utils.log import get_multiprocessing_logger
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown

from kingpost_store.broker import TASK_NAME, Broker, queue_name, worker_name
from kingpost_store.logs import configure_logging
from kingpost_store.records import LANES, Lane
from kingpost_store.settings import Settings
from kingpost_worker.handlers import HANDLERS
from kingpost_worker.runner import Runner

# Short tasks are fetched a few ahead to hide the round trip; a long one must not wait behind another.
_PREFETCH: dict[Lane, int] = {"small": 4, "large": 1}
_LARGE_LANE_NICENESS = 10
logger = logging.getLogger("kingpost_worker.pool")


def build_app(settings: Settings, lane: Lane, status_pipe: int) -> Celery:
    """Build the Celery application for one lane. Its solvers write their status to `status_pipe`."""
    app = Celery("kingpost", broker=settings.redis_url, set_as_current=False)
    app.conf.update(
        accept_content=["json"],
        task_ignore_result=True,
        task_default_queue=queue_name(lane),
        # Acknowledging late only limits prefetching here. Redelivery is the sweeper's, so Celery's is off.
        task_acks_late=True,
        worker_prefetch_multiplier=_PREFETCH[lane],
        worker_enable_prefetch_count_reduction=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
        worker_consumer=PromptConsumer,
        worker_lost_wait=0.1,
        worker_redirect_stdouts=False,
        # A solver that has grown is replaced, so that one job's memory never counts against the next. In KiB.
        worker_max_memory_per_child=min(512, settings.max_job_memory_mb * 3 // 4) * 1024,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"ack_emulation": False, "socket_timeout": 5, "socket_connect_timeout": 5},
    )
    app.steps["worker"].add(_PromptReplacement)
    runner = Runner(settings, HANDLERS, status_pipe)

    @app.task(name=TASK_NAME)
    def run(work_id: str) -> None:
        runner.run(work_id)

    app.steps["consumer"].update([_presence_step(Broker(settings.redis_url), lane), _NoRestoring])
    return app


def _presence_step(broker: Broker, lane: Lane) -> type[bootsteps.StartStopStep]:
    name = worker_name(os.getppid())

    class Presence(bootsteps.StartStopStep):
        """Tells `/readyz` of this pool, from the loop that takes messages and only while it does."""

        requires = ("celery.worker.consumer.tasks:Tasks",)
        timer: Any = None

        def start(self, parent: Any) -> None:
            broker.report_presence(lane, name)
            self.timer = parent.timer.call_repeatedly(1.0, broker.report_presence, (lane, name))

        def stop(self, parent: Any) -> None:
            if self.timer:
                self.timer.cancel()
                self.timer = None
                broker.report_absence(lane, name)

        shutdown = stop

    return Presence


class _NoRestoring(bootsteps.StartStopStep):
    """Celery would push prefetched messages back on disconnecting, or dump them to a file. The sweeper suffices."""

    requires = ("celery.worker.consumer.tasks:Tasks",)

    def start(self, parent: Any) -> None:
        parent.task_consumer.channel.do_restore = False


class _PromptReplacement(bootsteps.StartStopStep):
    """A dead solver's task takes up a place until the pool next looks, which Celery has it do only every 5 s."""

    requires = ("celery.worker.components:Pool",)

    def start(self, parent: Any) -> None:
        parent.timer.call_repeatedly(0.25, parent.pool.maintain_pool)


class PromptConsumer(Consumer):
    """Celery's pause between tries to reach Redis grows to 30 s, and has no setting. Here it stays at one second."""

    def ensure_connected(self, conn: Any) -> Any:
        """Connect to Redis, trying every second until it answers."""

        def log(error: Exception, _pause: float) -> None:
            logger.warning("waiting for Redis", extra={"cause": str(error)})

        return conn.ensure_connection(log, interval_start=1, interval_step=0, interval_max=1, callback=maybe_shutdown)


def _keep_our_logging(**_: Any) -> None:
    """Keep our log handler. Any receiver stops Celery from replacing it, but the pool's logger would bypass it."""
    if pool_logger := get_multiprocessing_logger():
        pool_logger.propagate = True


def main(lane: Lane, status_pipe: int) -> None:
    """Run one lane's Celery worker until it is signalled."""
    settings = Settings.from_environment()
    configure_logging(settings.log_level)
    signals.setup_logging.connect(_keep_our_logging)
    warnings.filterwarnings("ignore", category=CPendingDeprecationWarning)  # of a default that is set above
    if lane == "large":
        os.nice(_LARGE_LANE_NICENESS)
    app = build_app(settings, lane, status_pipe)
    gc.freeze()  # solvers then share the imported modules' pages, and their collections skip them
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.worker_main(["--quiet", "worker", "--pool=prefork", f"--concurrency={settings.concurrency}", *quiet])


if __name__ == "__main__":
    main(LANES[LANES.index(sys.argv[1])], int(sys.argv[2]))
