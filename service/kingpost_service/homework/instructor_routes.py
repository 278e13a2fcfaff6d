"""`/v1/problems` as an instructor sees it. Nothing here is open to a student's key."""

import asyncio
import time
from contextlib import suppress
from functools import partial
from typing import Annotated, Any

import orjson
from fastapi import APIRouter, Query, Response
from sqlalchemy import Connection

from kingpost_engine import grading
from kingpost_schemas.errors import Fault
from kingpost_schemas.grading_api import (
    AnswerKey,
    ClassSubmissions,
    HasSubmissionsError,
    HomeworkProblem,
    NotRevealedError,
    ProblemChangedError,
    ProblemPage,
    StoredProblem,
)
from kingpost_schemas.http_errors import UnavailableError
from kingpost_service.homework import accepting, variants
from kingpost_service.homework.gradebook import Counting, gradebook
from kingpost_service.homework.identities import student_for
from kingpost_service.homework.requests import read_class
from kingpost_service.homework.route_support import (
    EXAMPLE,
    PAGE_HEADERS,
    StudentParameter,
    VersionParameter,
    stored_version,
    view,
)
from kingpost_service.http import bodies
from kingpost_service.http.access import Caller, Teacher
from kingpost_service.http.errors import documented_errors
from kingpost_service.http.openapi import request_body
from kingpost_service.http.parameters import Cursor, IdempotencyKey, PageSize, Wait
from kingpost_service.http.responses import json_response
from kingpost_service.work.envelopes import Origin
from kingpost_service.work.uploads import Form
from kingpost_store import problems, students, sweeping
from kingpost_store.problems import Draft, Heading
from kingpost_store.records import now
from kingpost_store.tenancy import PROBLEMS

router = APIRouter(prefix="/v1/problems", tags=["Problems"], responses=documented_errors(401, 403, 422, 429, 503))

_FORM = Form("problem")
_BODY = _FORM.documented(request_body(HomeworkProblem, EXAMPLE))
_TABLE = {"schema": {"type": "string"}, "example": "student,tip\nada,4.5 mm down\n"}
_CLASS_POLL_SECONDS = 0.2


def _as(media_type: str) -> dict[int | str, dict[str, Any]]:
    return {200: {"content": {media_type: {"schema": {"type": "string"}}}}}


@router.post(
    "", status_code=201, response_model=StoredProblem, responses=documented_errors(400, 413, 415), openapi_extra=_BODY
)
async def create_problem(caller: Teacher) -> Response:
    """Checks the problem, and its variants for one that is unstable, and stores it as version 1."""
    draft = await _draft(caller)
    heading = await caller.service.write(problems.create, caller.tenant, draft)
    return json_response(
        _described(heading, draft.document, draft.check), 201, {"Location": f"/v1/problems/{heading.id}"}
    )


@router.get("", response_model=ProblemPage)
async def list_problems(caller: Teacher, cursor: Cursor = None, limit: PageSize = 50) -> Response:
    """Problems, newest first."""
    page = await caller.page(PROBLEMS, [], cursor, limit)
    return json_response({"items": [heading._asdict() for heading in page.items], "next_cursor": page.next_cursor})


@router.get("/{problem_id}", response_model=StoredProblem, responses=documented_errors(404))
async def get_problem(caller: Teacher, problem_id: str, version: VersionParameter = None) -> Response:
    """The problem as it was written."""
    heading, stored = await stored_version(caller, problem_id, version)
    return json_response(_described(heading._replace(version=stored.version), stored.document, stored.check))


@router.put(
    "/{problem_id}", response_model=StoredProblem, responses=documented_errors(400, 404, 413, 415), openapi_extra=_BODY
)
async def revise_problem(caller: Teacher, problem_id: str) -> Response:
    """Stores a new version. Grades already given stand, and attempts already used stay used."""
    found, draft = await caller.find(PROBLEMS, problem_id), await _draft(caller)
    heading = await caller.service.write(problems.revise, found.id, draft)
    return json_response(_described(heading, draft.document, draft.check))


@router.delete("/{problem_id}", status_code=204, responses=documented_errors(404, 409))
async def delete_problem(
    caller: Teacher,
    problem_id: str,
    with_grades: Annotated[bool, Query(description="Deletes its submissions too.")] = False,
) -> Response:
    """Deletes every version of a problem."""
    await caller.service.write(_remove, (await caller.find(PROBLEMS, problem_id)).id, with_grades)
    return Response(status_code=204)


