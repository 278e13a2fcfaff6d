"""Reading the files that people name on the command line, and the examples that come with Kingpost."""

import sys
from pathlib import Path

from kingpost_schemas.errors import KingpostError

EXAMPLES = {path.stem: path for path in sorted(Path(__file__).with_name("examples").glob("*.json"))}


class UnreadableFileError(KingpostError):
    """A file cannot be opened."""

    code = "unreadable_file"


def read_bytes(name: str) -> bytes:
    """`-` is standard input."""
    try:
        return sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()
    except OSError as error:
        raise UnreadableFileError(f"Cannot read {name}: {error.strerror}.") from None
