"""Where a webhook may go. The API checks what a URL shows, and the sender checks what its host resolves to."""

import re
import socket
from collections.abc import Callable, Iterable, Sequence
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network
from typing import NamedTuple
from urllib.parse import urlsplit

from kingpost_store.settings import Settings

Address = IPv4Address | IPv6Address
Network = IPv4Network | IPv6Network
Resolver = Callable[[str], Iterable[str]]

LOOPBACK = (ip_network("127.0.0.0/8"), ip_network("::1/128"))
_NAT64 = ip_network("64:ff9b::/96")
_GLOBAL_UNICAST = ip_network("2000::/3")
# Not every Python that we run on knows these as special. The last is a cloud's internal services.
_ALSO_INTERNAL = tuple(map(ip_network, ("192.0.0.0/24", "2001::/23", "2002::/16", "168.63.129.16/32")))
_HOST_NAME = re.compile(r"([a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}\.?")


class RefusedDestinationError(ValueError):
    """No webhook will be sent to this URL. The message says why."""


class Destination(NamedTuple):
    """A URL, taken apart for one HTTP request."""

    tls: bool
    host: str
    port: int
    authority: str
    target: str


def allowed_networks(settings: Settings, keyless: bool) -> tuple[Network, ...]:
    """Return the private networks that webhooks may reach. Without API keys, callers are local, so loopback is one."""
    return (*settings.webhook_allowed_networks, *(LOOPBACK if keyless else ()))


def parse(url: str) -> Destination:
    """Take a webhook's URL apart, or raise RefusedDestinationError."""
    if not re.fullmatch(r"[!-\[\]-~]+", url):
        raise RefusedDestinationError("the URL should be ASCII without spaces or backslashes; percent-encode the rest")
    try:
        parts = urlsplit(url)
        host, port = parts.hostname or "", parts.port
    except ValueError:
        raise RefusedDestinationError("the URL's host or port cannot be read") from None
    if parts.scheme not in ("http", "https"):
        raise RefusedDestinationError("the URL should start with https:// or http://")
    if "@" in parts.netloc:
        raise RefusedDestinationError("the URL should have no user name or password; check the signature instead")
    if port == 0 or not (_HOST_NAME.fullmatch(host) or _literal(host)):
        raise RefusedDestinationError("the URL's host or port cannot be read")
    tls = parts.scheme == "https"
    target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    return Destination(tls, host, port or (443 if tls else 80), parts.netloc, target)


def check_url(url: str, allowed: Sequence[Network]) -> None:
    """Raise RefusedDestinationError for any URL that can be refused without asking DNS."""
    host = parse(url).host
    is_localhost = host.rstrip(".").rpartition(".")[2] == "localhost"
    checked_addresses(host, allowed, lambda _name: ["127.0.0.1"] if is_localhost else [])


def checked_addresses(host: str, allowed: Sequence[Network], resolve: Resolver) -> list[str]:
    """Resolve a host once, and return the addresses that may be connected to. Refuse a host that has only others."""
    literal = _literal(host)
    addresses = [literal] if literal else [ip_address(address) for address in resolve(host)]
    permitted = [str(address) for address in addresses if _is_permitted(address, allowed)]
    if addresses and not permitted:
        raise RefusedDestinationError(
            f"{host} is a private, loopback or link-local destination, "
            "which the service's KINGPOST_WEBHOOK_ALLOWED_NETWORKS does not list"
        )
    return permitted


def _literal(host: str) -> Address | None:
    """Return a host as an IP address if it is one, even in an old spelling such as 0x7f.1 or 2130706433."""
    try:
        return IPv6Address(host) if ":" in host else IPv4Address(socket.inet_aton(host.removesuffix(".")))
    except (OSError, ValueError):
        return None


def _is_permitted(address: Address, allowed: Sequence[Network]) -> bool:
    if isinstance(address, IPv6Address) and (address.ipv4_mapped or address in _NAT64):
        address = IPv4Address(int(address) & 0xFFFFFFFF)
    if any(address in network for network in allowed):
        return True
    if address.version == 6 and address not in _GLOBAL_UNICAST:
        return False
    return address.is_global and not address.is_multicast and not any(address in net for net in _ALSO_INTERNAL)