@router.get("/{problem_id}/answers", response_model=AnswerKey, responses=documented_errors(404))
async def get_answers(
    caller: Teacher, problem_id: str, student: StudentParameter = None, version: VersionParameter = None
) -> Response:
    """The answers to one student's variant, for the instructor's own eyes."""
    _, stored = await stored_version(caller, problem_id, version)
    answers = await view(caller, stored, student_for(None, student), grading.answer_key)
    return json_response({"version": stored.version, "answers": answers})


@router.get(
    "/{problem_id}/solution.html", response_class=Response, responses=_as("text/html") | documented_errors(404, 409)
)
async def get_solution(
    caller: Teacher,
    problem_id: str,
    student: StudentParameter = None,
    version: VersionParameter = None,
    preview: Annotated[bool, Query(description="For the instructor: whether or not it is revealed yet.")] = False,
) -> Response:
    """One student's worked solution, to pass on to them once the problem's `reveal` setting allows it."""
    heading, stored = await stored_version(caller, problem_id, version)
    who, latest = student_for(None, student), await caller.service.read(problems.load, heading.id, heading.version)
    standing = await caller.service.read(students.standing, heading.id, who.id)
    if not (preview or grading.may_reveal(variants.rules_of(latest), standing.used, now())):
        raise NotRevealedError(
            "The solution is not revealed to this student yet; to see it yourself, add preview=true."
        )
    return Response(
        await view(caller, stored, who, grading.worked_solution), media_type="text/html", headers=PAGE_HEADERS
    )


@router.post(
    "/{problem_id}/class",
    status_code=202,
    response_model=ClassSubmissions,
    responses={200: {"model": ClassSubmissions, "description": "With `wait`: all are graded."}}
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
    """Queues a submission for each row of a CSV or xlsx table, whatever the due time and the attempts left."""
    service, (heading, stored) = caller.service, await stored_version(caller, problem_id, version)
    if version is None and (other := await service.read(variants.dealt_otherwise, stored)):
        raise ProblemChangedError(
            f"Students had other numbers in version {other} than in version {stored.version}; "
            "say which they worked, with `version`."
        )
    heading = heading._replace(version=stored.version)
    origin = Origin(caller.tenant, caller.keyless, idempotency_key)
    async with bodies.receive(caller.request, service.settings) as body:
        read = partial(read_class, body, heading, variants.questions_of(stored), origin)
        entries = await service.process_pool.run(max(body.size, variants.WORTH_A_HELPER), read)
    made = [verdict.work for verdict in await accepting.accept(caller, heading.id, entries, rules=None)]
    deadline = time.monotonic() + (wait or 0)
    while (pending := sum(work.finished_at is None for work in made)) and time.monotonic() < deadline:
        await asyncio.sleep(_CLASS_POLL_SECONDS)
        with suppress(UnavailableError):  # They are accepted, whatever happens now.
            made = await service.read(students.refreshed, [work.id for work in made])
    return json_response(
        {"submissions": [work.describe() for work in made], "pending": pending}, 202 if pending else 200
    )


@router.get("/{problem_id}/gradebook.csv", response_class=Response, responses=_as("text/csv") | documented_errors(404))
async def get_gradebook(
    caller: Teacher, problem_id: str, count: Annotated[Counting, Query(description="Which attempt counts.")] = "best"
) -> Response:
    """A row for each student who has submitted."""
    heading, stored = await stored_version(caller, problem_id)
    attempts = await caller.service.read(students.attempts, heading.id)
    table = await caller.service.in_thread(partial(gradebook, attempts, variants.questions_of(stored), count))
    return Response(
        table, media_type="text/csv", headers={"Content-Disposition": 'attachment; filename="gradebook.csv"'}
    )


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
    made = connection.scalars(students.ids(problem_id)).all()
    if made and not with_grades:
        raise HasSubmissionsError(
            f"The problem has {len(made):,} submissions; to delete them too, add with_grades=true."
        )
    for start in range(0, len(made), sweeping.BATCH):
        sweeping.remove(connection, made[start : start + sweeping.BATCH])
    problems.remove(connection, problem_id)
