"""Checking that a webhook came from the service, as Standard Webhooks prescribes."""

import base64
import hmac
import json
import re
import time
from collections.abc import Iterable
from typing import Any, Protocol

from kingpost.api_client.errors import InvalidWebhookError

_NEEDED = ("webhook-id", "webhook-timestamp", "webhook-signature")


class Headers(Protocol):
    """A dict, or the headers of any web framework."""

    def items(self) -> Iterable[tuple[str, str]]:
        """Return the name and value of each header."""


def verify_webhook(body: bytes, headers: Headers, secret: str, *, tolerance: float = 300) -> dict[str, Any]:
    """Return the event, if `body`, exactly as received, was signed with `secret` within `tolerance` seconds of now."""
    if not (key := base64.b64decode(secret.strip().removeprefix("whsec_"), validate=True)):
        raise ValueError("The secret is empty, so anyone could sign with it.")
    given = {name.lower(): value for name, value in headers.items()}
    if missing := [name for name in _NEEDED if name not in given]:
        raise InvalidWebhookError(f"The request has no {missing[0]} header.")
    event_id, timestamp, signatures = (given[name] for name in _NEEDED)
    if not re.fullmatch(r"[0-9]{1,12}", timestamp) or abs(time.time() - int(timestamp)) > tolerance:
        raise InvalidWebhookError(f"The event's timestamp is not within {tolerance:g} s of this machine's clock.")
    signed = f"{event_id}.{timestamp}.".encode(errors="replace") + body
    expected = b"v1," + base64.b64encode(hmac.digest(key, signed, "sha256"))
    if not any(hmac.compare_digest(expected, signature) for signature in signatures.encode(errors="replace").split()):
        raise InvalidWebhookError("No signature matches; check the secret, and pass the body exactly as it came.")
    event: dict[str, Any] = json.loads(body)
    return event
