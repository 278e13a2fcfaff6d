"""Structural analysis of trusses, beams and frames by the direct stiffness method."""

from collections.abc import Mapping
from typing import Any

from kingpost_schemas.errors import IllConditionedError, InvalidModelError, KingpostError, UnstableError
from kingpost_schemas.model import Model
from kingpost_schemas.result import Result

__all__ = ["IllConditionedError", "InvalidModelError", "KingpostError", "Model", "Result", "UnstableError", "solve"]


def solve(model: Mapping[str, Any] | Model) -> Result:
    """Solves a model in this process.

    Raises InvalidModelError with every fault, UnstableError for a mechanism, or IllConditionedError where double
    precision cannot give numbers that are safe to use.
    """
    import kingpost_engine  # not at the top: NumPy and SciPy are slow to load, and fix their thread counts as they do

    return kingpost_engine.solve(model)
