"""Tenants and their webhook secrets. A tenant comes into being when it first needs a row."""

import base64
import secrets
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import Connection, select, text, update

from kingpost_store.records import now
from kingpost_store.sql_tables import tenants

_CREATE = text("INSERT INTO tenants (id, webhook_secret) VALUES (:id, :secret) ON CONFLICT DO NOTHING")


class Secrets(NamedTuple):
    """The current secret, and the previous one for as long as it still signs."""

    current: str
    previous: str | None = None
    previous_expires_at: datetime | None = None


def _new_secret() -> str:
    return "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()


def ensure(connection: Connection, tenant: str) -> None:
    """Create the tenant, with a webhook secret, unless it exists."""
    connection.execute(_CREATE, {"id": tenant, "secret": _new_secret()})


def webhook_secrets(connection: Connection, tenant: str) -> Secrets:
    """Return the secrets that sign a tenant's events, creating the tenant if need be."""
    row = connection.execute(select(tenants).where(tenants.c.id == tenant)).first()
    if row is None:
        ensure(connection, tenant)
        return webhook_secrets(connection, tenant)
    if row.previous_expires_at and row.previous_expires_at > now():
        return Secrets(row.webhook_secret, row.previous_secret, row.previous_expires_at)
    return Secrets(row.webhook_secret)


def rotate_secret(connection: Connection, tenant: str, overlap_seconds: float) -> Secrets:
    """Give the tenant a new secret. The old one goes on signing beside it for `overlap_seconds`."""
    ensure(connection, tenant)
    changes = {
        "webhook_secret": _new_secret(),
        "previous_secret": tenants.c.webhook_secret,
        "previous_expires_at": now() + timedelta(seconds=overlap_seconds),
    }
    connection.execute(update(tenants).where(tenants.c.id == tenant).values(changes))
    return webhook_secrets(connection, tenant)
