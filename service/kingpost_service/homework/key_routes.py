"""Keys for a class, each of which is one student and can do nothing but submit."""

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
from kingpost_service.work import envelopes
from kingpost_store import keys

router = APIRouter(tags=["Problems"], responses=documented_errors(400, 401, 403, 413, 415, 422, 429, 503))

_MOST_BYTES = 2**20


@router.post(
    "/v1/student-keys",
    status_code=201,
    response_model=StudentKeys,
    openapi_extra=request_body(Roster, {"students": ["ada"]}),
)
async def create_student_keys(caller: Teacher) -> Response:
    """Makes a key for each student. They are not shown again; `kingpost keys revoke` revokes one."""
    if caller.keyless:
        raise ForbiddenError(
            "The first key closes the service to all without one; make yours with `kingpost keys create`."
        )
    async with bodies.receive(caller.request, caller.service.settings) as body:
        if body.size > _MOST_BYTES:
            raise LimitError(f"A roster may take {_MOST_BYTES:,} bytes.")
        roster, faults = validated(Roster, *envelopes.parse(body.read(), caller.service.settings), "the roster")
    if roster is None:
        raise InvalidRequestError.from_faults(faults)
    made = await caller.service.write(
        _create, caller.tenant, [student_for(None, name).written for name in roster.students]
    )
    return json_response({"keys": made}, 201, {"Cache-Control": "no-store"})


def _create(connection: Connection, tenant: str, students: list[str]) -> list[StudentKey]:
    made = [keys.create(connection, tenant, "", [STUDENT_SCOPE], student) for student in students]
    return [
        StudentKey(student=student, id=key.id, key=token) for student, (key, token) in zip(students, made, strict=True)
    ]
