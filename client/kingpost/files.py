"""Reading and writing the files that people name on the command line."""

import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import kingpost
from kingpost_schemas.errors import KingpostError, MalformedDocumentError

if TYPE_CHECKING:
    from kingpost_engine.formats import ModelFile

STUDY_EXTENSIONS = (".csv", ".jsonl", ".parquet")


class UnreadableFileError(KingpostError):
    """A named file cannot be opened."""

    code = "unreadable_file"


class UnwritableFileError(KingpostError):
    """A file cannot be saved."""

    code = "unwritable_file"


def read_bytes(name: str) -> bytes:
    """Return a file's content, or standard input for `-`."""
    try:
        return sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()
    except OSError as error:
        raise UnreadableFileError(f"Cannot read {name}: {error.strerror}.") from None


def read_model(name: str) -> "ModelFile":
    """Read a model's file in any format, or standard input for `-`."""
    return kingpost.read_model(read_bytes(name), name)


def upload(name: str) -> Path | bytes:
    """Return a file as the client takes it: its bytes, or its path if only the name tells YAML from JSON."""
    data = read_bytes(name)
    return Path(name) if _is_named_yaml(name) and Path(name).is_file() else data


def read_request(name: str, model: str | None) -> dict[str, Any]:
    """Read a study or a problem from JSON or YAML.

    Its `model` may name a file beside it. The argument `model` names a file to use instead.
    """
    from kingpost_engine.formats.json_text import read_json
    from kingpost_engine.formats.yaml_text import read_yaml

    data = read_bytes(name)
    is_json = data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{") and not _is_named_yaml(name)
    request, faults = read_json(data) if is_json else read_yaml(data)
    if faults:
        raise MalformedDocumentError.from_faults(faults)
    if not isinstance(request, dict):
        raise MalformedDocumentError(f"{name} should be an object in JSON or YAML, with keys such as 'model'.")
    if model is None and isinstance(request.get("model"), str):
        model = str(Path(name).parent / request["model"])
    return request if model is None else request | {"model": upload(model)}


def write_bytes(name: str, data: bytes) -> None:
    """Write a file whole, or standard output for `-`."""
    if name == "-":
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
        return
    with writing(name), replacing(Path(name)) as file:
        file.write(data)


@contextmanager
def writing(name: str) -> Iterator[None]:
    """Turn a failure to write the named file into an UnwritableFileError."""
    try:
        yield
    except OSError as error:
        raise UnwritableFileError(f"Cannot write {name}: {error.strerror}.") from None


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Open a temporary file that takes the place of `path` only once it is whole."""
    if path.exists() and not path.is_file():  # a pipe or a device
        with path.open("wb") as file:
            yield file
        return
    path = path.resolve()
    partial = path.with_name(f".kingpost-{secrets.token_hex(4)}.part")
    try:
        with partial.open("xb") as file:
            yield file
        if path.exists():
            partial.chmod(path.stat().st_mode)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _is_named_yaml(name: str) -> bool:
    return name.lower().endswith((".yaml", ".yml"))
