"""A student's own variant of a problem: drawing its parameters, and solving it."""

import hmac
import json
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

from kingpost_engine.arrays import Floats
from kingpost_engine.batch import one_variant
from kingpost_engine.findings import Findings
from kingpost_engine.grading.expected import Expected, QuestionError, read_expected
from kingpost_engine.grading.force_parts import Mechanics
from kingpost_engine.grading.parameters import choices_of
from kingpost_engine.grading.result_quantities import ResultQuantities
from kingpost_engine.model.structure import Structure
from kingpost_engine.pipeline import read_structure, solve
from kingpost_engine.validation.document import read_document
from kingpost_schemas.errors import Fault, KingpostError, pointer_to
from kingpost_schemas.grading import InvalidProblemError, Problem

_SHORTEST_SECRET = 16
_MOST_DRAWS = 20


class Variant:
    """A problem solved with one set of `parameters`, as written in a model. It holds the answers, so keep it secret."""

    def __init__(self, problem: Problem, parameters: Mapping[str, float | str]) -> None:
        self.problem, self.parameters = problem, dict(parameters)
        self.model = problem.model | {"parameters": problem.model.get("parameters", {}) | self.parameters}
        if any(question.pointer.startswith("/steps/") for question in problem.questions.values()):
            self.model = with_steps(self.model)
        self.result = solve(self.model)
        self.quantities = ResultQuantities(self.model, self.result, self._axes_of)
        self.expected: dict[str, Expected] = {}
        self.faults: list[Fault] = []
        for name, question in problem.questions.items():
            try:
                self.expected[name] = read_expected(question, self.result, self.quantities)
            except QuestionError as error:
                pointer = pointer_to("questions", name, error.key)
                self.faults.append(Fault(pointer=pointer, detail=f"the {error.key} of question '{name}': {error}"))

    def complete(self) -> "Variant":
        """Return this variant, or raise `InvalidProblemError` if any question has no answer in its result."""
        if self.faults:
            raise InvalidProblemError.from_faults(self.faults)
        return self

    @cached_property
    def structure(self) -> Structure:
        """Return the variant's model as arrays, with a variant axis of length 1."""
        with one_variant():
            return read_structure(read_document(self.model | {"output": {}}), Findings())

    @cached_property
    def mechanics(self) -> Mechanics:
        """Return how the result's forces depend on its displacements and loads."""
        return Mechanics(self.structure, self.quantities)

    def _axes_of(self, member: str) -> Floats:
        axes: Floats = self.structure.members.axes[0, self.structure.members.ids.index(member)]
        return axes


def variant_for(problem: Problem, secret: bytes, student: str) -> Variant:
    """Draw and solve a student's variant of a problem that has passed `check_problem`.

    The same secret and student id always give the same variant, which cannot be guessed without the secret.
    Each parameter is drawn by itself, so an edit to one leaves a student's other values as they were.
    """
    if len(secret) < _SHORTEST_SECRET:
        raise ValueError(f"a problem's secret must be at least {_SHORTEST_SECRET} random bytes")
    choices = choices_of(problem)

    def draw(attempt: int) -> Variant:
        parameters = {}
        for name, values in choices.items():
            digest = hmac.digest(secret, json.dumps([student, name, attempt]).encode(), "sha256")
            parameters[name] = values.written(int.from_bytes(digest) % len(values.numbers))
        return Variant(problem, parameters).complete()

    # A problem may have too many variants to check them all, so draw again if this one has no answer.
    for attempt in range(_MOST_DRAWS - 1):
        with suppress(KingpostError):
            return draw(attempt)
    return draw(_MOST_DRAWS - 1)


def with_steps(model: dict[str, Any]) -> dict[str, Any]:
    """Return a model document that asks for the shown work, keeping any request for it that it has."""
    output = model.get("output", {})
    return model if isinstance(output.get("steps"), dict) else model | {"output": output | {"steps": True}}
