"""`/v1/jobs`: one model in, one result out."""

from functools import partial
from typing import Annotated, Any

from fastapi import Query, Response

from kingpost_schemas.http_errors import NotFoundError
from kingpost_schemas.jobs import BulkRequest, Job, JobList, JobPage, JobRequest
from kingpost_schemas.result import Result
from kingpost_service.http.access import Caller, Reader, Writer
from kingpost_service.http.errors import documented_errors
from kingpost_service.http.openapi import CANTILEVER, feature_router, reference, request_body, submitted
from kingpost_service.http.parameters import IdempotencyKey, Wait
from kingpost_service.http.responses import document_response, json_response
from kingpost_service.jobs.bulk_requests import read_jobs
from kingpost_service.jobs.json_pointers import value_at
from kingpost_service.jobs.requests import read_job
from kingpost_service.work import lifecycle
from kingpost_service.work.uploads import Form, with_warnings
from kingpost_store import documents
from kingpost_store.records import Work
from kingpost_store.tenancy import JOBS

router = feature_router("/v1/jobs", "Jobs")

_FORM = Form("job")
_POINTER_HELP = "A JSON Pointer to the one part that is wanted, such as `/cases/tip/displacements/B`."
Pointer = Annotated[str, Query(pattern=r"^(/([^~]|~[01])*)?$", description=_POINTER_HELP)]


@router.post(
    "",
    **submitted(Job, "job"),
    openapi_extra=_FORM.documented(request_body(JobRequest, {"model": CANTILEVER, "metadata": {"project": "canopy"}})),
)
async def submit_job(caller: Writer, wait: Wait = None, idempotency_key: IdempotencyKey = None) -> Response:
    """Check the model and queue it. An invalid model is refused with all of its faults."""
    read = partial(read_job, origin=caller.origin(idempotency_key), settings=caller.service.settings)
    new = with_warnings(*await _FORM.receive(caller, read))
    return await lifecycle.submit(caller, JOBS, new, wait, router.prefix)


@router.post(
    "/bulk",
    status_code=202,
    response_model=JobList,
    response_description="All the jobs are stored, and each will reach a final state.",
    responses=documented_errors(400, 413, 415),
    openapi_extra=request_body(BulkRequest, {"jobs": [{"model": CANTILEVER}]}),
)
async def submit_jobs(caller: Writer, idempotency_key: IdempotencyKey = None) -> Response:
    """Check up to 1,000 unrelated jobs, and queue all of them or none."""
    read = partial(read_jobs, origin=caller.origin(idempotency_key), settings=caller.service.settings)
    accepted = await caller.service.work_queue.enqueue(await caller.read_body(read))
    headers = {"Idempotent-Replayed": "true"} if any(job.replayed for job in accepted) else {}
    return json_response({"items": [job.work.describe() for job in accepted]}, 202, headers)


@router.get("/{job_id}", response_model=Job, responses=documented_errors(404))
async def get_job(caller: Reader, job_id: str, wait: Wait = None) -> Response:
    """Return the job's status. With `wait`, answer as soon as the job ends, and include its result."""
    return await lifecycle.poll(caller, JOBS, job_id, wait)


lifecycle.add_list_route(router, JOBS, "list_jobs", JobPage, "List jobs, newest first, without their results.")


def _whole_or_part(schema: dict[str, Any]) -> dict[int | str, dict[str, Any]]:
    either = {"anyOf": [schema, {"title": "Part", "description": "With `pointer`: whatever is there."}]}
    return {200: {"content": {"application/json": {"schema": either}}}}


@router.get("/{job_id}/result", responses=_whole_or_part(reference(Result)) | documented_errors(404, 409, 413))
async def get_result(caller: Reader, job_id: str, pointer: Pointer = "") -> Response:
    """Return the result of a job that has succeeded, or one part of it."""
    return await _document(caller, await lifecycle.find_solved_job(caller, job_id), "result", pointer)


@router.get("/{job_id}/model", responses=_whole_or_part(reference("Model")) | documented_errors(404, 413))
async def get_model(caller: Reader, job_id: str, pointer: Pointer = "") -> Response:
    """Return the model as it was submitted, or one part of it."""
    return await _document(caller, await caller.find(JOBS, job_id), "model", pointer)


@router.post("/{job_id}/cancel", response_model=Job, responses=documented_errors(404, 409))
async def cancel_job(caller: Writer, job_id: str) -> Response:
    """Cancel a queued or running job, and stop its solver. Cancelling twice is harmless."""
    return await lifecycle.cancel(caller, JOBS, job_id)


@router.delete("/{job_id}", status_code=204, responses=documented_errors(404, 409))
async def delete_job(caller: Writer, job_id: str) -> Response:
    """Delete a job that has ended, with its model and result."""
    return await lifecycle.delete(caller, JOBS, job_id)


async def _document(caller: Caller, job: Work, name: str, pointer: str) -> Response:
    service = caller.service
    if pointer and (document := await service.read(documents.load, job.id, name)):
        size = documents.approximate_size(document)
        # Picking from JSON is about ten times as quick as checking a model, which is what `size` is measured in.
        return json_response(await service.process_pool.run(size // 10, value_at, document, pointer))
    if first := await service.read(documents.load_piece, job.id, name, 0):
        return document_response(service, job.id, name, first)
    raise NotFoundError("The job has just been deleted.")
