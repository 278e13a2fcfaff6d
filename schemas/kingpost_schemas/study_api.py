"""Studies over HTTP: what is submitted, and what the service says of it."""

from typing_extensions import TypedDict

from kingpost_schemas.jobs import Submission, WorkStatus
from kingpost_schemas.result import ResultWarning
from kingpost_schemas.study import StudyDefinition, StudySummary


class StudyRequest(StudyDefinition, Submission):
    """A model, the variants of its parameters, and what to keep of each result."""


class StudyProgress(TypedDict):
    """Progress in variants. `seconds_left` is an estimate: null before there is one, and after a failure or cancel."""

    done: int
    total: int
    seconds_left: float | None


class Study(WorkStatus):
    """A study. It succeeds when every variant has a row, even one that holds an error."""

    title: str | None
    variants: int
    columns: list[str]
    progress: StudyProgress
    warnings: list[ResultWarning]
    summary: StudySummary | None


class StudyPage(TypedDict):
    """Studies, newest first. Pass `next_cursor` as `cursor` for the next page; it is null on the last."""

    items: list[Study]
    next_cursor: str | None
