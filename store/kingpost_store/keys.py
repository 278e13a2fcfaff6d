"""API keys. Only a digest is stored; 256 random bits need no slow hash."""

import hashlib
import hmac
import re
import secrets
from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, func, insert, select, update

from kingpost_store import tenants
from kingpost_store.records import now
from kingpost_store.sql_tables import api_keys

# How long an API process trusts what it last read about keys.
CACHE_SECONDS = 0.5

_TOKEN = re.compile(r"(kp_[0-9a-f]{12})_[0-9a-f]{64}")


class Key(NamedTuple):
    """A key without its secret. `id` is the start of the token."""

    id: str
    tenant: str
    name: str
    scopes: tuple[str, ...]
    created_at: datetime
    revoked_at: datetime | None
    student: str | None


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def _key(row: Row[Any]) -> Key:
    return Key(row.id, row.tenant, row.name, tuple(row.scopes.split()), row.created_at, row.revoked_at, row.student)


def create(
    connection: Connection, tenant: str, name: str, scopes: Collection[str], student: str | None = None
) -> tuple[Key, str]:
    """Create a key. Return it and its token, which is not stored and cannot be had again."""
    key = Key(f"kp_{secrets.token_hex(6)}", tenant, name, tuple(dict.fromkeys(scopes)), now(), None, student)
    token = f"{key.id}_{secrets.token_hex(32)}"
    tenants.ensure(connection, tenant)
    connection.execute(insert(api_keys), key._asdict() | {"scopes": " ".join(key.scopes), "digest": _digest(token)})
    return key, token


def authenticate(connection: Connection, token: str) -> Key | None:
    """Return the key that a token belongs to, or None if it is unknown or revoked."""
    if not (match := _TOKEN.fullmatch(token)):
        return None
    row = connection.execute(select(api_keys).where(api_keys.c.id == match[1])).first()
    return _key(row) if row and not row.revoked_at and hmac.compare_digest(row.digest, _digest(token)) else None


def list_all(connection: Connection) -> list[Key]:
    """Return the keys of every tenant, oldest first, revoked ones included."""
    return [_key(row) for row in connection.execute(select(api_keys).order_by(api_keys.c.created_at))]


def revoke(connection: Connection, key_id: str) -> bool:
    """Revoke a key. Return False if there is no such key."""
    revoked_at = func.coalesce(api_keys.c.revoked_at, now())
    revoking = update(api_keys).where(api_keys.c.id == key_id).values(revoked_at=revoked_at)
    return connection.execute(revoking).rowcount > 0


def none_exist(connection: Connection) -> bool:
    """Return whether no key was ever made. Revoked keys count, so revoking the last one does not open the service."""
    return connection.scalar(select(api_keys.c.id).limit(1)) is None
