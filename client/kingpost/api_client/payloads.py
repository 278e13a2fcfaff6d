"""The bodies of requests: JSON, or a form where a part of the request is a file."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import urllib3
from pydantic import BaseModel

from kingpost_schemas.model import Model

File: TypeAlias = str | os.PathLike[str] | bytes
"""A file's path, or its content."""
AnyModel: TypeAlias = Mapping[str, Any] | Model | File


class Payload(NamedTuple):
    """The body of a request, with its media type."""

    data: bytes
    content_type: str


def content_of(file: File) -> bytes:
    """Return the bytes of a file that is given by its path or its content."""
    return file if isinstance(file, bytes) else Path(file).read_bytes()


def as_json(document: object) -> Payload:
    """Return a document as a JSON body."""
    # Not orjson, which would send NaN as null rather than let the service refuse it.
    return Payload(json.dumps(document, separators=(",", ":"), default=_plain).encode(), "application/json")


def with_model(kind: str, request: Mapping[str, Any], **tables: File | None) -> Payload:
    """Return a request as JSON, or as a form if its `model` is a file or there are `tables`.

    In a form, the rest of the request goes in the part named `kind`.
    """
    files = {name: table for name, table in tables.items() if table is not None}
    if isinstance(request.get("model"), str | os.PathLike | bytes):
        files["model"] = request["model"]
    if not files:
        return as_json(request)
    parts = {name: (_name_of(file), content_of(file)) for name, file in files.items()}
    rest = as_json({key: value for key, value in request.items() if key not in files})
    return Payload(*urllib3.encode_multipart_formdata({kind: rest.data, **parts}))


def envelope(webhook: str | None, metadata: Mapping[str, Any] | None) -> dict[str, Any]:
    """Return the `webhook` and `metadata` fields that any submission may have."""
    return given(webhook=None if webhook is None else {"url": webhook}, metadata=metadata)


def given(**values: Any) -> dict[str, Any]:
    """Return the keyword arguments that are not None."""
    return {name: value for name, value in values.items() if value is not None}


def _name_of(file: File) -> str:
    """Return a file name that is safe to send. Only its extension matters to the service."""
    return "file" + ("" if isinstance(file, bytes) else ascii(Path(file).suffix)[1:-1])


def _plain(value: Any) -> object:
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", by_alias=True, exclude_defaults=True, exclude_none=True)
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays
        return value.tolist()
    raise TypeError(f"A {type(value).__name__} cannot be sent as JSON.")
