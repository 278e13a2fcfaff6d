"""Long polls. One subscription serves them all; a waiting request holds no thread and no connection."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import redis.asyncio
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff

from kingpost_store.broker import FINISHED_CHANNEL

# Pub/sub may lose an announcement, so a waiting request also reads the database this often.
_REREAD_SECONDS = 2.0


class LongPolls:
    """Wakes the requests that wait for work to end, when Redis announces that it has."""

    def __init__(self, redis_url: str) -> None:
        self._url = redis_url
        self._events: dict[str, set[asyncio.Event]] = {}
        self._closing = False

    async def listen(self) -> None:
        """Receive announcements until cancelled, subscribing again whenever Redis comes back."""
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
                            for event in self._events.get(message["data"].decode(errors="replace"), ()):
                                event.set()
                        elif message and message["type"] == "subscribe":
                            self._wake_all()
            await asyncio.sleep(0.25)

    def close(self) -> None:
        """End every wait now, so that the process can stop."""
        self._closing = True
        self._wake_all()

    @contextmanager
    def watch(self, work_id: str) -> Iterator[asyncio.Event]:
        """Yield an event that is set when the work ends. Enter before reading the work, so as not to miss its end."""
        event, events = asyncio.Event(), self._events.setdefault(work_id, set())
        events.add(event)
        try:
            yield event
        finally:
            events.remove(event)
            if not events:
                del self._events[work_id]

    async def wait(self, event: asyncio.Event, deadline: float) -> bool:
        """Sleep until the watched work may have changed, and return True.

        Return False at once if `deadline`, on the monotonic clock, has passed or the process is stopping.
        """
        seconds_left = deadline - time.monotonic()
        if self._closing or seconds_left <= 0:
            return False
        timer = asyncio.get_running_loop().call_later(min(seconds_left, _REREAD_SECONDS), event.set)
        await event.wait()
        timer.cancel()
        event.clear()
        return True

    def _wake_all(self) -> None:
        for events in self._events.values():
            for event in events:
                event.set()
