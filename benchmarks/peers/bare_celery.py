"""Celery with nothing to do: the most that any service built on it could manage, a message a job."""

import os
import sys
import time
from contextlib import contextmanager

import redis
from celery import Celery

from tests.harness.polling import eventually
from tests.harness.processes import Process

app = Celery("bare", broker=os.environ.get("BARE_BROKER"))
app.conf.update(task_ignore_result=True, worker_enable_remote_control=False, worker_prefetch_multiplier=16)


@app.task(name="nothing")
def nothing():
    pass


@contextmanager
def no_op_worker(url, log_path):
    """Gives a function that sends that many tasks, and returns once a worker with a child a core has taken them."""
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    command = [sys.executable, "-m", "celery", "--quiet", "--app", __name__, "worker", *quiet]
    command.append(f"--concurrency={len(os.sched_getaffinity(0))}")
    worker, queue = Process(command, os.environ | {"BARE_BROKER": url}, log_path), redis.Redis.from_url(url)
    app.conf.broker_url = url

    def run(count):
        with app.producer_or_acquire() as producer:
            for _ in range(count):
                nothing.apply_async(producer=producer)
        while queue.llen("celery"):
            time.sleep(0.005)

    try:
        nothing.delay()
        eventually(lambda: not queue.llen("celery"))
        yield run
    finally:
        worker.kill()
