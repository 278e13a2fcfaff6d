"""A module for each command, and the options that several share."""

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING

from kingpost.remote.errors import UnreachableError

if TYPE_CHECKING:
    from kingpost import Client

MODEL_FILE = "a model in JSON, YAML, a workbook or SAF, or - for standard input"


class UsageError(Exception):
    """Options that do not go together."""


def add_address(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--host", default="127.0.0.1", help="anything but loopback needs API keys (default: %(default)s)"
    )
    parser.add_argument("--port", type=int, default=8000, help="0 picks a free one (default: %(default)s)")


def add_data_dir(parser: argparse.ArgumentParser) -> None:
    explanation = "where the embedded stack keeps its database and log (default: %(default)s)"
    parser.add_argument("--data-dir", type=Path, default=Path(".kingpost"), metavar="DIR", help=explanation)


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the answer, or the error, as JSON")


def add_service(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--url", help="the service (default: KINGPOST_URL, or else http://127.0.0.1:8000)")
    parser.add_argument("--key", help="its API key (default: KINGPOST_API_KEY, which other users cannot see)")


def add_submission(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--webhook", metavar="URL", help="where to send an event when it ends")
    parser.add_argument("--idempotency-key", metavar="TEXT", help="makes it safe to run this command again")


def add_timeout(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--timeout", type=seconds, metavar="SECONDS", help="stop waiting after this long, and exit 3")


def seconds(text: str) -> float:
    if not (value := float(text)) >= 0:
        raise ValueError(text)
    return value


def is_id(text: str, kind: str) -> bool:
    return re.fullmatch(rf"{kind}_[0-9a-f]+", text) is not None


def connect(arguments: argparse.Namespace) -> "Client":
    """Gives up at once on a service that is not there, but is patient with one that goes away later."""
    from kingpost.remote.client import Client
    from kingpost.remote.transport import Transport

    client = Client(arguments.url, arguments.key)
    probe = Transport(client.url, None, timeout=30, retries=2)
    try:
        probe.read("/healthz")
    except UnreachableError as error:
        raise UnreachableError(f"{error.detail} Start one with `kingpost serve`, or name it with --url.") from None
    finally:
        probe.close()
    return client
