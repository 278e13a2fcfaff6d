"""Runs CPU-heavy functions in other processes, since in a thread they would hold the GIL and stall every request."""

import asyncio
import gc
import multiprocessing
import os
import resource
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import partial
from typing import TypeVar, TypeVarTuple

import numpy as np
import psutil
import scipy.linalg

from kingpost_schemas.http_errors import TooLargeError, UnavailableError
from kingpost_store.settings import Settings

T = TypeVar("T")
Args = TypeVarTuple("Args")

# Up to here, doing the work on the event loop takes about as long as handing it over.
_INLINE_BYTES = 16 * 2**10
_LARGE_BYTES = 2**20
_PROCESSES_PER_POOL = 2


class ProcessPool:
    """Two pools, started on first use, so that a medium document never waits behind a large one."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._pools: dict[bool, ProcessPoolExecutor] = {}

    async def run(self, size: int, action: Callable[[*Args], T], *args: *Args) -> T:
        """Return `action(*args)`, which works on about `size` bytes of JSON. A small one runs on the event loop.

        `action` and `args` must be picklable, and `action` safe to run twice.
        """
        return action(*args) if size <= _INLINE_BYTES else await self.run_in_process(size, action, *args)

    async def run_in_process(self, size: int, action: Callable[[*Args], T], *args: *Args) -> T:
        """Like `run`, but always use another process. This is for work that can be slow however small it is."""
        large, memory_mb = size > _LARGE_BYTES, self._settings.max_job_memory_mb
        for _ in range(2):
            pool = self._pools.get(large) or self._start(large)
            try:
                return await asyncio.wrap_future(pool.submit(_run_with_memory_limit, partial(action, *args), memory_mb))
            except BrokenProcessPool:
                if self._pools.get(large) is pool:
                    del self._pools[large]
            except MemoryError:
                detail = f"Reading this needs more than the {memory_mb} MB of memory allowed."
                raise TooLargeError(detail, self._settings.limit("max_job_memory_mb")) from None
        raise UnavailableError("The process that reads large documents died twice, most likely for lack of memory.")

    def close(self) -> None:
        """Kill the processes, without waiting for what they are running."""
        for process in multiprocessing.active_children():
            process.kill()
        for pool in self._pools.values():
            pool.shutdown(cancel_futures=True)

    def _start(self, large: bool) -> ProcessPoolExecutor:
        context = multiprocessing.get_context("spawn")
        self._pools[large] = ProcessPoolExecutor(_PROCESSES_PER_POOL, context, _prepare_process, (large,))
        return self._pools[large]


def _prepare_process(large: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    if large:
        os.nice(10)
    # OpenBLAS takes its buffers on first use, and asks for ever if the memory limit refuses them.
    for solve in (np.linalg.solve, scipy.linalg.solve):
        solve(np.eye(3) + 1, np.eye(3))


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run_with_memory_limit(action: Callable[[], T], memory_mb: int) -> T:
    """Run `action`, which gets a MemoryError if it allocates more than `memory_mb`."""
    before = resource.getrlimit(resource.RLIMIT_DATA)
    in_use = getattr(psutil.Process().memory_info(), "data", 0)
    with suppress(ValueError, OSError):  # a lower limit is already in force, or the system has none
        resource.setrlimit(resource.RLIMIT_DATA, (in_use + memory_mb * 2**20, before[1]))
    gc.disable()  # parsing makes millions of objects and no cycles, and the collector would walk them over and over
    try:
        return action()
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)
        gc.enable()
