"""From the body of `POST /v1/jobs/bulk` to jobs that are fit to queue. Pure, so that it can run in a helper process."""

import hashlib
from collections import defaultdict
from typing import Any

from kingpost_schemas.errors import MOST_FAULTS, Fault, InvalidModelError, keys_of, pointer_to
from kingpost_schemas.http_errors import InvalidRequestError, Limit, LimitError
from kingpost_schemas.jobs import MOST_JOBS_IN_BULK
from kingpost_service.http.bodies import Body
from kingpost_service.jobs.requests import prepare_job
from kingpost_service.work import envelopes
from kingpost_service.work.envelopes import Origin
from kingpost_store.settings import Settings
from kingpost_store.transitions import NewWork


def read_jobs(body: Body, origin: Origin, settings: Settings) -> list[NewWork]:
    """Raises with the faults of all the jobs at once."""
    request, text_faults = envelopes.parse(body.read(), settings)
    requests = _list_in(request)
    if len(requests) > settings.max_queued_jobs:
        detail = f"The request has {len(requests):,} jobs, and {settings.max_queued_jobs:,} may be queued at once."
        raise LimitError(detail, settings.limit("max_queued_jobs"), "/jobs")
    faults: list[Fault] = []
    of_job: dict[str, list[Fault]] = defaultdict(list)
    for fault in text_faults:
        if len(keys := keys_of(fault["pointer"])) > 2:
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
            faults += [
                Fault(pointer=f"/jobs/{i}{f['pointer']}", detail=f"job {i}: {f['detail']}") for f in error.errors
            ]
            if len(faults) >= MOST_FAULTS:
                break
    if faults:
        raise (InvalidModelError if any_model else InvalidRequestError).from_faults(faults)
    return _keyed_apart(jobs, origin.idempotency_key) if origin.idempotency_key else jobs


def _list_in(request: Any) -> list[Any]:
    jobs = request.get("jobs") if isinstance(request, dict) else None
    if not isinstance(jobs, list) or not jobs:
        detail = """'jobs' should be a list of one job or more; send {"jobs": [{"model": {…}}]}"""
        raise InvalidRequestError.from_faults([Fault(pointer="/jobs", detail=detail)])
    if strays := [key for key in request if key != "jobs"]:
        detail = "'{}' is not known here; beside 'jobs' there is nothing, and each job has its own webhook and metadata"
        raise InvalidRequestError.from_faults([Fault(pointer=pointer_to(k), detail=detail.format(k)) for k in strays])
    if len(jobs) > MOST_JOBS_IN_BULK:
        detail = f"The request has {len(jobs):,} jobs; the limit is {MOST_JOBS_IN_BULK:,}, so send them in parts."
        raise LimitError(detail, Limit(name="jobs_in_bulk", value=MOST_JOBS_IN_BULK), "/jobs")
    return jobs


def _keyed_apart(jobs: list[NewWork], key: str) -> list[NewWork]:
    """Each job gets a key of its own, which no header could hold, and the digest of the whole request.

    The first keeps the caller's key, so that its use on any other route is noticed.
    """
    digest = hashlib.sha256(" ".join(new.work.request_digest or "" for new in jobs).encode()).hexdigest()
    return [
        new._replace(work=new.work._replace(idempotency_key=f"{key}\n{i:04}" if i else key, request_digest=digest))
        for i, new in enumerate(jobs)
    ]
