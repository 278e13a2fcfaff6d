"""Who is calling, whether they may, and whether they are calling too often."""

import asyncio
import re
import time
from collections.abc import Mapping
from typing import NamedTuple

from sqlalchemy import Connection

from kingpost_schemas.access import DEFAULT_TENANT, SCOPES, STUDENT_SCOPE
from kingpost_schemas.http_errors import ForbiddenError, RateLimitedError, UnauthorizedError
from kingpost_service.runtime.sockets import is_loopback
from kingpost_store import keys
from kingpost_store.database import Database
from kingpost_store.settings import Settings

_HOST = re.compile(r"(?:\[(.+)\]|([^:]+))(?::\d+)?")
_SAFE_METHODS = ("GET", "HEAD", "OPTIONS")


class Identity(NamedTuple):
    """Whom a request acts for. `keyless` means that the service has no API keys, and the caller is local."""

    tenant: str
    scopes: tuple[str, ...]
    keyless: bool = False
    student: str | None = None


_LOCAL_USER = Identity(DEFAULT_TENANT, tuple(SCOPES), keyless=True)


class Authenticator:
    """Checks each request's API key, scope and rate. It caches keys briefly."""

    def __init__(self, settings: Settings, database: Database, loopback: bool) -> None:
        self._settings, self._database, self._loopback = settings, database, loopback
        self._known: dict[str | None, tuple[Identity, float]] = {}
        self._buckets: dict[str, tuple[float, float]] = {}

    async def authorize(self, method: str, headers: Mapping[str, str], scope: str) -> Identity:
        """Return the caller's identity, or raise the error for a 401, 403 or 429."""
        if (authorization := headers.get("authorization")) is not None:
            scheme, _, token = authorization.strip().partition(" ")
            token = token.strip() if scheme.lower() == "bearer" else "not a key"
            identity = await self._cached_identity(token)
            if identity is None:
                raise UnauthorizedError("The API key is unknown or revoked. Send it as `Authorization: Bearer KEY`.")
        else:
            identity = await self._cached_identity(None) if self._loopback else None
            if identity is None:
                raise UnauthorizedError("This service needs an API key, sent as `Authorization: Bearer KEY`.")
            self._require_local(method, headers)
        self._apply_rate_limit(identity.tenant)
        if scope not in identity.scopes:
            raise ForbiddenError(f"This needs a key with the scope '{scope}'.")
        if scope == STUDENT_SCOPE and identity.student is None and "teach" not in identity.scopes:
            raise ForbiddenError("A key that submits must be one student's, or also have the scope 'teach'.")
        return identity

    async def _cached_identity(self, token: str | None) -> Identity | None:
        """Look up a key, or with None the local user. Only successes are cached, so that wrong keys take no memory."""
        asked_at = time.monotonic()
        if (known := self._known.get(token)) and asked_at < known[1]:
            return known[0]
        if identity := await asyncio.to_thread(self._database.read, _look_up, token):
            self._known[token] = identity, asked_at + keys.CACHE_SECONDS
        return identity

    def _require_local(self, method: str, headers: Mapping[str, str]) -> None:
        """Refuse other sites' pages, which can reach loopback by DNS rebinding or with a plain form."""
        host = headers.get("host", "")
        match = _HOST.fullmatch(host)
        if not match or not is_loopback(match[1] or match[2]) or "forwarded" in headers or "x-forwarded-for" in headers:
            raise ForbiddenError(
                "Without API keys this service answers only as localhost, and not through a proxy; "
                "create one with `kingpost keys create`."
            )
        origin, trusted = headers.get("origin"), self._settings.cors_origins
        if method not in _SAFE_METHODS and origin not in (None, f"http://{host}", *trusted):
            raise ForbiddenError(
                "Without API keys this service takes no writes from other sites' pages, "
                "unless KINGPOST_CORS_ORIGINS lists the site by name."
            )

    def _apply_rate_limit(self, tenant: str) -> None:
        """Take a token from the tenant's bucket, which holds one second's worth."""
        rate, moment = self._settings.max_requests_per_second, time.monotonic()
        tokens, then = self._buckets.get(tenant, (float("inf"), moment))
        tokens = min(max(rate, 1), tokens + (moment - then) * rate)
        if tokens < 1:
            detail = f"This tenant is past its limit of {rate:g} requests a second."
            raise RateLimitedError(detail, self._settings.limit("max_requests_per_second"))
        self._buckets[tenant] = tokens - 1, moment


def _look_up(connection: Connection, token: str | None) -> Identity | None:
    if token is None:
        return _LOCAL_USER if keys.none_exist(connection) else None
    key = keys.authenticate(connection, token)
    return Identity(key.tenant, key.scopes, student=key.student) if key else None
