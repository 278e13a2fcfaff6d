"""Looking up a JSON Pointer in a stored document. It does no I/O, so it can run in the process pool."""

import difflib
import itertools
import re

import orjson

from kingpost_schemas.errors import keys_of, pointer_to
from kingpost_schemas.http_errors import NotFoundError
from kingpost_store import documents
from kingpost_store.documents import Document

_SHOWN = 8


def value_at(document: Document, pointer: str) -> bytes:
    """Return the value at `pointer` as JSON, or raise a NotFoundError that says what is there instead."""
    value, keys = documents.parse(document), keys_of(pointer)
    for depth, key in enumerate(keys):
        if isinstance(value, dict) and key in value:
            value = value[key]
        elif isinstance(value, list) and re.fullmatch(r"0|[1-9][0-9]{0,9}", key) and int(key) < len(value):
            value = value[int(key)]
        else:
            raise NotFoundError(f"There is nothing at {pointer_to(*keys[: depth + 1])}; {_what_there_is(value, key)}")
    return orjson.dumps(value)


def _what_there_is(value: object, key: str) -> str:
    if isinstance(value, list):
        return f"that list has {len(value)} items, counted from 0."
    if not isinstance(value, dict) or not value:
        return "its parent has no parts."
    if close := difflib.get_close_matches(key, itertools.islice(value, 2000), n=1):
        return f"did you mean '{close[0]}'?"
    return f"its parent has {', '.join(itertools.islice(value, _SHOWN))}{', …' if len(value) > _SHOWN else '.'}"
