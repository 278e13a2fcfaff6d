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
    """It is left in TIME_WAIT: a server can bind it at once, but for a minute the system gives it to nobody else."""
    with socket.create_server(("127.0.0.1", 0)) as listener, socket.create_connection(listener.getsockname()):
        listener.accept()[0].close()
        return listener.getsockname()[1]
