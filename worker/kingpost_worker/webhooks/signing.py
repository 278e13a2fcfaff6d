"""The Standard Webhooks headers."""

import base64
import hmac

from kingpost_store.tenants import Secrets


def signed_headers(message_id: str, timestamp: int, payload: bytes, secrets: Secrets) -> dict[str, str]:
    """Return the headers that sign an event. During a rotation they hold two signatures, and either will do."""
    content = f"{message_id}.{timestamp}.".encode() + payload
    keys = [base64.b64decode(secret.removeprefix("whsec_")) for secret in (secrets.current, secrets.previous) if secret]
    signatures = [f"v1,{base64.b64encode(hmac.digest(key, content, 'sha256')).decode()}" for key in keys]
    return {"webhook-id": message_id, "webhook-timestamp": str(timestamp), "webhook-signature": " ".join(signatures)}
