"""`/v1/student-keys`: keys for a class. Each belongs to one student, and can do nothing but submit."""

from fastapi import APIRouter, Response
from sqlalchemy import Connection

from kingpost_engine.validation.schema_errors import validated
from kingpost_schemas.access import STUDENT_SCOPE
from kingpost_schemas.grading_api import Roster, StudentKey, StudentKeys
from kingpost_schemas.http_errors import ForbiddenError, InvalidRequestError, LimitError
from kingpost_service.homework.identities import student_for
from kingpost_service.http import bodies
from kingpost_service.http.access import Teacher
from kingpost_service.http.errors import documented_errors
from kingpost_service.http.openapi import request_body
from kingpost_service.http.responses import json_response
from kingpost_service.work import request_fields
from kingpost_store import keys

router = APIRouter(tags=["Problems"], responses=documented_errors(400, 401, 403, 413, 415, 422, 429, 503))

_MAX_BYTES = 2**20


@router.post(
    "/v1/student-keys",
    status_code=201,
    response_model=StudentKeys,
    openapi_extra=request_body(Roster, {"students": ["ada"]}),
)
async def create_student_keys(caller: Teacher) -> Response:
    """Make a key for each student. They are not shown again; `kingpost keys revoke` revokes one."""
    if caller.keyless:
        detail = "The first key closes the service to all without one; make yours with `kingpost keys create`."
        raise ForbiddenError(detail)
    async with bodies.receive(caller.request, caller.service.settings) as body:
        if body.size > _MAX_BYTES:
            raise LimitError(f"A roster may take {_MAX_BYTES:,} bytes.")
        roster, faults = validated(Roster, *request_fields.parse(body.read(), caller.service.settings), "the roster")
    if roster is None:
        raise InvalidRequestError.from_faults(faults)
    students = [student_for(None, name).written for name in roster.students]
    made = await caller.service.write(_create, caller.tenant, students)
    return json_response({"keys": made}, 201, {"Cache-Control": "no-store"})


def _create(connection: Connection, tenant: str, students: list[str]) -> list[StudentKey]:
    made = []
    for student in students:
        key, token = keys.create(connection, tenant, "", [STUDENT_SCOPE], student)
        made.append(StudentKey(student=student, id=key.id, key=token))
    return made
