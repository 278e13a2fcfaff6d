"""Timing, and the check that two solvers agree."""

import gc
import time
from statistics import median

import numpy as np


def race(contenders, rounds, repeats=1):
    """The median seconds and the last answer of each. They take turns, so that a busy spell slows them all."""
    seconds, answers = {name: [] for name in contenders}, {}
    for _ in range(rounds):
        for name, run in contenders.items():
            answers.pop(name, None)
            gc.collect()  # or one would pay for another's garbage
            started = time.perf_counter()
            for _ in range(repeats):
                answers[name] = run()
            seconds[name].append((time.perf_counter() - started) / repeats)
    return {name: median(times) for name, times in seconds.items()}, answers


def disagreement(ours, theirs, allowed):
    """The largest difference, relative to the largest value. A benchmark whose answers differ counts for nothing."""
    ours, theirs = np.asarray(ours, dtype=float), np.asarray(theirs, dtype=float)
    difference = np.abs(ours - theirs).max() / np.abs(theirs).max()
    if not difference <= allowed:
        raise SystemExit(f"the answers differ by {difference:.1e}")
    return difference


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1e3:.3g} ms"


def displacements(result):
    return [list(node.values()) for node in next(iter(result["cases"].values()))["displacements"].values()]
