"""Checking a problem, and dealing a student's variant. Pure, and slow enough to belong in a helper process."""

from collections.abc import Callable
from typing import TypeVar

import orjson

from kingpost_engine import grading
from kingpost_engine.grading import Variant
from kingpost_schemas.grading import InvalidProblemError, Problem, Settings
from kingpost_service import submissions
from kingpost_service.bodies import Body
from kingpost_store import settings as service
from kingpost_store.problems import Draft, Version

T = TypeVar("T")

WORTH_A_HELPER = 2**15
"""As a size for `Offload.run`: these take a while, however short the document."""


def read_problem(body: Body, settings: service.Settings) -> Draft:
    document, faults = submissions.parse(body.read(), settings)
    if faults:
        raise InvalidProblemError.from_faults(faults)
    problem, check = grading.check_problem(document)
    return Draft(problem.title.replace("\0", " "), submissions.compact(document).decode(), orjson.dumps(check).decode())


def view_of(stored: Version, student: str, view: Callable[[Variant], T]) -> T:
    return view(grading.variant_for(Problem.model_validate_json(stored.document), stored.secret, student))


def rules_of(stored: Version) -> Settings:
    return Settings.model_validate(orjson.loads(stored.document).get("settings", {}))


def questions_of(stored: Version) -> list[str]:
    return list(orjson.loads(stored.document)["questions"])
