"""A space frame of 105,840 unknowns, from a JSON file to a JSON file, each solver in a process of its own."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import orjson

from benchmarks.measuring import disagreement, displacements, duration
from benchmarks.models import space_frame


def timed(command, output):
    """Seconds from start to exit, and the peak resident memory in GB."""
    started = time.perf_counter()
    with output.open("wb") as file, subprocess.Popen(command, stdout=file) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed")
    return time.perf_counter() - started, usage.ru_maxrss / 1e6


def with_opensees(path):
    from benchmarks.peers import opensees

    result = opensees.solve_space_frame(orjson.loads(Path(path).read_bytes()), ("Mumps", "Plain"))
    sys.stdout.buffer.write(orjson.dumps(result))


def compare(folder):
    model, ours, theirs = (folder / name for name in ("model.json", "kingpost.json", "opensees.json"))
    model.write_bytes(orjson.dumps(space_frame(20, 20, 40)))
    commands = {
        "Kingpost": ([sys.executable, "-m", "kingpost", "solve", model, "--json"], ours),
        "OpenSeesPy (Mumps)": ([sys.executable, "-m", "benchmarks.large_frame", model], theirs),
    }
    rounds = [{name: timed(*command) for name, command in commands.items()} for _ in range(5)]
    medians = {name: sorted(each[name] for each in rounds)[2] for name in commands}
    for name, (seconds, memory) in medians.items():
        print(f"{name}: {duration(seconds)}, {memory:.2f} GB")
    answers = displacements(orjson.loads(ours.read_bytes())), orjson.loads(theirs.read_bytes())["displacements"]
    ratio = medians["OpenSeesPy (Mumps)"][0] / medians["Kingpost"][0]
    print(f"Kingpost is {ratio:.2f} times as fast; they agree to {disagreement(*answers, 1e-8):.0e}")


if __name__ == "__main__":
    if sys.argv[1:]:
        with_opensees(sys.argv[1])
    else:
        with tempfile.TemporaryDirectory() as temporary:
            compare(Path(temporary))
