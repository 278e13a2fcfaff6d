"""Checking a problem, and dealing a student's variant. Both are slow enough to belong in a helper process."""

from collections.abc import Callable
from typing import TypeVar

import orjson
from sqlalchemy import Connection

from kingpost_engine import grading
from kingpost_engine.grading import Variant
from kingpost_schemas.grading import InvalidProblemError, Problem, Settings
from kingpost_service.http.bodies import Body
from kingpost_service.work import envelopes
from kingpost_store import problems
from kingpost_store import settings as service
from kingpost_store.problems import Draft, Version

T = TypeVar("T")

WORTH_A_HELPER = 2**15
"""As a size for `Offload.run`: these take a while, however short the document."""


def read_problem(body: Body, settings: service.Settings) -> Draft:
    document, faults = envelopes.parse(body.read(), settings)
    if faults:
        raise InvalidProblemError.from_faults(faults)
    problem, check = grading.check_problem(document)
    return Draft(problem.title.replace("\0", " "), envelopes.compact(document).decode(), orjson.dumps(check).decode())


def view_of(stored: Version, student: str, view: Callable[[Variant], T]) -> T:
    return view(grading.variant_for(Problem.model_validate_json(stored.document), stored.secret, student))


def dealt_otherwise(connection: Connection, stored: Version) -> int | None:
    """The last earlier version that could give a student another model."""

    def dealing(version: Version) -> list[object]:
        document = orjson.loads(version.document)
        return [document["model"], document.get("vary", {})]

    earlier = (problems.load(connection, stored.problem_id, number) for number in range(stored.version - 1, 0, -1))
    return next((version.version for version in earlier if dealing(version) != dealing(stored)), None)


def rules_of(stored: Version) -> Settings:
    return Settings.model_validate(orjson.loads(stored.document).get("settings", {}))


def questions_of(stored: Version) -> list[str]:
    return list(orjson.loads(stored.document)["questions"])
