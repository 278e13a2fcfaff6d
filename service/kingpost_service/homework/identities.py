"""Whom a caller may act for. A student's key is that student; an instructor's may name anyone."""

import re
from typing import NamedTuple

import orjson

from kingpost_schemas.grading_api import LONGEST_STUDENT_ID, STUDENT_PATTERN
from kingpost_schemas.http_errors import ForbiddenError, InvalidRequestError, NotFoundError
from kingpost_service.http.access import Caller
from kingpost_store import students
from kingpost_store.records import Work
from kingpost_store.tenancy import SUBMISSIONS


class Student(NamedTuple):
    id: str
    written: str


def is_student_id(text: str) -> bool:
    return len(text) <= LONGEST_STUDENT_ID and re.fullmatch(STUDENT_PATTERN, text) is not None and bool(text.strip())


def student_for(key_holder: str | None, named: str | None) -> Student:
    """`key_holder` is the student whose key it is, if it is a student's."""
    written = (named or key_holder or "").strip()
    if not written:
        raise InvalidRequestError("Say which student this is for, with `student`.")
    if key_holder is not None and students.identity(written) != students.identity(key_holder):
        raise ForbiddenError("This key is one student's, and cannot act for another.")
    return Student(students.identity(written), written)


async def own_submission(caller: Caller, submission_id: str) -> Work:
    """To a student's key, another student's submission does not exist."""
    found = await caller.find(SUBMISSIONS, submission_id)
    author = students.identity(orjson.loads(found.details)["student"])
    if caller.student is not None and author != students.identity(caller.student):
        raise NotFoundError("There is no submission with this id.")
    return found
