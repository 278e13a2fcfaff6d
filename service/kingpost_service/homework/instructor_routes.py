"""`/v1/problems` as an instructor sees it. Nothing here is open to a student's key."""

import asyncio
import time
from contextlib import suppress
from functools import partial
from typing import Annotated, Any

import orjson
from fastapi import Query, Response
from sqlalchemy import Connection

from kingpost_engine.grading import handouts, submission_rules
from kingpost_schemas import grading_api as api
from kingpost_schemas.errors import Fault
from kingpost_schemas.http_errors import UnavailableError
from kingpost_service.homework import submission_queue, variants
from kingpost_service.homework.gradebook import Counting, gradebook
from kingpost_service.homework.identities import StudentParameter, student_for
from kingpost_service.homework.requests import read_class
from kingpost_service.http.access import Caller, Teacher
from kingpost_service.http.downloads import CSV, HTML, text_route
from kingpost_service.http.errors import documented_errors
from kingpost_service.http.openapi import CANTILEVER, feature_router, request_body
from kingpost_service.http.parameters import Absent, Cursor, IdempotencyKey, PageSize, Wait
from kingpost_service.http.responses import json_response
from kingpost_service.work.uploads import Form
from kingpost_store import problems, submissions, sweeping
from kingpost_store.problems import Draft, Heading
from kingpost_store.records import now
from kingpost_store.tenancy import PROBLEMS

router = feature_router("/v1/problems", "Problems")

VersionParameter = Annotated[int | Absent, Query(ge=1, lt=2**31, description="Default: the latest.")]

_VARIABLE_LENGTH = {"parameters": {"L": "3 m"}, "nodes": {"A": [0, 0], "B": ["=L", 0]}}
EXAMPLE = {
    "title": "Cantilever",
    "statement": "A cantilever {L} long, with EI = 20,000 kN·m², carries 10 kN downward at its tip.",
    "model": CANTILEVER | {"units": {"force": "kN", "length": "m"}} | _VARIABLE_LENGTH,
    "vary": {"L": {"from": 2, "to": 4, "step": 0.1}},
    "questions": {"tip": {"prompt": "The tip's deflection.", "pointer": "/cases/tip/displacements/B/uy", "unit": "mm"}},
}
_FORM = Form("problem")
_BODY = _FORM.documented(request_body(api.HomeworkProblem, EXAMPLE))
_STORES_A_PROBLEM: dict[str, Any] = {"response_model": api.StoredProblem, "openapi_extra": _BODY}
_TABLE = {"schema": {"type": "string"}, "example": "student,tip\nada,4.5 mm down\n"}
_CLASS_POLL_SECONDS = 0.2
_COST_OF_A_TABLE = 2**15  # as a size for the process pool: even a short workbook is too slow for the event loop


@router.post("", status_code=201, responses=documented_errors(400, 413, 415), **_STORES_A_PROBLEM)
async def create_problem(caller: Teacher) -> Response:
    """Check the problem, and its variants for one that is unstable, and store it as version 1."""
    draft = await _draft(caller)
    heading = await caller.service.write(problems.create, caller.tenant, draft)
    location = {"Location": f"/v1/problems/{heading.id}"}
    return json_response(_described(heading, draft.document, draft.check), 201, location)


@router.get("", response_model=api.ProblemPage)
async def list_problems(caller: Teacher, cursor: Cursor = None, limit: PageSize = 50) -> Response:
    """List problems, newest first."""
    headings, next_cursor = await caller.service.read(PROBLEMS.page, caller.tenant, [], cursor, limit)
    return json_response({"items": [heading._asdict() for heading in headings], "next_cursor": next_cursor})


@router.get("/{problem_id}", response_model=api.StoredProblem, responses=documented_errors(404))
async def get_problem(caller: Teacher, problem_id: str, version: VersionParameter = None) -> Response:
    """Return the problem as it was written."""
    heading, stored = await variants.load_version(caller, problem_id, version)
    return json_response(_described(heading._replace(version=stored.version), stored.document, stored.check))


@router.put("/{problem_id}", responses=documented_errors(400, 404, 413, 415), **_STORES_A_PROBLEM)
async def revise_problem(caller: Teacher, problem_id: str) -> Response:
    """Store a new version. Grades already given stand, and attempts already used stay used."""
    found, draft = await caller.find(PROBLEMS, problem_id), await _draft(caller)
    heading = await caller.service.write(problems.revise, found.id, draft)
    return json_response(_described(heading, draft.document, draft.check))


@router.delete("/{problem_id}", status_code=204, responses=documented_errors(404, 409))
async def delete_problem(
    caller: Teacher,
    problem_id: str,
    with_grades: Annotated[bool, Query(description="Deletes its submissions too.")] = False,
) -> Response:
    """Delete every version of a problem."""
    await caller.service.write(_remove, (await caller.find(PROBLEMS, problem_id)).id, with_grades)
    return Response(status_code=204)


