"""Checking a problem, loading its stored versions, and making each student's variant of it."""

from collections.abc import Callable
from typing import TypeVar

import orjson
from sqlalchemy import Connection

from kingpost_engine.grading import problem_validation
from kingpost_engine.grading.variants import Variant, variant_for
from kingpost_schemas.grading import InvalidProblemError, Problem
from kingpost_schemas.grading import Settings as Rules
from kingpost_service.homework.identities import Student
from kingpost_service.http.access import Caller
from kingpost_service.http.bodies import Body
from kingpost_service.work import request_fields
from kingpost_store import problems
from kingpost_store.problems import Draft, Heading, Version
from kingpost_store.settings import Settings
from kingpost_store.tenancy import PROBLEMS

T = TypeVar("T")

PAGE_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def read_problem(body: Body, settings: Settings) -> Draft:
    """Parse a problem and check its variants. This takes seconds, so run it in the process pool."""
    document, faults = request_fields.parse(body.read(), settings)
    if faults:
        raise InvalidProblemError.from_faults(faults)
    problem, check = problem_validation.check_problem(document)
    title = problem.title.replace("\0", " ")  # PostgreSQL cannot store a NUL
    return Draft(title, request_fields.compact(document).decode(), orjson.dumps(check).decode())


async def load_version(caller: Caller, problem_id: str, version: int | None = None) -> tuple[Heading, Version]:
    """Return one of the caller's problems and a stored version of it, by default the latest."""
    heading = await caller.find(PROBLEMS, problem_id)
    return heading, await caller.service.read(problems.load, heading.id, version or heading.version)


async def render(caller: Caller, stored: Version, student: Student, view: Callable[[Variant], T]) -> T:
    """Make the student's variant in the process pool, and return `view(variant)`. `view` must be picklable."""
    return await caller.service.process_pool.run_in_process(0, _render, stored, student.id, view)


def _render(stored: Version, student: str, view: Callable[[Variant], T]) -> T:
    return view(variant_for(Problem.model_validate_json(stored.document), stored.secret, student))


def earlier_version_with_other_numbers(connection: Connection, stored: Version) -> int | None:
    """Return the last earlier version that could give a student a different model, or None."""
    for number in range(stored.version - 1, 0, -1):
        if _numbers(problems.load(connection, stored.problem_id, number)) != _numbers(stored):
            return number
    return None


def _numbers(version: Version) -> list[object]:
    document = orjson.loads(version.document)
    return [document["model"], document.get("vary", {})]


def rules_of(stored: Version) -> Rules:
    """Return a version's `settings`: its due time, its attempts and when it reveals the solution."""
    return Rules.model_validate(orjson.loads(stored.document).get("settings", {}))


def questions_of(stored: Version) -> list[str]:
    """Return the names of a version's questions, in order."""
    return list(orjson.loads(stored.document)["questions"])
