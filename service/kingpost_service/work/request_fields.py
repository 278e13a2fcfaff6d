"""Reading what every request for work has in common: the JSON itself, its webhook and its metadata."""

import difflib
import hashlib
import json
from collections.abc import Sequence
from typing import Any, NamedTuple

import orjson
from pydantic import ValidationError

from kingpost_engine.formats.json_text import Parsed, read_json
from kingpost_schemas.errors import Fault, pointer_to
from kingpost_schemas.http_errors import LimitError
from kingpost_schemas.jobs import Submission
from kingpost_service.http.nesting import is_nested_deeper
from kingpost_store import destinations
from kingpost_store.records import Lane, Origin, Work, new_id, now
from kingpost_store.settings import Settings


class CommonFields(NamedTuple):
    """A request's webhook and metadata, ready to store, and the faults in them."""

    webhook_url: str | None
    metadata: str
    faults: list[Fault]


def parse(data: bytes, settings: Settings) -> Parsed:
    """Parse a JSON body within the nesting limit. Return its value, and faults such as repeated keys."""
    if is_nested_deeper(data, settings.max_nesting):
        detail = f"The JSON is nested deeper than the limit of {settings.max_nesting} levels."
        raise LimitError(detail, settings.limit("max_nesting"))
    return read_json(data)


def compact(document: object) -> bytes:
    """Return a value as JSON with no spaces."""
    try:
        return orjson.dumps(document)
    except orjson.JSONEncodeError:  # an integer beyond 64 bits
        return json.dumps(document, ensure_ascii=False, separators=(",", ":")).encode()


def read_common_fields(
    request: dict[str, Any], own_keys: Sequence[str], origin: Origin, settings: Settings
) -> CommonFields:
    """Check every field of a request except `own_keys`, which belong to its kind of work."""
    given = {key: value for key, value in request.items() if key not in own_keys}
    if not given:
        return CommonFields(None, "{}", [])
    faults: list[Fault] = []
    try:
        Submission.model_validate(given)
    except ValidationError as error:
        faults = [_fault(item["loc"], item["type"], item["msg"], own_keys) for item in error.errors()]
    webhook = given.get("webhook")
    url = webhook.get("url") if isinstance(webhook, dict) else None
    if isinstance(url, str):
        try:
            destinations.check_url(url, destinations.allowed_networks(settings, origin.keyless))
        except destinations.RefusedDestinationError as refusal:
            faults.append(Fault(pointer="/webhook/url", detail=str(refusal)))
    metadata = compact(given.get("metadata") or {})
    if len(metadata) > settings.max_metadata_bytes:
        detail = f"The metadata takes {len(metadata):,} bytes; the limit is {settings.max_metadata_bytes:,}."
        raise LimitError(detail, settings.limit("max_metadata_bytes"), "/metadata")
    return CommonFields(url, metadata.decode(), faults)


def new_work(kind: str, lane: Lane, origin: Origin, common: CommonFields, details: object, content: bytes) -> Work:
    """Return the row for new work. `content` is the rest of the request, which an idempotent retry must match."""
    digest = None
    if origin.idempotency_key:
        digest = hashlib.sha256(compact([kind, common.webhook_url, common.metadata]) + content).hexdigest()
    return Work(
        new_id(kind),
        origin.tenant,
        kind,
        lane,
        now(),
        details=compact(details).decode(),
        metadata=common.metadata,
        webhook_url=common.webhook_url,
        idempotency_key=origin.idempotency_key,
        request_digest=digest,
    )


def _fault(place: Sequence[int | str], kind: str, message: str, own_keys: Sequence[str]) -> Fault:
    name = str(place[-1]) if place else "the request"
    if kind == "extra_forbidden":
        known = [*own_keys, *Submission.model_fields] if len(place) == 1 else ["url"]
        close = difflib.get_close_matches(name[:80], known, n=1)
        hint = f"did you mean '{close[0]}'?" if close else f"use {', '.join(known)}"
        detail = f"'{name}' is not known here; {hint}"
    elif kind == "missing":
        detail = f"'{name}' is required"
    elif kind in ("model_type", "dict_type"):
        detail = f"'{name}' should be an object" + (' such as {"url": "https://…"}' if name == "webhook" else "")
    else:
        detail = f"'{name}': {message}"
    return Fault(pointer=pointer_to(*place), detail=detail)
