"""Whom a caller may act for. A student's key is that student; an instructor's may name anyone."""

import re
from typing import Annotated, NamedTuple

import orjson
from fastapi import Query

from kingpost_schemas.grading_api import MAX_STUDENT_ID_LENGTH, STUDENT_PATTERN
from kingpost_schemas.http_errors import ForbiddenError, InvalidRequestError, NotFoundError
from kingpost_service.http.access import Caller
from kingpost_service.http.parameters import Absent
from kingpost_store.records import Work
from kingpost_store.submissions import normalize_student_id
from kingpost_store.tenancy import SUBMISSIONS

StudentParameter = Annotated[
    str | Absent,
    Query(
        max_length=MAX_STUDENT_ID_LENGTH, pattern=STUDENT_PATTERN, description="A student's own key may leave it out."
    ),
]


class Student(NamedTuple):
    """A student's normalised id, and the id as it was written."""

    id: str
    written: str


def is_student_id(text: str) -> bool:
    """Return whether text can be a student's id: one line, not blank and not too long."""
    return len(text) <= MAX_STUDENT_ID_LENGTH and re.fullmatch(STUDENT_PATTERN, text) is not None and bool(text.strip())


def student_for(key_holder: str | None, named: str | None) -> Student:
    """Return the student whom a request is for. `key_holder` is the student whose key it is, if it is a student's."""
    written = (named or key_holder or "").strip()
    if not written:
        raise InvalidRequestError("Say which student this is for, with `student`.")
    student = Student(normalize_student_id(written), written)
    if key_holder is not None and student.id != normalize_student_id(key_holder):
        raise ForbiddenError("This key is one student's, and cannot act for another.")
    return student


async def own_submission(caller: Caller, submission_id: str) -> Work:
    """Return a submission that the caller may see. To a student's key, another student's is not found."""
    found = await caller.find(SUBMISSIONS, submission_id)
    author = normalize_student_id(orjson.loads(found.details)["student"])
    if caller.student is not None and author != normalize_student_id(caller.student):
        raise NotFoundError("There is no submission with this id.")
    return found
