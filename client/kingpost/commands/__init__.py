"""A module for each command, and the options that several share."""

import argparse
import re
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

import kingpost
from kingpost.api_client.errors import UnreachableError

MODEL_FILE = "a model in JSON, YAML, a workbook or SAF, or - for standard input"


class UsageError(Exception):
    """The options do not go together, so the command exits 2 with its usage."""


def add_address(parser: argparse.ArgumentParser) -> None:
    """Add `--host` and `--port`, where a server listens."""
    explanation = "anything but loopback needs API keys (default: %(default)s)"
    parser.add_argument("--host", default="127.0.0.1", help=explanation)
    parser.add_argument("--port", type=int, default=8000, help="0 picks a free one (default: %(default)s)")


def add_data_dir(parser: argparse.ArgumentParser) -> None:
    """Add `--data-dir`, the folder of the embedded stack."""
    explanation = "where the embedded stack keeps its database and log (default: %(default)s)"
    parser.add_argument("--data-dir", type=Path, default=Path(".kingpost"), metavar="DIR", help=explanation)


def add_json(parser: argparse.ArgumentParser) -> None:
    """Add `--json`, which prints the answer or the error as JSON."""
    parser.add_argument("--json", action="store_true", help="print the answer, or the error, as JSON")


def add_output(parser: argparse.ArgumentParser, extensions: Sequence[str], explanation: str) -> None:
    """Add `-o`, whose name is checked before the work rather than after it."""

    def check(name: str) -> str:
        if Path(name).suffix.lower() not in extensions:
            raise argparse.ArgumentTypeError(f"the name should end in {' or '.join(extensions)}")
        if not Path(name).parent.is_dir():
            raise argparse.ArgumentTypeError(f"there is no folder {Path(name).parent}")
        return name

    parser.add_argument("-o", "--output", type=check, metavar="FILE", help=explanation)


def add_service(parser: argparse.ArgumentParser) -> None:
    """Add `--url` and `--key`, which name the service to call."""
    parser.add_argument("--url", help="the service (default: KINGPOST_URL, or else http://127.0.0.1:8000)")
    parser.add_argument("--key", help="its API key (default: KINGPOST_API_KEY, which other users cannot see)")


def add_submission(parser: argparse.ArgumentParser) -> None:
    """Add `--webhook` and `--idempotency-key`, for a command that queues work."""
    parser.add_argument("--webhook", metavar="URL", help="where to send an event when it ends")
    parser.add_argument("--idempotency-key", metavar="TEXT", help="makes it safe to run this command again")


def add_timeout(parser: argparse.ArgumentParser) -> None:
    """Add `--timeout`, for a command that waits."""
    parser.add_argument("--timeout", type=seconds, metavar="SECONDS", help="stop waiting after this long, and exit 3")


def seconds(text: str) -> float:
    """Parse a number of seconds that is not negative."""
    if not (value := float(text)) >= 0:
        raise ValueError(text)
    return value


def is_id(text: str, kind: str) -> bool:
    """Return whether the text is the id of a `kind`, such as "job" or "study"."""
    return re.fullmatch(rf"{kind}_[0-9a-f]+", text) is not None


def connect(arguments: argparse.Namespace) -> "kingpost.Client":
    """Return a client of the service that the options name.

    It gives up at once on a service that is not there, but retries if one goes away later.
    """
    from kingpost.api_client.transport import Transport

    client = kingpost.Client(arguments.url, arguments.key)
    try:
        with closing(Transport(client.url, None, timeout=30, retries=2)) as probe:
            probe.read("/healthz")
    except UnreachableError as error:
        raise UnreachableError(f"{error.detail} Start one with `kingpost serve`, or name it with --url.") from None
    return client
