"""What an API key can be allowed to do. Each route needs exactly one scope, and no scope implies another."""

SCOPES = {
    "read": "see work and its results",
    "write": "submit, cancel and delete work",
    "webhooks": "see and rotate the signing secret, see deliveries and redeliver them",
    "metrics": "read /metrics, which covers every tenant",
}
DEFAULT_SCOPES = ("read", "write", "webhooks")
# Whose work it is while the service has no keys, and whose a key is unless it says otherwise.
DEFAULT_TENANT = "default"
