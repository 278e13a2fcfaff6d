"""`/v1/jobs/{id}/…`: a job's pictures, report and tables, and its result as a spreadsheet."""

from collections.abc import Callable
from functools import partial
from typing import Annotated

import orjson
from fastapi import Query, Response
from fastapi.responses import JSONResponse
from typing_extensions import TypedDict

from kingpost_engine.drawing import Picture
from kingpost_engine.formats import RESULT_TABLES
from kingpost_schemas.http_errors import InvalidRequestError, NotFoundError
from kingpost_schemas.result_tables import Table
from kingpost_service.files import renderings
from kingpost_service.files.renderings import StoredJob
from kingpost_service.http.access import Caller, Reader
from kingpost_service.http.downloads import CSV, HTML, SVG, XLSX, documented_file, file_response
from kingpost_service.http.errors import documented_errors
from kingpost_service.http.openapi import feature_router
from kingpost_service.http.parameters import Absent
from kingpost_service.http.responses import json_response
from kingpost_service.work.lifecycle import find_solved_job
from kingpost_store import documents
from kingpost_store.records import Work
from kingpost_store.tenancy import JOBS

router = feature_router("/v1/jobs/{job_id}", "Pictures and exports", 404, 413, default_response_class=Response)

Choice = Annotated[str | Absent, Query(description="As listed by `/pictures`. Default: the first that fits.")]
View = Annotated[str | Absent, Query(description="For a space model: `iso` (default), `front`, `side` or `top`.")]
Name = Annotated[str | Absent, Query(description="Its name in the result.")]
TableName = Annotated[str | Absent, Query(description=f"One of {', '.join(RESULT_TABLES)}. Default: every value.")]


class PictureList(TypedDict):
    """Each is the query of `picture.svg`."""

    items: list[Picture]


class TableList(TypedDict):
    """The tables of one part of a result."""

    items: list[Table]


@router.get("/pictures", response_model=PictureList, response_class=JSONResponse)
async def list_pictures(caller: Reader, job_id: str) -> Response:
    """The pictures that the job has so far: its model, then its results or its mechanism."""
    return json_response(await _render(caller, await caller.find(JOBS, job_id), renderings.list_pictures))


@router.get("/picture.svg", responses=documented_file(SVG))
async def get_picture(
    caller: Reader,
    job_id: str,
    kind: Annotated[str, Query(description="Such as `model`, `deflected` or `moment`.")] = "model",
    case: Choice = None,
    mode: Annotated[int | Absent, Query(ge=1, le=10_000, description="Counted from 1.")] = None,
    line: Choice = None,
    view: View = None,
) -> Response:
    """One picture. A choice that does not exist is refused with those that do."""
    draw = partial(renderings.picture, kind=kind, case=case, mode=mode, line=line, view=view)
    return file_response(await _render(caller, await caller.find(JOBS, job_id), draw), SVG)


@router.get("/report.html", responses=documented_file(HTML))
async def get_report(caller: Reader, job_id: str, view: View = None) -> Response:
    """A printable page with the input, pictures, tables, warnings and shown work. It loads nothing."""
    job = await caller.find(JOBS, job_id)
    write = partial(renderings.report, view=view, metadata=orjson.loads(job.metadata))
    return file_response(await _render(caller, job, write), HTML)


@router.get("/tables", response_model=TableList, response_class=JSONResponse, responses=documented_errors(409))
async def list_tables(caller: Reader, job_id: str, case: Name = None, envelope: Name = None) -> Response:
    """The tables of one `case`, of one `envelope`, or with neither of the whole structure, laid out for reading.

    Each has at most 200 rows, and round-off is shown as 0. Titles and columns may change; `/result` is stable.
    """
    if case is not None and envelope is not None:
        raise InvalidRequestError("Name a case or an envelope, not both.")
    job = await find_solved_job(caller, job_id)
    return json_response(await _render(caller, job, partial(renderings.tables, case=case, envelope=envelope)))


@router.get("/result.xlsx", responses=documented_file(XLSX) | documented_errors(409))
async def get_result_workbook(caller: Reader, job_id: str) -> Response:
    """The result, with a sheet for each table."""
    job = await find_solved_job(caller, job_id)
    return file_response(await _render(caller, job, renderings.workbook), XLSX, f"{job.id}.xlsx")


@router.get("/result.csv", responses=documented_file(CSV) | documented_errors(409))
async def get_result_table(caller: Reader, job_id: str, table: TableName = None) -> Response:
    """One table of the result, or all of it with a row for each value."""
    job = await find_solved_job(caller, job_id)
    return file_response(await _render(caller, job, partial(renderings.csv_table, name=table)), CSV, f"{job.id}.csv")


async def _render(caller: Caller, job: Work, render: Callable[[StoredJob], bytes]) -> bytes:
    service, is_solved = caller.service, job.status == "succeeded"
    model = await service.read(documents.load, job.id, "model")
    result = await service.read(documents.load, job.id, "result") if is_solved else []
    if not model or (is_solved and not result):
        raise NotFoundError("The job has just been deleted.")
    stored = StoredJob(model, result, job.error)
    return await service.process_pool.run_in_process(stored.size, render, stored)
