"""What the instructor's routes and the student's have in common."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, TypeVar

from fastapi import Query

from kingpost_engine.grading import Variant
from kingpost_schemas.grading_api import LONGEST_STUDENT_ID, STUDENT_PATTERN
from kingpost_service.homework import variants
from kingpost_service.homework.identities import Student
from kingpost_service.http.access import Caller
from kingpost_service.http.parameters import Absent
from kingpost_store import problems
from kingpost_store.problems import Heading, Version
from kingpost_store.tenancy import PROBLEMS

T = TypeVar("T")

StudentParameter = Annotated[
    str | Absent,
    Query(max_length=LONGEST_STUDENT_ID, pattern=STUDENT_PATTERN, description="A student's own key may leave it out."),
]
VersionParameter = Annotated[int | Absent, Query(ge=1, lt=2**31, description="Default: the latest.")]

PAGE_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}

EXAMPLE = {
    "title": "Cantilever",
    "statement": "A cantilever {L} long, with EI = 20,000 kN·m², carries 10 kN downward at its tip.",
    "model": {
        "units": {"force": "kN", "length": "m"},
        "parameters": {"L": "3 m"},
        "materials": {"steel": {"E": 200e6}},
        "sections": {"beam": {"A": 0.01, "Iz": 1e-4}},
        "nodes": {"A": [0, 0], "B": ["=L", 0]},
        "members": {"AB": {"nodes": ["A", "B"], "material": "steel", "section": "beam"}},
        "supports": {"A": "fixed"},
        "load_cases": {"main": [{"kind": "nodal", "node": "B", "fy": -10}]},
    },
    "vary": {"L": {"from": 2, "to": 4, "step": 0.1}},
    "questions": {
        "tip": {"prompt": "The tip's deflection.", "pointer": "/cases/main/displacements/B/uy", "unit": "mm"}
    },
}


async def stored_version(caller: Caller, problem_id: str, version: int | None = None) -> tuple[Heading, Version]:
    heading = await caller.find(PROBLEMS, problem_id)
    return heading, await caller.service.read(problems.load, heading.id, version or heading.version)


async def view(caller: Caller, stored: Version, student: Student, of: Callable[[Variant], T]) -> T:
    return await caller.service.process_pool.run(
        variants.WORTH_A_HELPER, partial(variants.view_of, stored, student.id, of)
    )
