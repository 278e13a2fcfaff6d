"""Query parameters and headers that several routes share."""

from datetime import UTC, datetime
from typing import Annotated

from fastapi import Header, Query
from pydantic import AfterValidator
from pydantic.json_schema import SkipJsonSchema

from kingpost_store.records import ID_PATTERN

# A parameter can be left out but cannot be null, so OpenAPI should not offer null.
Absent = SkipJsonSchema[None]


def _in_utc(moment: datetime) -> datetime:
    if moment.tzinfo is None:
        return moment.replace(tzinfo=UTC)
    try:
        return moment.astimezone(UTC)
    except OverflowError:
        return (datetime.min if moment.year == 1 else datetime.max).replace(tzinfo=UTC)


Timestamp = Annotated[
    Annotated[datetime, AfterValidator(_in_utc)] | Absent, Query(description="RFC 3339. UTC unless it says otherwise.")
]
Wait = Annotated[
    float | Absent,
    Query(ge=0, le=300, description="Seconds to wait for the work to end. The answer then carries the result."),
]
Cursor = Annotated[str | Absent, Query(pattern=ID_PATTERN, description="The previous page's `next_cursor`.")]
PageSize = Annotated[int, Query(ge=1, le=1000, description="The most items on a page.")]
_KEY_HELP = "Makes a retry safe: the same key and request give the same work, for as long as it is stored."
_KEY_HEADER = Header(alias="Idempotency-Key", pattern=r"^[ -~]{1,255}$", description=_KEY_HELP)
IdempotencyKey = Annotated[str | Absent, _KEY_HEADER]
