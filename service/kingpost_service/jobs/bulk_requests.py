"""Turning the body of `POST /v1/jobs/bulk` into work to queue. It does no I/O, so it can run in the process pool."""

import hashlib
from collections import defaultdict
from typing import Any

from kingpost_schemas.errors import MOST_FAULTS, Fault, InvalidModelError, keys_of, pointer_to
from kingpost_schemas.http_errors import InvalidRequestError, Limit, LimitError
from kingpost_schemas.jobs import MAX_JOBS_IN_BULK
from kingpost_service.http.bodies import Body
from kingpost_service.jobs.requests import prepare_job
from kingpost_service.work import request_fields
from kingpost_store.records import Origin
from kingpost_store.settings import Settings
from kingpost_store.transitions import NewWork


def read_jobs(body: Body, origin: Origin, settings: Settings) -> list[NewWork]:
    """Parse and check a bulk request, and return its jobs. An error lists the faults of all the jobs."""
    request, text_faults = request_fields.parse(body.read(), settings)
    requests = _job_list(request)
    if len(requests) > settings.max_queued_jobs:
        detail = f"The request has {len(requests):,} jobs, and {settings.max_queued_jobs:,} may be queued at once."
        raise LimitError(detail, settings.limit("max_queued_jobs"), "/jobs")
    faults: list[Fault] = []
    of_job: dict[str, list[Fault]] = defaultdict(list)
    for fault in text_faults:
        keys = keys_of(fault["pointer"])
        if len(keys) > 2:
            of_job[keys[1]].append(Fault(pointer=pointer_to(*keys[2:]), detail=fault["detail"]))
        else:
            faults.append(fault)
    jobs, any_model = [], False
    for i, item in enumerate(requests):
        try:
            jobs.append(prepare_job(item, of_job[str(i)], origin, settings))
        except LimitError as error:
            pointer = f"/jobs/{i}" + "".join(fault["pointer"] for fault in error.errors[:1])
            raise LimitError(f"Job {i}: {error.detail}", error.limit, pointer) from None
        except (InvalidModelError, InvalidRequestError) as error:
            any_model |= isinstance(error, InvalidModelError)
            for fault in error.errors:
                faults.append(Fault(pointer=f"/jobs/{i}{fault['pointer']}", detail=f"job {i}: {fault['detail']}"))
            if len(faults) >= MOST_FAULTS:
                break
    if faults:
        raise (InvalidModelError if any_model else InvalidRequestError).from_faults(faults)
    return _with_own_keys(jobs, origin.idempotency_key) if origin.idempotency_key else jobs


def _job_list(request: Any) -> list[Any]:
    jobs = request.get("jobs") if isinstance(request, dict) else None
    if not isinstance(jobs, list) or not jobs:
        detail = """'jobs' should be a list of one job or more; send {"jobs": [{"model": {…}}]}"""
        raise InvalidRequestError.from_faults([Fault(pointer="/jobs", detail=detail)])
    if strays := [key for key in request if key != "jobs"]:
        detail = "'{}' is not known here; beside 'jobs' there is nothing, and each job has its own webhook and metadata"
        raise InvalidRequestError.from_faults([Fault(pointer=pointer_to(k), detail=detail.format(k)) for k in strays])
    if len(jobs) > MAX_JOBS_IN_BULK:
        detail = f"The request has {len(jobs):,} jobs; the limit is {MAX_JOBS_IN_BULK:,}, so send them in parts."
        raise LimitError(detail, Limit(name="jobs_in_bulk", value=MAX_JOBS_IN_BULK), "/jobs")
    return jobs


def _with_own_keys(jobs: list[NewWork], key: str) -> list[NewWork]:
    """Give each job an idempotency key of its own, which no header could hold, and the whole request's digest.

    The first keeps the caller's key, so that its use on any other route is noticed.
    """
    digest = hashlib.sha256(" ".join(new.work.request_digest or "" for new in jobs).encode()).hexdigest()
    return [
        new._replace(work=new.work._replace(idempotency_key=f"{key}\n{i:04}" if i else key, request_digest=digest))
        for i, new in enumerate(jobs)
    ]
