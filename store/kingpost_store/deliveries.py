"""Webhook events as rows with a due time. Claiming one moves that time ahead, which serves as its lease."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import orjson
from sqlalchemy import Connection, insert, select, update

from kingpost_schemas.webhooks import DeliveryAttempt, DeliveryStatus
from kingpost_store.records import Work, new_id, now, to_json
from kingpost_store.sql_tables import deliveries, delivery_attempts


class Delivery(NamedTuple):
    """A row of the `deliveries` table."""

    id: str
    tenant: str
    subject: str
    type: str
    url: str
    receiver: str
    payload: bytes
    status: DeliveryStatus
    attempt: int
    failures: int
    created_at: datetime
    due_at: datetime | None


class Due(NamedTuple):
    """Enough of a delivery to decide whether there is room to send it."""

    id: str
    url: str
    receiver: str


_COLUMNS = deliveries.c[Delivery._fields]
_INSERT = insert(deliveries)


def create_for(connection: Connection, ended: Work) -> None:
    """Record the event for work that has just ended, if it has a webhook. The event's body never changes."""
    if not (url := ended.webhook_url):
        return
    data = ended.describe()
    if ended.error:  # a large mechanism's motion would outgrow what receivers accept
        data["error"] = {"code": ended.error_code, "detail": orjson.loads(ended.error)["detail"], "errors": []}
    event_type, at = f"{ended.kind}.{ended.status}", now()
    payload = to_json({"type": event_type, "timestamp": ended.finished_at, "data": data})
    receiver = urlsplit(url).netloc.lower()
    row = Delivery(new_id("msg"), ended.tenant, ended.id, event_type, url, receiver, payload, "pending", 0, 0, at, at)
    connection.execute(_INSERT, row._asdict())


def find_due(
    connection: Connection, busy_urls: Collection[str], busy_receivers: Collection[str], limit: int
) -> list[Due]:
    """Return the deliveries that are due, oldest first, except those to busy URLs and receivers."""
    waiting = select(*deliveries.c[Due._fields]).where(
        deliveries.c.due_at <= now(), deliveries.c.url.not_in(busy_urls), deliveries.c.receiver.not_in(busy_receivers)
    )
    return [Due(*row) for row in connection.execute(waiting.order_by(deliveries.c.due_at).limit(limit))]


def claim(connection: Connection, ids: Sequence[str], lease_seconds: float) -> list[Delivery]:
    """Lease the deliveries that no other sender has. If this sender dies, they fall due again."""
    still_due = deliveries.c.due_at <= now()
    free = select(deliveries.c.id).where(deliveries.c.id.in_(ids), still_due).with_for_update(skip_locked=True)
    taking = update(deliveries).where(deliveries.c.id.in_(free), still_due).returning(*_COLUMNS)
    changes = {"attempt": deliveries.c.attempt + 1, "due_at": now() + timedelta(seconds=lease_seconds)}
    return [Delivery(*row) for row in connection.execute(taking.values(changes))]


def record(
    connection: Connection, held: Delivery, attempt: DeliveryAttempt, status: DeliveryStatus, due_at: datetime | None
) -> None:
    """Log an attempt, and set the delivery's status and due time unless a later attempt has been claimed since."""
    this = deliveries.c.id == held.id
    failures = held.failures if status == "delivered" else held.failures + 1
    changes = {"status": status, "due_at": due_at, "failures": failures}
    connection.execute(update(deliveries).where(this, deliveries.c.attempt == held.attempt).values(changes))
    if connection.scalar(select(deliveries.c.id).where(this).with_for_update()):
        connection.execute(insert(delivery_attempts), {"delivery_id": held.id, "attempt": held.attempt, **attempt})


def redeliver(connection: Connection, delivery_id: str) -> None:
    """Make a delivery due now, with a fresh schedule. An attempt that is under way can no longer change it."""
    changes = {"status": "pending", "due_at": now(), "failures": 0, "attempt": deliveries.c.attempt + 1}
    connection.execute(update(deliveries).where(deliveries.c.id == delivery_id).values(changes))


def describe(connection: Connection, found: Sequence[Delivery]) -> list[dict[str, Any]]:
    """Return each delivery as the API shows it, with its attempts."""
    log = delivery_attempts.c
    entries = select(log.delivery_id, log.at, log.seconds, log.response_status, log.error).order_by(log.attempt)
    attempts = defaultdict(list)
    for row in connection.execute(entries.where(log.delivery_id.in_([item.id for item in found]))).mappings():
        attempts[row["delivery_id"]].append({key: row[key] for key in DeliveryAttempt.__annotations__})
    return [
        {key: getattr(item, key) for key in ("id", "subject", "type", "url", "status", "created_at")}
        | {"next_attempt_at": item.due_at, "attempts": attempts[item.id]}
        for item in found
    ]
