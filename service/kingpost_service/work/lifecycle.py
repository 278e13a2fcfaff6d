"""Submitting, polling, listing, cancelling and deleting, which are the same for every kind of work."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import NamedTuple

from fastapi import APIRouter, Response
from sqlalchemy import Connection

from kingpost_schemas.http_errors import AlreadyFinishedError, NoResultError, NotFinishedError, UnavailableError
from kingpost_schemas.jobs import Status
from kingpost_service.http.access import Caller, Reader
from kingpost_service.http.parameters import Absent, Cursor, PageSize, Timestamp
from kingpost_service.http.responses import document_response, json_response
from kingpost_service.runtime.work_queue import Accepted
from kingpost_store import documents, sql_tables, sweeping, transitions
from kingpost_store.documents import Piece
from kingpost_store.records import Work, to_json
from kingpost_store.tenancy import JOBS, Filters, TenantRows
from kingpost_store.transitions import NewWork

WorkRows = TenantRows[Work]
Enqueue = Callable[[], Awaitable[list[Accepted]]]

# SQLite's other writers poll for the lock, and would otherwise never find it free.
_BETWEEN_DELETIONS_SECONDS = 0.05


class _Snapshot(NamedTuple):
    """Work as it stands, with the first piece of its result if it has one."""

    work: Work
    result: Piece | None = None


def _load_snapshot(connection: Connection, rows: WorkRows, tenant: str, work_id: str) -> _Snapshot:
    work = rows.find(connection, tenant, work_id)
    result = documents.load_piece(connection, work.id, "result", 0) if work.status == "succeeded" else None
    return _Snapshot(work, result)


async def submit(
    caller: Caller, rows: WorkRows, new: NewWork, wait: float | None, collection: str, enqueue: Enqueue | None = None
) -> Response:
    """Queue work and answer 202, with its address under `collection`. With `wait`, answer 200 if it ends in time.

    `enqueue` takes the place of the work queue, for a kind of work that has rules of its own.
    """
    with caller.service.long_polls.watch(new.work.id) as event:
        [(work, replayed)] = await (enqueue() if enqueue else caller.service.work_queue.enqueue([new]))
        state, headers = _Snapshot(work), {"Location": f"{collection}/{work.id}"}
        if wait and not replayed:
            state = await _until_ended(caller, rows, state, event, wait)
    if replayed:
        headers["Idempotent-Replayed"] = "true"
        if wait is not None:
            with suppress(UnavailableError):
                state = await _watch(caller, rows, work.id, wait)
    # A replayed row that could not be read again has ended, but lacks the result that a job would carry.
    complete = state.result if (work.kind, state.work.status) == ("job", "succeeded") else state.work.finished_at
    if wait is not None and complete:
        return _with_result(caller, state, headers)
    return json_response(state.work.describe(), 202, headers)


async def poll(caller: Caller, rows: WorkRows, work_id: str, wait: float | None) -> Response:
    """Answer with the work's status. With `wait`, wait up to that many seconds for its end, and include its result."""
    if wait is None:
        return json_response((await caller.find(rows, work_id)).describe())
    return _with_result(caller, await _watch(caller, rows, work_id, wait), {})


async def page(caller: Caller, rows: WorkRows, filters: Filters, cursor: str | None, limit: int) -> Response:
    """Answer with one page of the caller's work, newest first."""
    found, next_cursor = await caller.service.read(rows.page, caller.tenant, filters, cursor, limit)
    return json_response({"items": [work.describe() for work in found], "next_cursor": next_cursor})


def add_list_route(router: APIRouter, rows: WorkRows, name: str, page_schema: type, description: str) -> None:
    """Add the route that lists one kind of work, filtered by status and time. `name` is its operationId."""

    @router.get("", name=name, response_model=page_schema, description=description)
    async def list_work(
        caller: Reader,
        status: Status | Absent = None,
        created_after: Timestamp = None,
        created_before: Timestamp = None,
        cursor: Cursor = None,
        limit: PageSize = 50,
    ) -> Response:
        filters = []
        if status:
            filters.append(sql_tables.work.c.status == status)
        if created_after:
            filters.append(sql_tables.work.c.created_at > created_after)
        if created_before:
            filters.append(sql_tables.work.c.created_at < created_before)
        return await page(caller, rows, filters, cursor, limit)


async def cancel(caller: Caller, rows: WorkRows, work_id: str) -> Response:
    """Cancel work that has not ended, and answer with its status. Cancelling twice is harmless."""
    service, work = caller.service, await caller.find(rows, work_id)
    if cancelled := await service.write(transitions.cancel, work.id):
        await service.in_thread(service.broker.publish, cancelled)
    work = cancelled[0] if cancelled else await caller.find(rows, work_id)
    if work.status != "cancelled":
        raise AlreadyFinishedError(f"The {work.kind} has already {work.status}, so there is nothing to cancel.")
    return json_response(work.describe())


async def delete(caller: Caller, rows: WorkRows, work_id: str) -> Response:
    """Delete work that has ended, with its documents."""
    work = await caller.find(rows, work_id)
    if not work.finished_at:
        raise NotFinishedError(f"The {work.kind} is still {work.status}; cancel it first.")
    while await caller.service.write(sweeping.delete_study_pieces, [work.id]):
        await asyncio.sleep(_BETWEEN_DELETIONS_SECONDS)
    await caller.service.write(sweeping.remove, [work.id])
    return Response(status_code=204)


async def find_solved_job(caller: Caller, job_id: str) -> Work:
    """Return one of the caller's jobs that has succeeded, or raise the error that says why it has no result."""
    job = await caller.find(JOBS, job_id)
    if not job.finished_at:
        raise NotFinishedError(f"The job is still {job.status}; wait for it with GET /v1/jobs/{job.id}?wait=30.")
    if job.status != "succeeded":
        why = f"failed as '{job.error_code}'" if job.error else "was cancelled"
        raise NoResultError(f"The job {why}, so it has no result; see GET /v1/jobs/{job.id}.")
    return job


async def _watch(caller: Caller, rows: WorkRows, work_id: str, wait: float) -> _Snapshot:
    with caller.service.long_polls.watch(work_id) as event:
        state = await caller.service.read(_load_snapshot, rows, caller.tenant, work_id)
        return await _until_ended(caller, rows, state, event, wait)


async def _until_ended(
    caller: Caller, rows: WorkRows, state: _Snapshot, event: asyncio.Event, wait: float
) -> _Snapshot:
    service, deadline = caller.service, time.monotonic() + wait
    while not state.work.finished_at and await service.long_polls.wait(event, deadline):
        with suppress(UnavailableError):  # the last state known is still a true answer
            state = await service.read(_load_snapshot, rows, caller.tenant, state.work.id)
    return state


def _with_result(caller: Caller, state: _Snapshot, headers: dict[str, str]) -> Response:
    described = to_json(state.work.describe())
    if state.result is None:
        return json_response(described, headers=headers)
    around = described[:-1] + b',"result":', b"}"
    return document_response(caller.service, state.work.id, "result", state.result, around, headers)
