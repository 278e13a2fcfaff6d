"""A study's definition as it is stored: validated, in plain numbers, and JSON throughout."""

from typing import Any, Literal

from typing_extensions import TypedDict

from kingpost_engine.notation.dimensions import Angle, Dimension, UnitKind
from kingpost_engine.studies.variants import Variation


class Goal(TypedDict):
    """A study's objective: the output by which the best feasible variant is chosen."""

    output: str
    sense: Literal["minimize", "maximize"]


class Definition(TypedDict):
    """All that is needed to solve any chunk of a study. Its keys are stored, so they must not change."""

    model: dict[str, Any]
    variation: Variation
    outputs: dict[str, dict[str, Any]]
    """Each output by name, as the JSON of a `StudyOutput`."""
    limit_dimensions: dict[str, list[float]]
    """For each output with a limit: its exponents of force, length, temperature and time, or [] for a rotation."""
    goal: Goal | None
    batch_size: int
    chunk_size: int


def column_names(definition: Definition) -> list[str]:
    """Return the names of the columns of a block's `values`: the parameters, and then the outputs."""
    return [*(source["name"] for source in definition["variation"]["sources"]), *definition["outputs"]]


def all_columns(definition: Definition) -> list[str]:
    """Return the names of all the columns of the exported results, in order."""
    return ["variant", *column_names(definition), "feasible", "warnings", "error"]


def dimension_to_json(dimension: UnitKind) -> list[float]:
    """Return an output's dimension as it is stored in `limit_dimensions`."""
    return [] if isinstance(dimension, Angle) else list(dimension)


def dimension_from_json(exponents: list[float]) -> UnitKind:
    """Return the dimension that an entry of `limit_dimensions` stands for."""
    return Dimension(*exponents) if exponents else Angle(in_degrees=False)
