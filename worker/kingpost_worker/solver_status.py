"""How solvers tell the watchdog what they are doing: fixed-size records down one shared pipe.

A pipe needs no lock, keeps what a solver wrote just before it was killed, and works while the database is down.
"""

import os
import struct
import time
from collections.abc import Iterator
from contextlib import suppress
from enum import IntEnum
from typing import NamedTuple

from kingpost_store.records import Claim

# Far below PIPE_BUF, so that records from different solvers never interleave.
_RECORD = struct.Struct("=iiid64p")


class Stage(IntEnum):
    """How far a solver has got with an attempt. The time and memory limits apply only while it is solving."""

    SOLVING = 1
    STORING = 2
    DONE = 3


class SolverStatus(NamedTuple):
    """Process `pid` has been at `stage` of `claim` since a time on the system's monotonic clock."""

    pid: int
    claim: Claim
    stage: Stage
    since: float


def send(pipe: int, claim: Claim, stage: Stage) -> None:
    """Tell the watchdog that this process has reached a stage of an attempt."""
    os.write(pipe, _RECORD.pack(os.getpid(), claim.attempt, stage, time.monotonic(), claim.id.encode()))


def receive(pipe: int) -> Iterator[SolverStatus]:
    """Yield every status that has been sent so far. The pipe must be non-blocking."""
    with suppress(BlockingIOError):
        while data := os.read(pipe, 512 * _RECORD.size):
            for pid, attempt, stage, since, work_id in _RECORD.iter_unpack(data):
                yield SolverStatus(pid, Claim(work_id.decode(), attempt), Stage(stage), since)
