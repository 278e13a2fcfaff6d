"""Grading over the API: stored problems, submissions and the keys of students."""

from datetime import datetime
from typing import Annotated, Any, Literal, NotRequired

from pydantic import Field, StrictInt
from typing_extensions import TypedDict

from kingpost_schemas import grading
from kingpost_schemas.grading import Assignment, ExpectedAnswer, Grade, ProblemCheck
from kingpost_schemas.http_errors import RefusalError
from kingpost_schemas.jobs import Submission, WorkStatus
from kingpost_schemas.values import Part

STUDENT_PATTERN = r"^[^\x00-\x1f\x7f]*[^\x00-\x20\x7f][^\x00-\x1f\x7f]*$"
MAX_STUDENT_ID_LENGTH = 200
MAX_STUDENTS = 5000

StudentId = Annotated[str, Field(max_length=MAX_STUDENT_ID_LENGTH, pattern=STUDENT_PATTERN)]
ClosedReason = Literal["past_due", "no_attempts_left"]


class ClosedError(RefusalError):
    """The problem is past due, or the student has no attempts left."""

    code, status = "closed", 409


class ProblemChangedError(RefusalError):
    """The answers may be for another version of the problem."""

    code, status = "problem_changed", 409


class StillGradingError(RefusalError):
    """The student must wait for an earlier submission's grade."""

    code, status = "still_grading", 409


class NotRevealedError(RefusalError):
    """The problem's `reveal` setting does not yet show this student the solution."""

    code, status = "not_revealed", 409


class HasSubmissionsError(RefusalError):
    """Deleting the problem would delete its grades too."""

    code, status = "has_submissions", 409


class HomeworkProblem(grading.Problem):
    """A parameterised model, how it varies, and what is asked. In text, `{name}` is a parameter's value."""


class ProblemHeading(TypedDict):
    """A problem, as it is listed. `version` is its latest."""

    id: str
    title: str
    version: int
    created_at: datetime


class StoredProblem(ProblemHeading):
    """One version of a problem, and what checking it found."""

    problem: dict[str, Any]
    check: ProblemCheck


class ProblemPage(TypedDict):
    """One page of problems, newest first."""

    items: list[ProblemHeading]
    next_cursor: str | None


class StudentAssignment(Assignment):
    """A student's variant, and where they stand. Send `version` with the answers."""

    problem: str
    version: int
    student: str
    attempts_used: int
    closed: ClosedReason | None
    solution_revealed: bool


class AnswerKey(TypedDict):
    """A student's expected answers, by question."""

    version: int
    answers: dict[str, ExpectedAnswer]


class Answers(Submission):
    """A student's answers, by question, as they wrote them."""

    student: StudentId | None = None
    """A student's own key may leave it out."""
    version: Annotated[StrictInt, Field(ge=1)] | None = None
    """The version that they worked on. If the problem has changed since, nothing is graded and no attempt is lost."""
    answers: dict[str, Any] = Field(max_length=100)


class GradedSubmission(WorkStatus):
    """A submission. `result` is present once it is graded, if the request gave `wait`."""

    problem: str
    version: int
    student: str
    result: NotRequired[Grade]


class SubmissionPage(TypedDict):
    """One page of submissions, newest first."""

    items: list[GradedSubmission]
    next_cursor: str | None


class ClassSubmissions(TypedDict):
    """A submission for each row, in order, and how many of them are still to be graded."""

    submissions: list[GradedSubmission]
    pending: int


class Roster(Part):
    """Students to make keys for."""

    students: list[StudentId] = Field(min_length=1, max_length=MAX_STUDENTS)


class StudentKey(TypedDict):
    """`key` is not shown again. `id` revokes it."""

    student: str
    id: str
    key: str


class StudentKeys(TypedDict):
    """A new key for each student."""

    keys: list[StudentKey]