@router.get("/{problem_id}/answers", response_model=api.AnswerKey, responses=documented_errors(404))
async def get_answers(
    caller: Teacher, problem_id: str, student: StudentParameter = None, version: VersionParameter = None
) -> Response:
    """Return the answers to one student's variant, for the instructor only."""
    _, stored = await variants.load_version(caller, problem_id, version)
    answers = await variants.render(caller, stored, student_for(None, student), handouts.answer_key)
    return json_response({"version": stored.version, "answers": answers})


@router.get("/{problem_id}/solution.html", **text_route(HTML, 404, 409))
async def get_solution(
    caller: Teacher,
    problem_id: str,
    student: StudentParameter = None,
    version: VersionParameter = None,
    preview: Annotated[bool, Query(description="For the instructor: whether or not it is revealed yet.")] = False,
) -> Response:
    """Return one student's worked solution, to pass on to them once the problem's `reveal` setting allows it."""
    heading, stored = await variants.load_version(caller, problem_id, version)
    who, latest = student_for(None, student), await caller.service.read(problems.load, heading.id, heading.version)
    counts = await caller.service.read(submissions.count_attempts, heading.id, who.id)
    if not (preview or submission_rules.may_reveal(variants.rules_of(latest), counts.used, now())):
        detail = "The solution is not revealed to this student yet; to see it yourself, add preview=true."
        raise api.NotRevealedError(detail)
    page = await variants.render(caller, stored, who, handouts.worked_solution)
    return Response(page, media_type=HTML, headers=variants.PAGE_HEADERS)


@router.post(
    "/{problem_id}/class",
    status_code=202,
    response_model=api.ClassSubmissions,
    responses={200: {"model": api.ClassSubmissions, "description": "With `wait`: all are graded."}}
    | documented_errors(400, 404, 409, 413, 415),
    openapi_extra={"requestBody": {"required": True, "content": {"text/csv": _TABLE}}},
)
async def grade_class(
    caller: Teacher,
    problem_id: str,
    version: VersionParameter = None,
    wait: Wait = None,
    idempotency_key: IdempotencyKey = None,
) -> Response:
    """Queue a submission for each row of a CSV or xlsx table, whatever the due time and the attempts left."""
    heading, stored = await variants.load_version(caller, problem_id, version)
    if version is None and (other := await caller.service.read(variants.earlier_version_with_other_numbers, stored)):
        raise api.ProblemChangedError(
            f"Students had other numbers in version {other} than in version {stored.version}; "
            "say which they worked, with `version`."
        )
    heading = heading._replace(version=stored.version)
    read = partial(read_class, heading, variants.questions_of(stored), caller.origin(idempotency_key))
    entries = await caller.read_body(read, extra_size=_COST_OF_A_TABLE)
    made = [accepted.work for accepted in await submission_queue.enqueue(caller, heading.id, entries, rules=None)]
    deadline = time.monotonic() + (wait or 0)
    while not all(work.finished_at for work in made) and time.monotonic() < deadline:
        await asyncio.sleep(_CLASS_POLL_SECONDS)
        with suppress(UnavailableError):  # they are queued, whatever happens now
            made = await caller.service.read(submissions.reload, [work.id for work in made])
    pending = sum(work.finished_at is None for work in made)
    described = {"submissions": [work.describe() for work in made], "pending": pending}
    return json_response(described, 202 if pending else 200)


@router.get("/{problem_id}/gradebook.csv", **text_route(CSV, 404))
async def get_gradebook(
    caller: Teacher, problem_id: str, count: Annotated[Counting, Query(description="Which attempt counts.")] = "best"
) -> Response:
    """Return a row for each student who has submitted."""
    heading, stored = await variants.load_version(caller, problem_id)
    attempts = await caller.service.read(submissions.attempts, heading.id)
    table = await caller.service.in_thread(gradebook, attempts, variants.questions_of(stored), count)
    return Response(table, media_type=CSV, headers={"Content-Disposition": 'attachment; filename="gradebook.csv"'})


async def _draft(caller: Caller) -> Draft:
    reading = partial(variants.read_problem, settings=caller.service.settings)
    # Trying thousands of variants takes seconds, so it goes with the large documents.
    draft, warnings = await _FORM.receive(caller, reading, lambda size: max(size, 2**21))
    check = orjson.loads(draft.check)
    check["warnings"][:0] = [Fault(pointer=f"/model{w['pointer']}", detail=w["detail"]) for w in warnings]
    return draft._replace(check=orjson.dumps(check).decode())


def _described(heading: Heading, document: str, check: str) -> dict[str, Any]:
    return heading._asdict() | {"problem": orjson.Fragment(document), "check": orjson.Fragment(check)}


def _remove(connection: Connection, problem_id: str, with_grades: bool) -> None:
    problems.lock(connection, problem_id)
    made = connection.scalars(submissions.ids(problem_id)).all()
    if made and not with_grades:
        detail = f"The problem has {len(made):,} submissions; to delete them too, add with_grades=true."
        raise api.HasSubmissionsError(detail)
    for start in range(0, len(made), sweeping.BATCH):
        sweeping.remove(connection, made[start : start + sweeping.BATCH])
    problems.remove(connection, problem_id)
