"""Long polls. One subscription serves them all; a waiting request holds no thread and no connection."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

import redis.asyncio
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff

from kingpost_schemas.http_errors import UnavailableError
from kingpost_store.doorbell import FINISHED_CHANNEL

T = TypeVar("T")

# Pub/sub may lose an announcement, so a waiter looks for itself this often.
REREAD_SECONDS = 2.0


class Waiting:
    def __init__(self, redis_url: str) -> None:
        self._url = redis_url
        self._bells: dict[str, set[asyncio.Event]] = {}
        self._closing = False

    async def listen(self) -> None:
        """Runs until it is cancelled, subscribing again whenever Redis comes back."""
        while True:
            client = redis.asyncio.Redis.from_url(
                self._url, socket_connect_timeout=2, health_check_interval=5, retry=Retry(NoBackoff(), 0)
            )
            with suppress(redis.RedisError, OSError):
                async with client, client.pubsub() as subscription:
                    await subscription.subscribe(FINISHED_CHANNEL)
                    while True:
                        message = await subscription.get_message(timeout=5)
                        if message and message["type"] == "message":
                            for bell in self._bells.get(message["data"].decode(errors="replace"), ()):
                                bell.set()
                        elif message and message["type"] == "subscribe":
                            self._ring_all()
            await asyncio.sleep(0.25)

    def close(self) -> None:
        """Ends every wait now, so that the process can stop."""
        self._closing = True
        self._ring_all()

    @contextmanager
    def watch(self, work_id: str) -> Iterator[asyncio.Event]:
        """Enter this before reading or creating the work, so that its end cannot slip between."""
        bell, bells = asyncio.Event(), self._bells.setdefault(work_id, set())
        bells.add(bell)
        try:
            yield bell
        finally:
            bells.remove(bell)
            if not bells:
                del self._bells[work_id]

    async def until(
        self,
        bell: asyncio.Event,
        seconds: float,
        state: T,
        ended: Callable[[T], object],
        read: Callable[[], Awaitable[T]],
    ) -> T:
        """Reads the state again whenever it may have changed, until it has ended or time is up."""
        deadline = time.monotonic() + seconds
        while not ended(state) and not self._closing and (left := deadline - time.monotonic()) > 0:
            timer = asyncio.get_running_loop().call_later(min(left, REREAD_SECONDS), bell.set)
            await bell.wait()
            timer.cancel()
            bell.clear()
            with suppress(UnavailableError):  # the last state known is still a true answer
                state = await read()
        return state

    def _ring_all(self) -> None:
        for bells in self._bells.values():
            for bell in bells:
                bell.set()
