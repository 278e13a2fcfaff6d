"""What one API process keeps between requests."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Concatenate, ParamSpec, TypeVar

from fastapi import Request
from sqlalchemy import Connection

from kingpost_service.runtime.authentication import Gate
from kingpost_service.runtime.long_polls import Waiting
from kingpost_service.runtime.process_pool import ProcessPool
from kingpost_service.runtime.work_queue import Intake
from kingpost_store.database import POOL_SIZE, Database
from kingpost_store.doorbell import Doorbell
from kingpost_store.settings import Settings

P = ParamSpec("P")
T = TypeVar("T")


class Resources:
    """Nothing connects until it is first used. `loopback` says that the API listens on this machine only."""

    def __init__(self, settings: Settings, *, loopback: bool) -> None:
        self.settings = settings
        self.database = Database(settings.database_url)
        self.doorbell = Doorbell(settings.redis_url)
        self.gate = Gate(settings, self.database, loopback)
        self.intake = Intake(settings, self.database, self.doorbell)
        self.waiting = Waiting(settings.redis_url)
        self.process_pool = ProcessPool(settings)
        self._threads = ThreadPoolExecutor(POOL_SIZE)

    async def read(self, query: Callable[Concatenate[Connection, P], T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        return await self.in_thread(partial(self.database.read, query, *args, **kwargs))

    async def write(self, change: Callable[Concatenate[Connection, P], T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        return await self.in_thread(partial(self.database.write, change, *args, **kwargs))

    async def in_thread(self, action: Callable[[], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._threads, action)

    def close(self) -> None:
        self.process_pool.close()
        self._threads.shutdown(wait=False, cancel_futures=True)
        self.database.close()
        self.doorbell.close()


def resources_of(request: Request) -> Resources:
    resources: Resources = request.app.state.resources
    return resources
