"""Students' submissions. Each is a unit of work, whose result is its grade."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import orjson
from sqlalchemy import ColumnElement, Connection, Select, insert, select

from kingpost_schemas.grading import Grade
from kingpost_store import transitions
from kingpost_store.documents import Piece
from kingpost_store.records import Work
from kingpost_store.tables import documents, submissions, work
from kingpost_store.transitions import NewWork

KIND = "submission"


class Attempt(NamedTuple):
    student: str
    work: Work
    grade: Grade | None


class Standing(NamedTuple):
    """`used` counts the submissions that could be read and were graded."""

    used: int
    pending: int


def identity(student: str) -> str:
    """One student, however a spreadsheet has cased, spaced or composed their id."""
    return unicodedata.normalize("NFC", " ".join(student.split()).casefold())


def enqueue(connection: Connection, problem_id: str, batch: Sequence[tuple[str, NewWork]]) -> list[Work]:
    queued = transitions.enqueue(connection, [new for _, new in batch])
    if rows := [{"work_id": new.work.id, "problem_id": problem_id, "student": student} for student, new in batch]:
        connection.execute(insert(submissions), rows)
    return queued


def ids(problem_id: str, student: str | None = None) -> Select[str]:
    return select(submissions.c.work_id).where(*_of(problem_id, student))


def attempts(connection: Connection, problem_id: str, student: str | None = None) -> list[Attempt]:
    """Oldest first. A grade is far smaller than one piece of a document."""
    is_grade = (documents.c.work_id == work.c.id) & (documents.c.name == "result")
    query = (
        select(submissions.c.student, *transitions.COLUMNS, *documents.c[Piece._fields])
        .select_from(submissions.join(work).outerjoin(documents, is_grade))
        .where(*_of(problem_id, student))
        .order_by(work.c.id)
    )
    split = 1 + len(Work._fields)
    return [
        Attempt(row[0], Work(*row[1:split]), None if row.data is None else orjson.loads(Piece(*row[split:]).unpack()))
        for row in connection.execute(query)
    ]


def standing(connection: Connection, problem_id: str, student: str) -> Standing:
    made = attempts(connection, problem_id, student)
    used = sum(attempt.grade is not None and attempt.grade["gradable"] for attempt in made)
    return Standing(used, sum(attempt.work.finished_at is None for attempt in made))


def refreshed(connection: Connection, work_ids: Sequence[str]) -> list[Work]:
    """In the same order, less any that have been deleted."""
    found = {
        row.id: Work(*row) for row in connection.execute(select(*transitions.COLUMNS).where(work.c.id.in_(work_ids)))
    }
    return [found[work_id] for work_id in work_ids if work_id in found]


def _of(problem_id: str, student: str | None) -> list[ColumnElement[bool]]:
    return [submissions.c.problem_id == problem_id, *([] if student is None else [submissions.c.student == student])]
