"""Submits jobs with webhooks while processes and servers are killed at random, then counts what went wrong.

    .venv/bin/python -m benchmarks.chaos [--jobs 2000] [--database sqlite|postgresql] [--seed 1]

Every setting is at its default but the number of solvers. Exits with 1 if a job is lost, has two results, has a wrong
result or goes undelivered.
"""

import argparse
import logging
import random
import signal
import sys
import tempfile
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from datetime import UTC, datetime
from pathlib import Path

import httpx
import psutil
from sqlalchemy import text
from standardwebhooks import Webhook

from tests.harness.deployment import Deployment
from tests.harness.models import cantilever, is_cantilever_result, is_tangle_result, tangle
from tests.harness.polling import eventually
from tests.harness.receiver import Receiver, reply
from tests.harness.servers import Postgres

CLIENTS = 4
# Every so often a job is slow, so that kills land in the middle of a solve.
SLOW_EVERY, SLOW_MODEL = 50, tangle(550)
SUBMITTING_SECONDS_PER_JOB = 0.045
SETTLING_SECONDS = 180


class Mayhem:
    """Each fault leaves its parts restarted, though not yet ready."""

    def __init__(self, service, postgres, rng):
        self.service, self.postgres, self.rng, self.done = service, postgres, rng, Counter()
        self.workers = [service.worker, service.spawn("worker")]
        self.faults = [self.solvers, self.solvers, self.celery, self.worker, self.api, self.redis, self.everything]
        self.faults += [self.database] if postgres else []
        self._deck = []

    def strike(self):
        self._deck = self._deck or self.rng.sample(self.faults, len(self.faults))
        fault = self._deck.pop()
        fault()
        self.done[fault.__name__] += 1

    def solvers(self):
        worker = self.rng.choice(self.workers)
        self._kill(worker.solvers("small") + worker.solvers("large"))

    def celery(self):
        self._kill(self.rng.choice(self.workers).descendants("kingpost_worker.pool", "small"))

    def worker(self):
        self.workers.pop(0).kill()
        self.workers.append(self.service.spawn("worker"))

    def api(self):
        self.service.api_process.kill()
        self.service.start(worker=False)

    def redis(self):
        self._bounce(self.service.redis)

    def database(self):
        self._bounce(self.postgres)

    def everything(self):
        for process in (self.service.api_process, *self.workers):
            process.kill()
        self._bounce(*filter(None, [self.service.redis, self.postgres]))
        self.workers = [self.service.spawn("worker") for _ in self.workers]
        self.service.start(worker=False)

    def _bounce(self, *servers):
        for server in servers:
            server.crash()
        time.sleep(self.rng.uniform(0, 2))
        for server in servers:
            server.start()

    def _kill(self, processes):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()


def submit(api, number, webhook):
    """As a careful client does: the same key again until there is an answer."""
    model = cantilever(number + 1) if number % SLOW_EVERY else SLOW_MODEL
    request = {"json": {"model": model, "webhook": webhook}, "headers": {"Idempotency-Key": str(number)}}

    def accepted():
        with suppress(httpx.TransportError):
            response = api.post("/v1/jobs", **request)
            assert response.status_code in (202, 503), response.text
            return response.status_code == 202 and response.json()["id"]

    time.sleep(CLIENTS * SUBMITTING_SECONDS_PER_JOB)
    return eventually(accepted, SETTLING_SECONDS)


def count(service, query):
    return service.database.read(lambda connection: connection.scalar(text(query)))


def audit(service, ids, calls):
    webhook, events = Webhook(service.api.get("/v1/webhooks/secret").json()["secret"]), defaultdict(set)
    for call in calls:
        stamp = datetime.fromtimestamp(int(call.headers["webhook-timestamp"]), UTC)
        if call.headers["webhook-signature"] == webhook.sign(call.headers["webhook-id"], stamp, call.body.decode()):
            events[call.event["data"]["id"]].add((call.headers["webhook-id"], call.body))
    jobs = [service.api.get(f"/v1/jobs/{job_id}?wait=0").json() for job_id in ids]
    right = [
        is_cantilever_result(job["result"], number + 1) if number % SLOW_EVERY else is_tangle_result(job["result"])
        for number, job in enumerate(jobs)
        if "result" in job
    ]
    faults = {
        "lost": len(jobs) - len(right),
        # A second result would show as a second job for one key, or as a second event for one job.
        "with two results": count(service, "SELECT count(*) FROM work")
        - len(ids)
        + sum(len(distinct) > 1 for distinct in events.values()),
        "wrong": right.count(False),
        "undelivered": len(set(ids) - events.keys())
        or count(service, "SELECT count(*) FROM deliveries WHERE status <> 'delivered'"),
    }
    return faults, sum(job.get("attempts", 0) > 1 for job in jobs)


def run(database, jobs, seed):
    rng = random.Random(seed)
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="kingpost-chaos-")))
        postgres = cleanup.enter_context(closing(Postgres())) if database == "postgresql" else None
        service = cleanup.enter_context(Deployment(folder, postgres and postgres.new_database())).start()
        receiver = cleanup.enter_context(Receiver())
        webhook = receiver.hook("/", *(reply(500 if rng.random() < 0.05 else 204) for _ in range(jobs)))
        mayhem, started = Mayhem(service, postgres, rng), time.monotonic()
        with ThreadPoolExecutor(CLIENTS) as clients:
            submissions = [clients.submit(submit, service.api, number, webhook) for number in range(jobs)]
            try:
                while not submissions[-1].done():
                    time.sleep(rng.uniform(1, 5))
                    mayhem.strike()
            except BaseException:
                clients.shutdown(cancel_futures=True)
                raise
        ids, calm = [submission.result() for submission in submissions], time.monotonic()
        with suppress(TimeoutError):
            eventually(
                lambda: not count(service, "SELECT count(*) FROM work WHERE finished_at IS NULL"), SETTLING_SECONDS
            )
            print(f"{database}: the last job ended {time.monotonic() - calm:.0f} s after the last fault")
            eventually(lambda: not count(service, "SELECT count(due_at) FROM deliveries"), SETTLING_SECONDS)
        faults, retried = audit(service, ids, receiver.calls["/"])
    kills = ", ".join(f"{name} {times}" for name, times in sorted(mayhem.done.items()))
    print(f"{database}: {mayhem.done.total()} faults in {calm - started:.0f} s ({kills})")
    print(f"{database}: {retried} jobs were run again, and the receiver was called {len(receiver.calls['/'])} times")
    print(f"{database}: {jobs} jobs, " + ", ".join(f"{number} {name}" for name, number in faults.items()), flush=True)
    return not any(faults.values())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--jobs", type=int, default=2000)
    parser.add_argument("--database", choices=["sqlite", "postgresql"], help="default: one after the other")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it still stops what it started
    logging.getLogger("sqlalchemy.pool").setLevel(logging.CRITICAL)  # it reports each connection that a kill broke
    databases = [arguments.database] if arguments.database else ["sqlite", "postgresql"]
    passed = [run(database, arguments.jobs, arguments.seed) for database in databases]
    sys.exit(not all(passed))
