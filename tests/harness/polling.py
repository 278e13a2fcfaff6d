"""Waiting for a condition, rather than for a time."""

import socket
import time

# Far longer than anything should take: it only ends a test that would otherwise hang.
PATIENCE = 60


def eventually(probe, seconds=PATIENCE):
    """Returns the first true answer of `probe`."""
    deadline = time.monotonic() + seconds
    while not (answer := probe()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"still {answer!r} after {seconds} s")
        time.sleep(0.05)
    return answer


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
