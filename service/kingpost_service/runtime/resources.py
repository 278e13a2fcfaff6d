"""What one API process keeps between requests."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Concatenate, ParamSpec, TypeVar

from fastapi import Request
from sqlalchemy import Connection

from kingpost_service.runtime.authentication import Authenticator
from kingpost_service.runtime.long_polls import LongPolls
from kingpost_service.runtime.process_pool import ProcessPool
from kingpost_service.runtime.work_queue import WorkQueue
from kingpost_store.broker import Broker
from kingpost_store.database import POOL_SIZE, Database
from kingpost_store.settings import Settings

P = ParamSpec("P")
T = TypeVar("T")


class Resources:
    """The connections, caches and pools of one API process.

    Nothing connects until it is first used. `loopback` says that the API listens on this machine only.
    """

    def __init__(self, settings: Settings, *, loopback: bool) -> None:
        self.settings = settings
        self.database = Database(settings.database_url)
        self.broker = Broker(settings.redis_url)
        self.authenticator = Authenticator(settings, self.database, loopback)
        self.work_queue = WorkQueue(settings, self.database, self.broker)
        self.long_polls = LongPolls(settings.redis_url)
        self.process_pool = ProcessPool(settings)
        self._threads = ThreadPoolExecutor(POOL_SIZE)

    async def read(self, query: Callable[Concatenate[Connection, P], T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Run `Database.read` in a thread."""
        return await self.in_thread(self.database.read, query, *args, **kwargs)

    async def write(self, change: Callable[Concatenate[Connection, P], T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Run `Database.write` in a thread."""
        return await self.in_thread(self.database.write, change, *args, **kwargs)

    async def in_thread(self, action: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """Run a blocking function in one of the threads, of which there is one for each database connection."""
        return await asyncio.get_running_loop().run_in_executor(self._threads, partial(action, *args, **kwargs))

    async def iterate_in_thread(self, pieces: Iterator[bytes]) -> AsyncIterator[bytes]:
        """Yield from a blocking iterator, computing each piece in a thread."""
        while (piece := await self.in_thread(partial(next, pieces, None))) is not None:
            yield piece

    def close(self) -> None:
        """Stop the pools and close the connections."""
        self.process_pool.close()
        self._threads.shutdown(wait=False, cancel_futures=True)
        self.database.close()
        self.broker.close()


def resources_of(request: Request) -> Resources:
    """Return the resources of the application that received a request."""
    resources: Resources = request.app.state.resources
    return resources
