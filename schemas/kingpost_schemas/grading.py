"""Homework: the problem that an instructor writes, what a student sees of it, and a grade."""

from typing import Annotated, Any, Literal

from pydantic import AwareDatetime, Field, StrictBool, StrictInt
from typing_extensions import TypedDict

from kingpost_schemas.errors import Fault, KingpostError
from kingpost_schemas.values import Id, Part

Plain = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=-1e30, lt=1e30)]
Fraction = Annotated[float, Field(strict=True, ge=0, le=1)]

Mistake = Literal["sign", "unit", "temperature", "misfit", "settlement", "fixed_end_forces"]
Verdict = Literal["correct", "follows_through", "partly_correct", "incorrect", "unanswered"]


class InvalidProblemError(KingpostError):
    """The problem has faults, all of which are in `errors`."""

    code = "invalid_problem"


class Variation(Part):
    """The values that a parameter may take: `from`, `to` and `step`, or a list of `values`."""

    from_: Plain | None = Field(None, alias="from")
    to: Plain | None = None
    step: Annotated[Plain, Field(gt=0)] | None = None
    values: Annotated[list[Plain], Field(min_length=1, max_length=10_000)] | None = None
    unit: str | None = None
    """Default: the unit that the model writes the parameter in."""


class Tolerance(Part):
    """An answer may be off by the larger of `absolute` and either `relative` or its last significant figure."""

    relative: Annotated[Plain, Field(ge=0, lt=1)] | None = None
    """Default: 0.01, unless `absolute` or `significant_figures` is given."""
    absolute: Annotated[Plain, Field(ge=0)] | None = None
    """In the unit that the answer is asked in."""
    significant_figures: Annotated[StrictInt, Field(ge=1, le=8)] | None = None


class Question(Part):
    """Asks for the number, vector or matrix at a place in the result."""

    prompt: str = Field(min_length=1, max_length=2000)
    pointer: str = Field(max_length=1000)
    """A JSON Pointer into the result or its shown work."""
    points: Annotated[Plain, Field(gt=0)] = 1.0
    tolerance: Tolerance | None = None
    """Default: the problem's."""
    unit: str | None = None
    """What a bare number means, for the entries of this dimension. Default: the model's units."""
    sign: Literal[1, -1] = 1
    """−1 asks for the opposite sense, such as a deflection that is positive downward."""
    partial_credit: StrictBool = False
    """Shares the points among the entries of a vector or matrix."""


class Settings(Part):
    """The rules of an assignment: its attempts, its due date and what students are told."""

    attempts: Annotated[StrictInt, Field(ge=1)] | None = None
    """Default: no limit."""
    due: AwareDatetime | None = None
    reveal: Literal["never", "after_due", "after_last_attempt"] = "never"
    """When a student's solution may be shown. Each is a time after which they can no longer submit."""
    follow_through: Fraction = 0.5
    """The credit for a member force that follows from the student's own wrong displacements."""
    hints: StrictBool = True
    """Whether feedback names the likely mistake."""


class Problem(Part):
    """A parameterised model, how it varies, and what is asked. In text, `{name}` is a parameter's value."""

    title: str = Field(min_length=1, max_length=200)
    statement: str = Field(max_length=20_000)
    model: dict[str, Any]
    vary: dict[Id, Variation] = Field(default_factory=dict, max_length=30)
    questions: dict[Id, Question] = Field(min_length=1, max_length=100)
    tolerance: Tolerance = Field(default_factory=Tolerance)
    settings: Settings = Field(default_factory=Settings)


class ProblemCheck(TypedDict):
    """What the check of a valid problem found: how many variants it has, how many were solved, and any warnings."""

    variants: int
    solved: int
    warnings: list[Fault]


class AskedQuestion(TypedDict):
    """A question as a student sees it.

    `shape` is [], [n] or [rows, columns]. `unit` has that shape, and is what a bare number means.
    """

    prompt: str
    points: float
    shape: list[int]
    unit: str | list[str] | list[list[str]]
    labels: list[str]
    tolerance: str


class Assignment(TypedDict):
    """All that a student may see of their variant."""

    title: str
    statement: str
    parameters: dict[str, str]
    questions: dict[str, AskedQuestion]
    attempts: int | None
    due: str | None


class Mark(TypedDict):
    """One question's grade. `message` is fixed text, with nothing computed in it."""

    verdict: Verdict
    points: float
    max_points: float
    mistake: Mistake | None
    message: str


class Grade(TypedDict):
    """The marks for a submission, which are safe to show to the student.

    One that is not `gradable` has `format_errors` and no marks, and costs no attempt.
    """

    gradable: bool
    score: float
    points: float
    max_points: float
    format_errors: list[Fault]
    questions: dict[str, Mark]


class ExpectedAnswer(TypedDict):
    """The right answer to a question, in the units that it is asked in."""

    value: float | list[float] | list[list[float]]
    unit: str | list[str] | list[list[str]]


class PrairieLearnTest(TypedDict):
    """One question's mark, as PrairieLearn takes it."""

    name: str
    points: float
    max_points: float
    message: str


class PrairieLearnResult(TypedDict):
    """The `results.json` of a PrairieLearn external grader."""

    gradable: bool
    score: float
    format_errors: list[str]
    tests: list[PrairieLearnTest]
