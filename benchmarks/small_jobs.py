"""Small jobs on the embedded stack: their rate beside bare Celery's on the same Redis, and the wait for one.

    .venv/bin/python -m benchmarks.small_jobs [--jobs 1000]

Each job is a cantilever with a load of its own. A rate runs from the first POST until the last result is stored.
"""

import argparse
import json
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from statistics import median, quantiles

from benchmarks.measuring import duration
from benchmarks.models import plane_frame_study, ten_bar_study
from benchmarks.peers.bare_celery import no_op_worker
from benchmarks.serving import Client, embedded_stack
from kingpost_store import sql_tables
from tests.harness.models import cantilever, is_cantilever_result

CLIENTS, BULK, WAITS, CHECKED = 8, 250, 100, 50


def one_by_one(stack, requests):
    def post(share):
        with closing(Client(stack.port)) as client:
            return [client.call("POST", "/v1/jobs", body)["id"] for body in share]

    bodies = [json.dumps(request).encode() for request in requests]
    with ThreadPoolExecutor(CLIENTS) as threads:
        return [job for share in threads.map(post, [bodies[i::CLIENTS] for i in range(CLIENTS)]) for job in share]


def in_bulk(stack, requests):
    parts = [{"jobs": requests[start : start + BULK]} for start in range(0, len(requests), BULK)]
    return [job["id"] for part in parts for job in stack.client.call("POST", "/v1/jobs/bulk", part)["items"]]


def rate(stack, submit, count):
    """Jobs a second, and where the CPU time of each went."""
    requests = [{"model": cantilever(load), "metadata": {"load": load}} for load in range(1, count + 1)]
    before, started = stack.cpu_seconds(), time.perf_counter()
    ids = submit(stack, requests)
    for status in ("queued", "running"):
        while left := stack.client.call("GET", f"/v1/jobs?status={status}&limit=1")["items"]:
            stack.client.call("GET", f"/v1/jobs/{left[0]['id']}?wait=60")
    seconds = time.perf_counter() - started
    spent = ", ".join(f"{role} {(cpu - before[role]) / count * 1e3:.2f}" for role, cpu in stack.cpu_seconds().items())
    for job_id in ids[:: max(1, count // CHECKED)]:
        check(stack.client.call("GET", f"/v1/jobs/{job_id}?wait=0"))
    return count / seconds, spent


def check(job):
    if not is_cantilever_result(job["result"], job["metadata"]["load"]):
        raise SystemExit(f"a wrong result: {job}")


def seconds_of(action):
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def solve_one(client):
    check(client.call("POST", "/v1/jobs?wait=60", {"model": cantilever(), "metadata": {"load": 10}}))


def waits(stack, going_on):
    seconds = []
    while len(seconds) < WAITS and (going_on() or len(seconds) < 2):
        seconds.append(seconds_of(lambda: solve_one(stack.client)))
        time.sleep(0.01)
    slow = quantiles(seconds, n=20, method="inclusive")[-1]
    return f"median {duration(median(seconds))}, 95th percentile {duration(slow)}, of {len(seconds)}"


def waits_beside_a_study(stack):
    study = stack.client.call("POST", "/v1/studies", plane_frame_study(10_000_000))["id"]
    until = time.monotonic() + 8
    print(f"  while a study runs: {waits(stack, lambda: time.monotonic() < until)}")
    stack.client.call("POST", f"/v1/studies/{study}/cancel")
    study = stack.client.call("POST", "/v1/studies?wait=300", ten_bar_study(500_000))["id"]

    def download():
        with closing(Client(stack.port)) as client:
            response = client.open("GET", f"/v1/studies/{study}/results.csv")
            while response.read(2**20):
                pass

    with ThreadPoolExecutor(1) as threads:
        downloading = threads.submit(download)
        print(f"  while a study's CSV is sent: {waits(stack, lambda: not downloading.done())}")


def copy_jobs(stack, total):
    """Brings the stored jobs up to `total` with copies of one that has ended, result and all."""
    columns = ", ".join(column.name for column in sql_tables.work.c if column.name != "id")
    with closing(sqlite3.connect(stack.folder / "kingpost.db", timeout=60)) as database, database:
        [(have, original)] = database.execute("SELECT count(*), min(id) FROM work WHERE kind = 'job'")
        copies = [(f"job_{n:030x}", original) for n in range(have, total)]
        database.executemany(f"INSERT INTO work (id, {columns}) SELECT ?, {columns} FROM work WHERE id = ?", copies)
        rest = "name, number, total, format_version, encoding, data"
        database.executemany(f"INSERT INTO documents SELECT ?, {rest} FROM documents WHERE work_id = ?", copies)


def costs_with_stored(stack, total):
    copy_jobs(stack, total)
    calls = {
        "a job with ?wait=": lambda: solve_one(stack.client),
        "a page of jobs": lambda: stack.client.call("GET", "/v1/jobs?status=succeeded"),
        "/metrics": lambda: stack.client.open("GET", "/metrics").read(),
    }
    with stack.peak_memory() as peaks:
        times = [f"{name} {duration(median(seconds_of(call) for _ in range(100)))}" for name, call in calls.items()]
    print(f"with {total:,} jobs stored: {', '.join(times)}; the API takes {peaks['API']:.0f} MB")


def bare_rate(stack, count):
    config = dict(line.split(maxsplit=1) for line in (stack.folder / "valkey.conf").read_text().splitlines())
    with no_op_worker(f"redis://:{config['requirepass']}@127.0.0.1:{config['port']}/1", stack.folder / "bare") as run:
        return count / min(seconds_of(lambda: run(count)) for _ in range(3))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--jobs", type=int, default=1000, help="for each rate")
    count = parser.parse_args().jobs
    with embedded_stack() as stack:
        print(f"bare Celery: {(bare := bare_rate(stack, count)):,.0f} no-op tasks a second")
        rate(stack, in_bulk, BULK)  # starts the API's process pool
        for name, submit in (("each its own POST", one_by_one), (f"in bulk, {BULK} a request", in_bulk)):
            ours, spent = rate(stack, submit, count)
            print(f"{name}: {ours:,.0f} jobs a second, {ours / bare:.0%} of that\n  ms of CPU a job: {spent}")
        print(f"one job with ?wait=\n  idle: {waits(stack, lambda: True)}")
        waits_beside_a_study(stack)
        for total in (10_000, 100_000):
            costs_with_stored(stack, total)


if __name__ == "__main__":
    main()
