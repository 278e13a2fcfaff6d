"""Submitting, polling, cancelling and deleting, which are the same for every kind of work."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import NamedTuple

from fastapi import Response
from sqlalchemy import Connection

from kingpost_schemas.http_errors import AlreadyFinishedError, NoResultError, NotFinishedError, UnavailableError
from kingpost_schemas.jobs import Status
from kingpost_service.http.access import Caller
from kingpost_service.http.responses import document_response, json_response
from kingpost_service.runtime.work_queue import Accepted
from kingpost_store import documents, sweeping, tables, transitions
from kingpost_store.documents import Piece
from kingpost_store.records import Work, to_json
from kingpost_store.tenancy import Owned
from kingpost_store.transitions import NewWork

# SQLite's other writers poll for the lock, and would otherwise never find it free.
_BETWEEN_DELETIONS_SECONDS = 0.05


class Snapshot(NamedTuple):
    """Work as it stands, with the start of its result if it has one."""

    work: Work
    result: Piece | None = None


def snapshot(connection: Connection, owned: Owned[Work], tenant: str, work_id: str) -> Snapshot:
    work = owned.find(connection, tenant, work_id)
    return Snapshot(
        work, documents.load_piece(connection, work.id, "result", 0) if work.status == "succeeded" else None
    )


async def submit(
    caller: Caller,
    owned: Owned[Work],
    new: NewWork,
    wait: float | None,
    collection: str,
    accept: Callable[[list[NewWork]], Awaitable[list[Accepted]]] | None = None,
) -> Response:
    """202 once the work is committed, with its address under `collection`; with `wait`, 200 if it ends in time."""
    service = caller.service
    with service.waiting.watch(new.work.id) as bell:
        [(work, replayed)] = await (accept or service.intake.accept)([new])
        state, headers = Snapshot(work), {"Location": f"{collection}/{work.id}"}
        if wait and not replayed:
            state = await service.waiting.until(bell, wait, state, _has_ended, partial(_read, caller, owned, work.id))
    if replayed:
        headers["Idempotent-Replayed"] = "true"
        if wait is not None:
            with suppress(UnavailableError):
                state = await _watch(caller, owned, work.id, wait)
    # A replayed row that could not be read again has ended, but lacks the result that a job would carry.
    complete = state.result if (work.kind, state.work.status) == ("job", "succeeded") else _has_ended(state)
    if wait is not None and complete:
        return _with_result(caller, state, headers)
    return json_response(state.work.describe(), 202, headers)


async def poll(caller: Caller, owned: Owned[Work], work_id: str, wait: float | None) -> Response:
    if wait is None:
        return json_response((await caller.find(owned, work_id)).describe())
    return _with_result(caller, await _watch(caller, owned, work_id, wait), {})


async def page(
    caller: Caller,
    owned: Owned[Work],
    status: Status | None,
    created_between: tuple[datetime | None, datetime | None],
    cursor: str | None,
    limit: int,
) -> Response:
    row, (after, before) = tables.work.c, created_between
    filters = [row.status == status] if status else []
    filters += [row.created_at > after] if after else []
    filters += [row.created_at < before] if before else []
    found = await caller.page(owned, filters, cursor, limit)
    return json_response({"items": [work.describe() for work in found.items], "next_cursor": found.next_cursor})


async def cancel(caller: Caller, owned: Owned[Work], work_id: str) -> Response:
    service, work = caller.service, await caller.find(owned, work_id)
    if cancelled := await service.write(transitions.cancel, work.id):
        await service.in_thread(partial(service.doorbell.tell, cancelled))
    work = cancelled[0] if cancelled else await caller.find(owned, work_id)
    if work.status != "cancelled":
        raise AlreadyFinishedError(f"The {work.kind} has already {work.status}, so there is nothing to cancel.")
    return json_response(work.describe())


async def delete(caller: Caller, owned: Owned[Work], work_id: str) -> Response:
    work = await caller.find(owned, work_id)
    if not work.finished_at:
        raise NotFinishedError(f"The {work.kind} is still {work.status}; cancel it first.")
    while await caller.service.write(sweeping.thin_out, [work.id]):
        await asyncio.sleep(_BETWEEN_DELETIONS_SECONDS)
    await caller.service.write(sweeping.remove, [work.id])
    return Response(status_code=204)


def require_result(job: Work) -> None:
    """Raise the error that says why a job has no result, unless it has succeeded."""
    if not job.finished_at:
        raise NotFinishedError(f"The job is still {job.status}; wait for it with GET /v1/jobs/{job.id}?wait=30.")
    if job.status != "succeeded":
        why = f"failed as '{job.error_code}'" if job.error else "was cancelled"
        raise NoResultError(f"The job {why}, so it has no result; see GET /v1/jobs/{job.id}.")


def _has_ended(state: Snapshot) -> bool:
    return state.work.finished_at is not None


async def _read(caller: Caller, owned: Owned[Work], work_id: str) -> Snapshot:
    return await caller.service.read(snapshot, owned, caller.tenant, work_id)


async def _watch(caller: Caller, owned: Owned[Work], work_id: str, wait: float) -> Snapshot:
    waiting, read = caller.service.waiting, partial(_read, caller, owned, work_id)
    with waiting.watch(work_id) as bell:
        return await waiting.until(bell, wait, await read(), _has_ended, read)


def _with_result(caller: Caller, state: Snapshot, headers: dict[str, str]) -> Response:
    described = to_json(state.work.describe())
    if state.result is None:
        return json_response(described, headers=headers)
    around = described[:-1] + b',"result":', b"}"
    return document_response(caller.service, state.work.id, "result", state.result, around, headers)
