"""Sends the deliveries that are due, many at once, from an event loop that no solver shares."""

import asyncio
import logging
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import timedelta
from typing import NamedTuple

import h11
from sqlalchemy import Connection

from kingpost_schemas.http_errors import UnavailableError
from kingpost_schemas.webhooks import DeliveryAttempt, DeliveryStatus
from kingpost_store import deliveries, destinations, keys, tenants
from kingpost_store.database import Database
from kingpost_store.deliveries import Delivery, Due
from kingpost_store.destinations import Network, RefusedDestinationError
from kingpost_store.doorbell import Doorbell
from kingpost_store.records import now
from kingpost_store.settings import Settings
from kingpost_store.tenants import Secrets
from kingpost_worker.webhooks import schedule, transport
from kingpost_worker.webhooks.signing import signed_headers

# A slow URL fills only its own share of the connections, and a slow host only its own.
MOST_PER_URL, MOST_PER_RECEIVER, MOST_IN_FLIGHT = 8, 32, 512
_POLL_SECONDS = 0.2
_LEASE_MARGIN_SECONDS = 3
logger = logging.getLogger(__name__)


class _Parcel(NamedTuple):
    delivery: Delivery
    secrets: Secrets
    allowed: tuple[Network, ...]


class _Answer(NamedTuple):
    status: int | None = None
    error: str | None = None
    retry_after: float = 0
    hopeless: bool = False


class Courier:
    def __init__(self, settings: Settings, database: Database, doorbell: Doorbell) -> None:
        self._settings, self._database, self._doorbell = settings, database, doorbell
        self._in_flight: dict[asyncio.Task[None], Delivery] = {}
        # Its own threads, so that a name that is slow to resolve holds up nothing else.
        self._resolvers = ThreadPoolExecutor(MOST_IN_FLIGHT)

    async def run(self, stop: threading.Event) -> None:
        """Returns once `stop` is set and the deliveries under way have ended."""
        while not stop.is_set():
            try:
                if await self._dispatch():
                    continue
            except UnavailableError:
                await asyncio.sleep(_POLL_SECONDS)
            except Exception:
                logger.exception("the courier failed, and will try again")
                await asyncio.sleep(1)
            if self._in_flight:
                await asyncio.wait(self._in_flight, timeout=_POLL_SECONDS, return_when=asyncio.FIRST_COMPLETED)
            else:
                await asyncio.sleep(_POLL_SECONDS)
        await asyncio.gather(*self._in_flight)

    async def _dispatch(self) -> bool:
        """Starts the due deliveries that there is room for. True if it started any."""
        urls = Counter(delivery.url for delivery in self._in_flight.values())
        receivers = Counter(delivery.receiver for delivery in self._in_flight.values())
        full_urls = [url for url, count in urls.items() if count >= MOST_PER_URL]
        full_receivers = [receiver for receiver, count in receivers.items() if count >= MOST_PER_RECEIVER]
        room = min(MOST_IN_FLIGHT - len(self._in_flight), 64)
        chosen: list[Due] = []
        for due in await asyncio.to_thread(self._database.read, deliveries.due, full_urls, full_receivers, room):
            if urls[due.url] < MOST_PER_URL and receivers[due.receiver] < MOST_PER_RECEIVER:
                urls[due.url] += 1
                receivers[due.receiver] += 1
                chosen.append(due)
        parcels = await asyncio.to_thread(self._database.write, self._claim, chosen) if chosen else []
        for parcel in parcels:
            task = asyncio.create_task(self._deliver(parcel))
            self._in_flight[task] = parcel.delivery
            task.add_done_callback(self._in_flight.pop)
        return bool(parcels)

    def _claim(self, connection: Connection, chosen: list[Due]) -> list[_Parcel]:
        lease = self._settings.webhook_timeout_seconds + _LEASE_MARGIN_SECONDS
        claimed = deliveries.claim(connection, [due.id for due in chosen], lease)
        secrets = {tenant: tenants.webhook_secrets(connection, tenant) for tenant in {item.tenant for item in claimed}}
        allowed = destinations.allowed_networks(self._settings, keys.none_exist(connection))
        return [_Parcel(delivery, secrets[delivery.tenant], allowed) for delivery in claimed]

    async def _deliver(self, parcel: _Parcel) -> None:
        at = now()
        answer = await self._send(parcel)
        attempt = DeliveryAttempt(
            at=at, seconds=(now() - at).total_seconds(), response_status=answer.status, error=answer.error
        )
        with suppress(UnavailableError):  # it falls due again when its lease ends
            await asyncio.to_thread(self._record, parcel.delivery, attempt, answer)

    async def _send(self, parcel: _Parcel) -> _Answer:
        delivery, timeout = parcel.delivery, self._settings.webhook_timeout_seconds
        try:
            async with asyncio.timeout(timeout):
                to = destinations.parse(delivery.url)
                addresses = await asyncio.get_running_loop().run_in_executor(
                    self._resolvers, destinations.checked_addresses, to.host, parcel.allowed, transport.resolve
                )
                headers = signed_headers(delivery.id, int(time.time()), delivery.payload, parcel.secrets)
                reply = await transport.post(to, addresses, headers, delivery.payload)
        except RefusedDestinationError as refusal:
            return _Answer(error=f"Not sent: {refusal}.", hopeless=True)
        except TimeoutError:
            return _Answer(error=f"No answer within {timeout:g} s.")
        except h11.ProtocolError:
            return _Answer(error="The answer is not HTTP.")
        except (OSError, ValueError) as error:
            return _Answer(error=f"No answer: {error}.")
        if 200 <= reply.status < 300:
            return _Answer(reply.status)
        why = "Redirects are not followed." if 300 <= reply.status < 400 else f"The receiver answered {reply.status}."
        return _Answer(reply.status, why, schedule.read_retry_after(reply.retry_after, now()), reply.status == 410)

    def _record(self, delivery: Delivery, attempt: DeliveryAttempt, answer: _Answer) -> None:
        pause = None
        if answer.error and not answer.hopeless:
            pause = schedule.pause_after(
                delivery.failures + 1, self._settings.webhook_retry_seconds, answer.retry_after
            )
        status: DeliveryStatus = "delivered" if not answer.error else "failed" if pause is None else "pending"
        due_at = None if pause is None else now() + timedelta(seconds=pause)
        self._database.write(deliveries.record, delivery, attempt, status, due_at)
        self._doorbell.count("delivery", status)
        fields = {"id": delivery.subject, "tenant": delivery.tenant, "delivery": delivery.id, "error": answer.error}
        logger.info("webhook %s", status, extra=fields)
