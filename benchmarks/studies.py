"""Studies on the embedded stack, from POST to the last byte of CSV, beside an OpenSeesPy loop in this process.

    .venv/bin/python -m benchmarks.studies [--scale 1]

The loop is timed on the first rows of the same CSV, since its rate does not depend on their number. It has one core,
as a loop does; the stack has them all, so its rate for each CPU second is given too.
"""

import argparse
import csv
import time

from benchmarks.measuring import disagreement, duration
from benchmarks.models import plane_frame_study, ten_bar_study
from benchmarks.peers import opensees
from benchmarks.serving import embedded_stack

STUDIES = [
    ("ten-bar truss", ten_bar_study, opensees.ten_bar_truss, 1_000_000),
    ("plane frame", plane_frame_study, opensees.plane_frame, 100_000),
]
PEER_VARIANTS, PEER_ROUNDS = 4000, 3


def run_study(stack, request):
    """Seconds until it is solved and until its last byte, and the start of the CSV."""
    started = time.perf_counter()
    study = stack.client.call("POST", "/v1/studies?wait=300", request)
    solved = time.perf_counter()
    response = stack.client.open("GET", f"/v1/studies/{study['id']}/results.csv")
    head = response.read(2**21)
    lines = head.count(b"\n")
    while piece := response.read(2**20):
        lines += piece.count(b"\n")
    ended = time.perf_counter()
    if (study["summary"]["solved"], lines - 1) != (study["variants"], study["variants"]):
        raise SystemExit(f"{lines - 1:,} rows came back from {study}")
    stack.client.open("DELETE", f"/v1/studies/{study['id']}").read()
    return solved - started, ended - started, list(csv.DictReader(head.decode().split("\r\n")[:-1]))


def measure(stack, name, request):
    variants, before = request["vary"]["sample"]["count"], sum(stack.cpu_seconds().values())
    with stack.peak_memory() as peaks:
        solving, seconds, rows = run_study(stack, request)
    cpu = sum(stack.cpu_seconds().values()) - before
    print(f"{name}, {variants:,} variants: {duration(seconds)}, of which {duration(seconds - solving)} for the CSV")
    print(f"  Kingpost    {variants / seconds:9,.0f} a second, {variants / cpu:,.0f} a CPU second")
    print("  peak memory of a process: " + ", ".join(f"{role} {mb:.0f} MB" for role, mb in sorted(peaks.items())))
    return variants / seconds, variants / cpu, rows[:PEER_VARIANTS]


def peer_rate(request, solve, rows):
    """Its best round's variants a CPU second, and how far its answers are from ours."""
    variants = [[float(row[name]) for name in request["vary"]["sample"]["parameters"]] for row in rows]
    seconds = []
    for _ in range(PEER_ROUNDS):
        started = time.process_time()
        answers = [solve(variant) for variant in variants]
        seconds.append(time.process_time() - started)
    columns = zip(request["outputs"], zip(*answers, strict=True), strict=True)
    worst = max(disagreement([row[name] for row in rows], theirs, 1e-9) for name, theirs in columns)
    return len(rows) / min(seconds), worst


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--scale", type=float, default=1, help="multiplies the number of variants")
    scale = parser.parse_args().scale
    with embedded_stack() as stack:
        _, seconds, _ = run_study(stack, ten_bar_study(10))
        print(f"the first study, of 10 variants, which starts the API's process pool: {duration(seconds)}")
        for name, build, solve, variants in STUDIES:
            request = build(int(variants * scale))
            rate, cpu_rate, rows = measure(stack, name, request)
            theirs, difference = peer_rate(request, solve, rows)
            print(f"  OpenSeesPy  {theirs:9,.0f} a second; {len(rows):,} answers agree to {difference:.0e}")
            print(f"  ratio       {rate / theirs:9.1f} by the clock, {cpu_rate / theirs:.1f} by CPU time")
        measure(stack, "ten times the plane frames", plane_frame_study(int(1_000_000 * scale)))


if __name__ == "__main__":
    main()
