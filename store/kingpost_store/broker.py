"""Redis, which carries tasks to workers, wakes long polls and keeps counters. Nothing in it is needed to recover."""

import base64
import bisect
import logging
import socket
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any, Literal
from urllib.parse import urlsplit

import orjson
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from kingpost_schemas.http_errors import UnavailableError
from kingpost_store.records import Lane, Work, now
from kingpost_store.settings import SetupError

TASK_NAME = "kingpost.run"
FINISHED_CHANNEL = "kingpost:finished"
SOLVE_BUCKETS = (0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, 300, 1800, float("inf"))
# A worker reports every second which lanes it consumes and that it reaches the database. A report lasts this long.
PRESENCE_SECONDS = 4

Counters = dict[tuple[str, ...], float]

_SENT_AT_HEADER = "rung_at"
_COUNTERS = "kingpost:counters"
_TIMEOUT_SECONDS = 1.0
_PAUSE_AFTER_TIMEOUT = 3.0
logger = logging.getLogger(__name__)


def queue_name(lane: Lane) -> str:
    """Return the name of a lane's Celery queue."""
    return f"kingpost.{lane}"


def worker_name(pid: int) -> str:
    """Return the name under which the worker with this process id reports its presence."""
    return f"{socket.gethostname()}:{pid}"


def celery_message(work: Work) -> bytes:
    """Return a task in Celery's message protocol 2, as its Redis transport stores it. Its only argument is the id.

    `send_task` writes the same at many times the cost, and one round trip a message.
    """
    tag, sent_at = str(uuid.uuid4()), work.enqueued_at or now()
    route = {"exchange": "", "routing_key": queue_name(work.lane)}
    return orjson.dumps(
        {
            "body": base64.b64encode(orjson.dumps([[work.id], {}, {}])).decode(),
            "content-encoding": "utf-8",
            "content-type": "application/json",
            "headers": {"lang": "py", "task": TASK_NAME, "id": tag, _SENT_AT_HEADER: sent_at.timestamp()},
            "properties": {"body_encoding": "base64", "delivery_tag": tag, "delivery_info": route, "priority": 0},
        }
    )


class Broker:
    """A connection to Redis.

    Methods that write never fail, since the sweeper and the long polls' timers make up for a lost message. Methods that
    read raise UnavailableError while Redis is down.
    """

    def __init__(self, url: str) -> None:
        if not url.startswith(("redis://", "rediss://")):
            raise SetupError("Set KINGPOST_REDIS_URL to redis://HOST:PORT/NUMBER, or rediss:// for TLS.")
        try:
            self._redis: Any = redis.Redis.from_url(
                url,
                socket_timeout=_TIMEOUT_SECONDS,
                socket_connect_timeout=_TIMEOUT_SECONDS,
                retry=Retry(NoBackoff(), 1, (redis.ConnectionError,)),
            )
            pool = self._redis.connection_pool
            pool.connection_class(**pool.connection_kwargs)  # refuses an unknown option, without connecting
            int(urlsplit(url).path.strip("/") or 0)
        except (ValueError, TypeError) as error:
            raise SetupError(f"KINGPOST_REDIS_URL cannot be read: {error}.") from None
        self._paused_until = 0.0

    def publish(self, changed: Sequence[Work]) -> None:
        """Send a task for each row that is queued, and announce and count each that has ended. Call after a commit."""
        pipeline = self._redis.pipeline(transaction=False)
        for work in changed:
            if work.enqueued_at:
                pipeline.lpush(queue_name(work.lane), celery_message(work))
            elif work.finished_at:
                pipeline.publish(FINISHED_CHANNEL, work.id)
                pipeline.hincrby(_COUNTERS, f"finished:{work.kind}:{work.status}:{work.error_code}")
                if work.kind == "study":
                    pipeline.hincrby(_COUNTERS, "variants", orjson.loads(work.details)["progress"]["done"])
                elif work.started_at and work.status == "succeeded":
                    seconds = (work.finished_at - work.started_at).total_seconds()
                    pipeline.hincrby(_COUNTERS, f"solved:{work.lane}:{bisect.bisect_left(SOLVE_BUCKETS, seconds)}")
                    pipeline.hincrbyfloat(_COUNTERS, f"solve_seconds:{work.lane}", seconds)
        self._send(pipeline)
        for work in changed:
            code = {"code": work.error_code} if work.error else {}
            logger.info("%s %s", work.kind, work.status, extra=work.log_fields() | code)

    def increment(self, *name: str) -> None:
        """Add one to the counter whose name has these parts."""
        self._send(self._redis.pipeline(transaction=False).hincrby(_COUNTERS, ":".join(name)))

    def counters(self) -> Counters:
        """Return every counter, by the parts of its name."""
        with self._connection() as client:
            return {tuple(name.decode().split(":")): float(value) for name, value in client.hgetall(_COUNTERS).items()}

    def consumed_until(self, lane: Lane) -> datetime:
        """Return a time before which every message sent to a lane has left its queue, which is first in, first out."""
        with self._connection() as client:
            oldest = client.lindex(queue_name(lane), -1)
        try:
            return datetime.fromtimestamp(orjson.loads(oldest)["headers"][_SENT_AT_HEADER], UTC)
        except (ValueError, KeyError, TypeError):  # an empty queue, or a message that is not ours
            return now()

    def report_presence(self, at: Lane | Literal["database"], worker: str) -> None:
        """Record that a worker is consuming a lane, or that it reaches the database."""
        key, moment = f"kingpost:workers:{at}", time.time()
        pipeline = self._redis.pipeline(transaction=False)
        self._send(pipeline.zadd(key, {worker: moment}).zremrangebyscore(key, 0, moment - PRESENCE_SECONDS))

    def report_absence(self, lane: Lane, worker: str) -> None:
        """Record that a worker has stopped consuming a lane."""
        self._send(self._redis.pipeline(transaction=False).zrem(f"kingpost:workers:{lane}", worker))

    def workers(self, lane: Lane) -> set[str]:
        """Return the names of the workers that are consuming a lane, and can reach the database to claim its work."""
        with self._connection() as client:
            consuming, connected = (
                client.zrangebyscore(f"kingpost:workers:{at}", time.time() - PRESENCE_SECONDS, "+inf")
                for at in (lane, "database")
            )
        return {name.decode() for name in consuming if name in connected}

    def close(self) -> None:
        """Close the connections to Redis."""
        self._redis.close()

    def _send(self, pipeline: Any) -> None:
        try:
            with self._connection():
                pipeline.execute()
        except UnavailableError as error:
            logger.warning("Redis did not take a message", extra={"cause": str(error.__cause__ or "it is hanging")})

    @contextmanager
    def _connection(self) -> Iterator[Any]:
        unavailable = UnavailableError("Redis is not answering.")
        if time.monotonic() < self._paused_until:
            raise unavailable
        try:
            yield self._redis
        except redis.RedisError as error:
            if isinstance(error, redis.TimeoutError):  # a hung server must not cost every caller a timeout
                self._paused_until = time.monotonic() + _PAUSE_AFTER_TIMEOUT
            raise unavailable from error
