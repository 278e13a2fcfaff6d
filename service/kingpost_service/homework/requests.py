"""Turning a student's answers, or a class's, into work to queue. It does no I/O, so it can run in the process pool."""

from typing import Any, NamedTuple

from kingpost_engine.findings import join_names
from kingpost_engine.formats.input_tables import read_table
from kingpost_engine.validation.schema_errors import validated
from kingpost_schemas.errors import Fault
from kingpost_schemas.grading_api import MAX_STUDENTS, Answers
from kingpost_schemas.http_errors import ForbiddenError, InvalidRequestError, LimitError
from kingpost_service.homework.identities import Student, is_student_id, student_for
from kingpost_service.http.bodies import Body
from kingpost_service.work import request_fields
from kingpost_service.work.request_fields import CommonFields
from kingpost_store import documents, submissions
from kingpost_store.problems import Heading
from kingpost_store.records import Origin
from kingpost_store.settings import Settings
from kingpost_store.transitions import NewWork

_MAX_ANSWER_BYTES = 2**20
_TOTALS = {"total", "totals", "sum", "average", "mean"}


class Entry(NamedTuple):
    """A submission to queue. `version` is that of the problem which the student worked on."""

    student: str
    version: int
    new: NewWork


def read_answers(problem: Heading, origin: Origin, key_holder: str | None, settings: Settings, body: Body) -> Entry:
    """Parse and check one student's answers. `key_holder` is the student whose key sent them, if it is a student's."""
    if body.size > _MAX_ANSWER_BYTES:
        raise LimitError(f"One student's answers may take {_MAX_ANSWER_BYTES:,} bytes.")
    document, text_faults = request_fields.parse(body.read(), settings)
    request, faults = validated(Answers, document, text_faults, "the submission")
    if request is None:
        raise InvalidRequestError.from_faults(faults)
    if key_holder is not None and request.webhook:
        raise ForbiddenError("A student's key cannot ask for a webhook, since that is signed in the tenant's name.")
    common = request_fields.read_common_fields(document, ["student", "version", "answers"], origin, settings)
    if common.faults:
        raise InvalidRequestError.from_faults(common.faults)
    student = student_for(key_holder, request.student)
    return _entry(problem.id, request.version or problem.version, student, request.answers, origin, common)


def read_class(problem: Heading, questions: list[str], origin: Origin, body: Body) -> list[Entry]:
    """Read a table with a row for each student: `student`, perhaps `name`, and a column for each question."""
    table = read_table(body.read(), list(dict.fromkeys(["student", "name", *questions])))
    if len(table) > MAX_STUDENTS:
        raise LimitError(f"The table has {len(table):,} rows; a class may have {MAX_STUDENTS:,}.")
    faults = [
        f"column '{name[:60]}' is not a question; they are {join_names(questions, 20)}" for name in table.unexpected
    ]
    if "student" in questions:
        faults.append("a question called 'student' cannot be told from the column of ids; rename it")
    elif "student" not in table:
        faults.append("the table needs a column 'student' with each student's id")
    else:
        faults += _faults_of_ids(table.text("student"), list(table.lines))
    if not (asked := [name for name in questions if name in table]):
        faults.append(f"the table has no column of answers; the questions are {join_names(questions, 20)}")
    if faults:
        raise InvalidRequestError.from_faults([Fault(pointer="", detail=detail) for detail in faults])

    names = table.text("name") if "name" in table and "name" not in questions else [""] * len(table)
    entries = []
    for written, name, *answers in zip(table.text("student"), names, *map(table.answers, asked), strict=True):
        common = CommonFields(None, request_fields.compact({"name": name[:200]} if name else {}).decode(), [])
        by_question = dict(zip(asked, answers, strict=True))
        entries.append(_entry(problem.id, problem.version, student_for(None, written), by_question, origin, common))
    return entries


def _faults_of_ids(written: list[str], lines: list[int]) -> list[str]:
    faults, first_line = [], dict[str, int]()
    for student, line in zip(written, lines, strict=True):
        if not is_student_id(student):
            faults.append(f"line {line} needs a student's id, of one line and at most 200 characters")
        elif line == lines[-1] and len(lines) > 1 and student.casefold().strip(": ") in _TOTALS:
            faults.append(f"line {line} looks like a row of totals ('{student}'), not a student; delete it")
        elif (earlier := first_line.setdefault(submissions.normalize_student_id(student), line)) != line:
            faults.append(f"line {line} is for student '{student}', as line {earlier} is; keep one")
    return faults if written else ["the table has no students"]


def _entry(
    problem_id: str, version: int, student: Student, answers: dict[str, Any], origin: Origin, common: CommonFields
) -> Entry:
    # Each student has idempotency keys of their own, so that one cannot use up or probe another's.
    origin = origin._replace(idempotency_key=origin.idempotency_key and f"{origin.idempotency_key}\n{student.id}")
    content = request_fields.compact(answers)
    details = {"problem": problem_id, "version": version, "student": student.written}
    work = request_fields.new_work(submissions.KIND, "small", origin, common, details, problem_id.encode() + content)
    return Entry(student.id, version, NewWork(work, {"answers": documents.pack(content)}))
