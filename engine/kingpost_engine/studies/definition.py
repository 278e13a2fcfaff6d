"""A study as it is stored: checked, in plain numbers, and JSON throughout."""

from typing import Any, Literal

from typing_extensions import TypedDict

from kingpost_engine.notation.dimensions import Angle, Dimension, UnitKind
from kingpost_engine.studies.variants import Variation


class Goal(TypedDict):
    output: str
    sense: Literal["minimize", "maximize"]


class Definition(TypedDict):
    model: dict[str, Any]
    variation: Variation
    outputs: dict[str, dict[str, Any]]
    """Each a `StudyOutput`."""
    limit_dimensions: dict[str, list[float]]
    """The exponents of force, length, temperature and time; none for a rotation."""
    goal: Goal | None
    batch_size: int
    chunk_size: int


def column_names(definition: Definition) -> list[str]:
    """Those of a block's values."""
    return [*(source["name"] for source in definition["variation"]["sources"]), *definition["outputs"]]


def all_columns(definition: Definition) -> list[str]:
    """Those of the results."""
    return ["variant", *column_names(definition), "feasible", "warnings", "error"]


def stored_need(need: UnitKind) -> list[float]:
    return [] if isinstance(need, Angle) else list(need)


def restored_need(exponents: list[float]) -> UnitKind:
    return Dimension(*exponents) if exponents else Angle(in_degrees=False)
