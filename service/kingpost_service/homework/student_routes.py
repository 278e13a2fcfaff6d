"""All that a student's key can reach: their own assignment, submissions and grades. None of it holds an answer."""

from functools import partial
from typing import Annotated, Any

import orjson
from fastapi import Query, Response

from kingpost_engine import drawing
from kingpost_engine.grading import handouts, marking
from kingpost_engine.grading.submission_rules import may_reveal, why_closed
from kingpost_schemas.grading import Grade, PrairieLearnResult
from kingpost_schemas.grading_api import Answers, GradedSubmission, StudentAssignment, SubmissionPage
from kingpost_schemas.http_errors import NoResultError, NotFinishedError
from kingpost_service.homework import submission_queue, variants
from kingpost_service.homework.identities import StudentParameter, own_submission, student_for
from kingpost_service.homework.requests import read_answers
from kingpost_service.http.access import Caller, Submitter, Teacher
from kingpost_service.http.downloads import SVG, text_route
from kingpost_service.http.openapi import feature_router, request_body, submitted
from kingpost_service.http.parameters import Absent, Cursor, IdempotencyKey, PageSize, Wait
from kingpost_service.http.responses import json_response
from kingpost_service.work import lifecycle
from kingpost_store import documents, submissions
from kingpost_store.records import now
from kingpost_store.sql_tables import work
from kingpost_store.tenancy import PROBLEMS, SUBMISSIONS

router = feature_router("/v1", "Submissions", 404, 409)


@router.get("/problems/{problem_id}/assignment", response_model=StudentAssignment)
async def get_assignment(caller: Submitter, problem_id: str, student: StudentParameter = None) -> Response:
    """Return a student's own variant of the problem, and how many attempts they have used."""
    heading, stored = await variants.load_version(caller, problem_id)
    who, rules = student_for(caller.student, student), variants.rules_of(stored)
    used = (await caller.service.read(submissions.count_attempts, heading.id, who.id)).used
    own = {"problem": heading.id, "version": stored.version, "student": who.written, "attempts_used": used}
    state = {"closed": why_closed(rules, used, now()), "solution_revealed": may_reveal(rules, used, now())}
    return json_response({**own, **await variants.render(caller, stored, who, handouts.assignment), **state})


@router.get("/problems/{problem_id}/figure.svg", **text_route(SVG))
async def get_figure(
    caller: Submitter,
    problem_id: str,
    student: StudentParameter = None,
    case: Annotated[str | Absent, Query(description="Whose loads to show. Default: the first load case.")] = None,
) -> Response:
    """Draw the student's structure with its dimensions and loads."""
    _, stored = await variants.load_version(caller, problem_id)
    who = student_for(caller.student, student)
    figure = await variants.render(caller, stored, who, partial(drawing.variant_figure, case=case))
    return Response(figure, media_type=SVG, headers=variants.PAGE_HEADERS)


@router.post(
    "/problems/{problem_id}/submissions",
    **submitted(GradedSubmission, "submission"),
    openapi_extra=request_body(Answers, {"student": "ada", "answers": {"tip": "4.5 mm down"}}),
)
async def submit_answers(
    caller: Submitter, problem_id: str, wait: Wait = None, idempotency_key: IdempotencyKey = None
) -> Response:
    """Queue a student's answers for grading. They are on time if they arrive by the due time."""
    heading, stored = await variants.load_version(caller, problem_id)
    read = partial(read_answers, heading, caller.origin(idempotency_key), caller.student, caller.service.settings)
    entry = await caller.read_body(read)
    enqueue = partial(submission_queue.enqueue, caller, heading.id, [entry], variants.rules_of(stored))
    return await lifecycle.submit(caller, SUBMISSIONS, entry.new, wait, "/v1/submissions", enqueue)


@router.get("/problems/{problem_id}/submissions", response_model=SubmissionPage)
async def list_submissions(
    caller: Submitter, problem_id: str, student: StudentParameter = None, cursor: Cursor = None, limit: PageSize = 50
) -> Response:
    """List one student's submissions, newest first. An instructor who names no student gets everyone's."""
    heading = await caller.find(PROBLEMS, problem_id)
    who = student_for(caller.student, student).id if student or caller.student else None
    return await lifecycle.page(caller, SUBMISSIONS, [work.c.id.in_(submissions.ids(heading.id, who))], cursor, limit)


@router.get("/submissions/{submission_id}", response_model=GradedSubmission)
async def get_submission(caller: Submitter, submission_id: str, wait: Wait = None) -> Response:
    """Return the submission's status. With `wait`, answer as soon as it is graded, and include the grade."""
    return await lifecycle.poll(caller, SUBMISSIONS, (await own_submission(caller, submission_id)).id, wait)


@router.get("/submissions/{submission_id}/answers", response_model=dict[str, Any])
async def get_submitted_answers(caller: Submitter, submission_id: str) -> Response:
    """Return the answers as the student wrote them."""
    found = await own_submission(caller, submission_id)
    return json_response(documents.unpack(await caller.service.read(documents.load, found.id, "answers")) or b"{}")


@router.get("/submissions/{submission_id}/result", response_model=Grade)
async def get_grade(caller: Submitter, submission_id: str) -> Response:
    """Return the grade, with feedback on each question."""
    return json_response(await _grade(caller, submission_id))


@router.get("/submissions/{submission_id}/prairielearn", response_model=PrairieLearnResult)
async def get_grade_for_prairielearn(caller: Submitter, submission_id: str) -> Response:
    """Return the grade as a PrairieLearn external grader's `results.json`."""
    return json_response(marking.prairielearn_result(await _grade(caller, submission_id)))


@router.delete("/submissions/{submission_id}", status_code=204)
async def delete_submission(caller: Teacher, submission_id: str) -> Response:
    """Delete a submission and its grade, which gives the student the attempt back."""
    return await lifecycle.delete(caller, SUBMISSIONS, submission_id)


async def _grade(caller: Caller, submission_id: str) -> Grade:
    found = await own_submission(caller, submission_id)
    if not found.finished_at:
        raise NotFinishedError(f"It is not graded yet; wait for it with GET /v1/submissions/{found.id}?wait=30.")
    if not (document := await caller.service.read(documents.load, found.id, "result")):
        raise NoResultError("Grading failed, so there is no grade and no attempt was used; submit the answers again.")
    grade: Grade = orjson.loads(documents.unpack(document))
    return grade
