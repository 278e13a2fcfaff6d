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
from kingpost_store.broker import Broker
from kingpost_store.database import Database
from kingpost_store.deliveries import Delivery, Due
from kingpost_store.destinations import Network, RefusedDestinationError
from kingpost_store.records import now
from kingpost_store.settings import Settings
from kingpost_store.tenants import Secrets
from kingpost_worker.webhooks import schedule, transport
from kingpost_worker.webhooks.signing import signed_headers

# A slow URL fills only its own share of the connections, and a slow host only its own.
MAX_PER_URL, MAX_PER_RECEIVER, MAX_IN_FLIGHT = 8, 32, 512
_POLL_SECONDS = 0.2
_LEASE_MARGIN_SECONDS = 3
logger = logging.getLogger(__name__)


class _Outgoing(NamedTuple):
    delivery: Delivery
    secrets: Secrets
    allowed: tuple[Network, ...]


class _SendResult(NamedTuple):
    status: int | None = None
    error: str | None = None
    retry_after: float = 0
    permanent: bool = False


class WebhookSender:
    """Claims due deliveries, posts them, and records each attempt."""

    def __init__(self, settings: Settings, database: Database, broker: Broker) -> None:
        self._settings, self._database, self._broker = settings, database, broker
        self._in_flight: dict[asyncio.Task[None], Delivery] = {}
        # Its own threads, so that a name that is slow to resolve holds up nothing else.
        self._resolvers = ThreadPoolExecutor(MAX_IN_FLIGHT)

    async def run(self, stop: threading.Event) -> None:
        """Send deliveries until `stop` is set, then wait for those under way."""
        while not stop.is_set():
            try:
                if await self._dispatch():
                    continue
            except UnavailableError:
                await asyncio.sleep(_POLL_SECONDS)
            except Exception:
                logger.exception("the webhook sender failed, and will try again")
                await asyncio.sleep(1)
            if self._in_flight:
                await asyncio.wait(self._in_flight, timeout=_POLL_SECONDS, return_when=asyncio.FIRST_COMPLETED)
            else:
                await asyncio.sleep(_POLL_SECONDS)
        await asyncio.gather(*self._in_flight)

    async def _dispatch(self) -> bool:
        """Start the due deliveries that there is room for. Return whether any were started."""
        urls = Counter(delivery.url for delivery in self._in_flight.values())
        receivers = Counter(delivery.receiver for delivery in self._in_flight.values())
        full_urls = [url for url, count in urls.items() if count >= MAX_PER_URL]
        full_receivers = [receiver for receiver, count in receivers.items() if count >= MAX_PER_RECEIVER]
        room = min(MAX_IN_FLIGHT - len(self._in_flight), 64)
        chosen: list[Due] = []
        for due in await asyncio.to_thread(self._database.read, deliveries.find_due, full_urls, full_receivers, room):
            if urls[due.url] < MAX_PER_URL and receivers[due.receiver] < MAX_PER_RECEIVER:
                urls[due.url] += 1
                receivers[due.receiver] += 1
                chosen.append(due)
        claimed = await asyncio.to_thread(self._database.write, self._claim, chosen) if chosen else []
        for outgoing in claimed:
            task = asyncio.create_task(self._deliver(outgoing))
            self._in_flight[task] = outgoing.delivery
            task.add_done_callback(self._in_flight.pop)
        return bool(claimed)

    def _claim(self, connection: Connection, chosen: list[Due]) -> list[_Outgoing]:
        lease = self._settings.webhook_timeout_seconds + _LEASE_MARGIN_SECONDS
        claimed = deliveries.claim(connection, [due.id for due in chosen], lease)
        secrets = {tenant: tenants.webhook_secrets(connection, tenant) for tenant in {item.tenant for item in claimed}}
        allowed = destinations.allowed_networks(self._settings, keys.none_exist(connection))
        return [_Outgoing(delivery, secrets[delivery.tenant], allowed) for delivery in claimed]

    async def _deliver(self, outgoing: _Outgoing) -> None:
        at = now()
        result = await self._send(outgoing)
        seconds = (now() - at).total_seconds()
        attempt = DeliveryAttempt(at=at, seconds=seconds, response_status=result.status, error=result.error)
        with suppress(UnavailableError):  # it falls due again when its lease ends
            await asyncio.to_thread(self._record, outgoing.delivery, attempt, result)

    async def _send(self, outgoing: _Outgoing) -> _SendResult:
        delivery, timeout = outgoing.delivery, self._settings.webhook_timeout_seconds
        try:
            async with asyncio.timeout(timeout):
                to = destinations.parse(delivery.url)
                addresses = await asyncio.get_running_loop().run_in_executor(
                    self._resolvers, destinations.checked_addresses, to.host, outgoing.allowed, transport.resolve
                )
                headers = signed_headers(delivery.id, int(time.time()), delivery.payload, outgoing.secrets)
                status, retry_after = await transport.post(to, addresses, headers, delivery.payload)
        except RefusedDestinationError as refusal:
            return _SendResult(error=f"Not sent: {refusal}.", permanent=True)
        except TimeoutError:
            return _SendResult(error=f"No answer within {timeout:g} s.")
        except h11.ProtocolError:
            return _SendResult(error="The answer is not HTTP.")
        except (OSError, ValueError) as error:
            return _SendResult(error=f"No answer: {error}.")
        if 200 <= status < 300:
            return _SendResult(status)
        why = "Redirects are not followed." if 300 <= status < 400 else f"The receiver answered {status}."
        return _SendResult(status, why, schedule.read_retry_after(retry_after, now()), status == 410)

    def _record(self, delivery: Delivery, attempt: DeliveryAttempt, result: _SendResult) -> None:
        status: DeliveryStatus = "failed" if result.error else "delivered"
        due_at = None
        if result.error and not result.permanent:
            first_pause = self._settings.webhook_retry_seconds
            if (pause := schedule.pause_after(delivery.failures + 1, first_pause, result.retry_after)) is not None:
                status, due_at = "pending", now() + timedelta(seconds=pause)
        self._database.write(deliveries.record, delivery, attempt, status, due_at)
        self._broker.increment("delivery", status)
        fields = {"id": delivery.subject, "tenant": delivery.tenant, "delivery": delivery.id, "error": result.error}
        logger.info("webhook %s", status, extra=fields)
