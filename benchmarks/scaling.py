"""What ten times the members or the load cases costs `kingpost.solve`, in time and in NumPy's and Python's memory."""

import tracemalloc
from functools import partial

import kingpost
from benchmarks.measuring import duration, race
from benchmarks.models import space_frame


def peak_megabytes(model):
    tracemalloc.start()
    kingpost.solve(model)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def compare(what, small, large):
    seconds, _ = race({"small": partial(kingpost.solve, small), "large": partial(kingpost.solve, large)}, rounds=3)
    (t0, t1), (m0, m1) = seconds.values(), map(peak_megabytes, (small, large))
    print(f"{what}: {duration(t0)} to {duration(t1)} ({t1 / t0:.1f}×), {m0:.0f} MB to {m1:.0f} MB ({m1 / m0:.1f}×)")


if __name__ == "__main__":
    # A longer building rather than a bigger one, whose factorisation would itself grow faster than its members.
    compare("9,000 to 90,000 members", space_frame(4, 59, 11), space_frame(4, 590, 11))
    compare("10 to 100 load cases", space_frame(6, 6, 8, cases=10), space_frame(6, 6, 8, cases=100))
