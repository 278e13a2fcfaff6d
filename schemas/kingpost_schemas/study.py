"""A parametric study: what to vary, what to keep of each result, and what comes of it."""

from typing import Annotated, Any, Literal, NotRequired

from pydantic import Discriminator, Field, StrictInt, Tag
from typing_extensions import TypedDict

from kingpost_schemas.errors import KingpostError
from kingpost_schemas.model import Model
from kingpost_schemas.values import Id, Number, Part

MOST_VARIANTS = 100_000_000

Count = Annotated[StrictInt, Field(ge=1, le=MOST_VARIANTS)]


class InvalidStudyError(KingpostError):
    """The model is valid, but the rest of the study has faults."""

    code = "invalid_study"


class GridRange(Part):
    """Equally spaced values, with both ends. Give `step` or `count`."""

    from_: Number = Field(alias="from")
    to: Number
    step: Number | None = None
    count: Count | None = None


def _form(value: Any) -> str:
    return "<object>" if isinstance(value, dict | Part) else "<short>"


GridAxis = Annotated[
    Annotated[list[Number], Field(min_length=1), Tag("<short>")] | Annotated[GridRange, Tag("<object>")],
    Discriminator(_form),
]


class Uniform(Part):
    """A parameter that is equally likely anywhere between two values."""

    distribution: Literal["uniform"]
    min: Number
    max: Number


class Normal(Part):
    """A normal or lognormal parameter. `mean` and `sd` are of the parameter itself, not of its logarithm."""

    distribution: Literal["normal", "lognormal"]
    mean: Number
    sd: Number


class Sample(Part):
    """Independent random parameters. The same seed gives the same variants."""

    method: Literal["latin_hypercube", "sobol"] = "latin_hypercube"
    count: Count
    seed: Annotated[StrictInt, Field(ge=0, lt=2**63)] = 0
    parameters: dict[Id, Annotated[Uniform | Normal, Field(discriminator="distribution")]] = Field(
        min_length=1, max_length=1000
    )


class Vary(Part):
    """Where the variants come from: exactly one of these."""

    grid: Annotated[dict[Id, GridAxis], Field(min_length=1)] | None = None
    """Every combination; the last parameter changes fastest."""
    rows: Annotated[list[dict[Id, Number]], Field(min_length=1)] | None = None
    """A variant each. A parameter that a row leaves out keeps the model's value."""
    csv: str | None = None
    """The text of a table with a column for each parameter and a row for each variant."""
    sample: Sample | None = None


class StudyOutput(Part):
    """One number from each variant's result, and the limits within which the variant is feasible."""

    pointer: str
    """A JSON Pointer into the result, where `*` stands for every key or item."""
    reduce: Literal["max", "min", "max_abs"] | None = None
    """Needed where the pointer matches several numbers. `max_abs` is the largest magnitude, without its sign."""
    at_least: Number | None = None
    at_most: Number | None = None
    """May use the variant's parameters, as in "=span/360"."""


AnyOutput = Annotated[Annotated[str, Tag("<short>")] | Annotated[StudyOutput, Tag("<object>")], Discriminator(_form)]


class Objective(Part):
    """The output that makes one feasible variant better than another: exactly one of these."""

    minimize: str | None = None
    maximize: str | None = None


class StudyQuestion(Part):
    """A study without its model: what to vary, what to keep of each result, and the objective."""

    vary: Vary
    outputs: dict[Id, AnyOutput] = Field(min_length=1, max_length=1000)
    """Columns of the results: each a pointer, or a pointer with a reducer and limits."""
    objective: Objective | None = None


class StudyDefinition(StudyQuestion):
    """A model, the variants of its parameters, and what to keep of each result."""

    model: Model


class Extreme(TypedDict):
    """A value, and the first variant that has it."""

    value: float
    variant: int


class Statistics(TypedDict):
    """The statistics of one output, over the variants that were solved."""

    mean: float
    sd: float
    min: Extreme
    max: Extreme


class BestVariant(TypedDict):
    """The feasible variant with the best value of the objective."""

    variant: int
    parameters: dict[str, float]
    outputs: dict[str, float]


class StudySummary(TypedDict):
    """A summary of the variants done so far. One that failed counts as infeasible."""

    solved: int
    failed: int
    feasible: int
    infeasible_fraction: float
    errors: dict[str, int]
    """How many variants failed with each code."""
    warnings: dict[str, int]
    """How many variants have each warning."""
    outputs: dict[str, Statistics]
    best: NotRequired[BestVariant]
