"""Students' submissions. Each is a unit of work, whose result is its grade."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import orjson
from sqlalchemy import Connection, Select, insert, select

from kingpost_schemas.grading import Grade
from kingpost_store import transitions
from kingpost_store.documents import Piece
from kingpost_store.records import Work
from kingpost_store.sql_tables import documents, submissions, work
from kingpost_store.transitions import NewWork

KIND = "submission"


class Attempt(NamedTuple):
    """One submission by a student, with its grade if it has one yet."""

    student: str
    work: Work
    grade: Grade | None


class AttemptCounts(NamedTuple):
    """A student's attempts: `used` could be read and were graded, and `pending` are not graded yet."""

    used: int
    pending: int


def normalize_student_id(student: str) -> str:
    """Return one spelling of a student's id, however a spreadsheet has cased, spaced or composed it."""
    return unicodedata.normalize("NFC", " ".join(student.split()).casefold())


def enqueue(connection: Connection, problem_id: str, batch: Sequence[tuple[str, NewWork]]) -> list[Work]:
    """Queue submissions to a problem, each given with its student's id. Return the rows to publish."""
    queued = transitions.enqueue(connection, [new for _, new in batch])
    if rows := [{"work_id": new.work.id, "problem_id": problem_id, "student": student} for student, new in batch]:
        connection.execute(insert(submissions), rows)
    return queued


def ids(problem_id: str, student: str | None = None) -> Select[str]:
    """Return a query for the ids of a problem's submissions, or of one student's."""
    query = select(submissions.c.work_id).where(submissions.c.problem_id == problem_id)
    return query if student is None else query.where(submissions.c.student == student)


def attempts(connection: Connection, problem_id: str, student: str | None = None) -> list[Attempt]:
    """Return a problem's submissions, or one student's, oldest first. A grade always fits in one piece."""
    is_grade = (documents.c.work_id == work.c.id) & (documents.c.name == "result")
    query = (
        ids(problem_id, student)
        .with_only_columns(submissions.c.student, *transitions.COLUMNS, *documents.c[Piece._fields])
        .select_from(submissions.join(work).outerjoin(documents, is_grade))
        .order_by(work.c.id)
    )
    split, found = 1 + len(Work._fields), []
    for row in connection.execute(query):
        grade = None if row.data is None else orjson.loads(Piece(*row[split:]).unpack())
        found.append(Attempt(row[0], Work(*row[1:split]), grade))
    return found


def count_attempts(connection: Connection, problem_id: str, student: str) -> AttemptCounts:
    """Count a student's used and pending attempts at a problem."""
    made = attempts(connection, problem_id, student)
    used = sum(attempt.grade is not None and attempt.grade["gradable"] for attempt in made)
    return AttemptCounts(used, sum(attempt.work.finished_at is None for attempt in made))


def reload(connection: Connection, work_ids: Sequence[str]) -> list[Work]:
    """Read submissions again, in the same order, leaving out any that have been deleted."""
    rows = connection.execute(select(*transitions.COLUMNS).where(work.c.id.in_(work_ids)))
    found = {row.id: Work(*row) for row in rows}
    return [found[work_id] for work_id in work_ids if work_id in found]
