"""`/healthz` and `/readyz`. They need no key, so that a probe needs no secret."""

import asyncio
from typing import Literal

from fastapi import APIRouter, Request
from typing_extensions import TypedDict

from kingpost_schemas.http_errors import UnavailableError
from kingpost_service.http.errors import documented_errors
from kingpost_service.runtime.resources import Resources, resources_of
from kingpost_store.database import schema_is_current
from kingpost_store.records import LANES

router = APIRouter(tags=["Operations"])

_TIMEOUT_SECONDS = 3


class Health(TypedDict):
    """The answer of a health check that passes."""

    status: Literal["ok"]


@router.get("/healthz")
async def alive() -> Health:
    """Answer whenever this process is running."""
    return {"status": "ok"}


@router.get("/readyz", responses=documented_errors(503))
async def ready(request: Request) -> Health:
    """Answer 200 if work can be solved: the database and Redis answer, and a worker is consuming each lane."""
    service = resources_of(request)
    faults = await asyncio.gather(_database_fault(service), asyncio.to_thread(_queue_fault, service))
    if any(faults):
        raise UnavailableError(" ".join(filter(None, faults)))
    return {"status": "ok"}


async def _database_fault(service: Resources) -> str | None:
    try:
        async with asyncio.timeout(_TIMEOUT_SECONDS):
            return None if await service.read(schema_is_current) else "The database needs `kingpost migrate`."
    except (UnavailableError, TimeoutError):
        return "The database is not answering."


def _queue_fault(service: Resources) -> str | None:
    try:
        idle = [lane for lane in LANES if not service.broker.workers(lane)]
    except UnavailableError as error:
        return error.detail
    return f"No worker is both taking {' or '.join(idle)} jobs and reaching the database." if idle else None
