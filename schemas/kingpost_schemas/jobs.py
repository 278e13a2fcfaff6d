"""Jobs: what is submitted, and what the service says of it."""

from datetime import datetime
from typing import Any, Literal, NotRequired

from pydantic import Field
from typing_extensions import TypedDict

from kingpost_schemas.http_errors import Failure
from kingpost_schemas.model import Model
from kingpost_schemas.result import Result, ResultWarning
from kingpost_schemas.values import Part

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
MAX_JOBS_IN_BULK = 1000


class Webhook(Part):
    """Where to send an event when the work ends."""

    url: str = Field(max_length=2000, examples=["https://example.com/hooks/kingpost"])


class Submission(Part):
    """The fields that any request for work may carry."""

    webhook: Webhook | None = None
    metadata: dict[str, Any] | None = None
    """The caller's own notes, returned with the work and in its webhook."""


class JobRequest(Submission):
    """A model to solve."""

    model: Model


class BulkRequest(Part):
    """Unrelated models to solve, each as a job of its own."""

    jobs: list[JobRequest] = Field(min_length=1, max_length=MAX_JOBS_IN_BULK)


class WorkStatus(TypedDict):
    """The fields that the service reports for every kind of work."""

    id: str
    status: Status
    error: Failure | None
    metadata: dict[str, Any]
    webhook: Webhook | None
    attempts: int
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


class JobSize(TypedDict):
    """The size of a job's model. `cases` counts combinations too."""

    nodes: int
    members: int
    cases: int
    unknowns: int


class Job(WorkStatus):
    """A job. `result` is present once it has succeeded, if the request gave `wait`.

    `warnings` are those of an uploaded file, if it has any. The result repeats them.
    """

    title: str | None
    size: JobSize
    warnings: NotRequired[list[ResultWarning]]
    result: NotRequired[Result]


class JobList(TypedDict):
    """Jobs, in the order of the request."""

    items: list[Job]


class JobPage(TypedDict):
    """Jobs, newest first. Pass `next_cursor` as `cursor` for the next page; it is null on the last."""

    items: list[Job]
    next_cursor: str | None
