"""The dimension of each number in a result, in the form that typed quantities are checked against."""

from collections.abc import Sequence

from kingpost_engine.notation.dimensions import RADIANS, Dimension, UnitKind
from kingpost_schemas.result_description import ROTATION, find_measure


def dimension_at(keys: Sequence[str]) -> UnitKind:
    """Return the dimension of the number at a JSON Pointer's keys, as `result_description` gives it."""
    found = find_measure(keys)
    return RADIANS if found is ROTATION else Dimension(force=found.force, length=found.length, time=found.time)
