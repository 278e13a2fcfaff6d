"""A module for each command, and the options that several share."""

import argparse
from pathlib import Path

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
