"""The API's socket, and the rule on where it may be. Light to import, so that a launcher can bind it early."""

import errno
import socket
from contextlib import suppress
from ipaddress import ip_address

from kingpost_schemas.http_errors import UnavailableError
from kingpost_store import keys
from kingpost_store.database import Database
from kingpost_store.settings import SetupError


def is_loopback(host: str) -> bool:
    """Return whether a host name or address means this machine only."""
    try:
        return host.lower() == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def bind(host: str, port: int) -> socket.socket:
    """Take the port, without listening on it yet."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except (OSError, OverflowError) as error:
        listener.close()
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise SetupError(f"Port {port} is in use; stop what is using it, or choose another with --port.") from None
        raise SetupError(f"Cannot listen on {host}, port {port}: {error}.") from None
    return listener


def require_keys_unless_loopback(host: str, database: Database) -> None:
    """Refuse to listen beyond this machine while there are no API keys.

    A database that is down passes, since off loopback nobody is let in without a key in any case.
    """
    with suppress(UnavailableError):
        if not is_loopback(host) and database.read(keys.none_exist):
            raise SetupError(f"Will not listen on {host} without API keys; run `kingpost keys create` first.")


def url_of(listener: socket.socket) -> str:
    """Return the URL at which this machine reaches a bound socket."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
