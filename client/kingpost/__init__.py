"""Structural analysis of trusses, beams and frames by the direct stiffness method."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from kingpost.remote.errors import InvalidWebhookError, ServiceError, UnreachableError, WaitTimeoutError
from kingpost.remote.webhooks import verify_webhook
from kingpost_schemas.errors import (
    BuckledError,
    IllConditionedError,
    InvalidModelError,
    KingpostError,
    NotConvergedError,
    UnstableError,
)
from kingpost_schemas.model import Model
from kingpost_schemas.result import Result

if TYPE_CHECKING:
    from kingpost.remote.client import Client
else:

    def __getattr__(name: str) -> object:
        """The client loads on first use, so that solving here does not pay for HTTP."""
        if name != "Client":
            raise AttributeError(f"module 'kingpost' has no attribute {name!r}")
        from kingpost.remote.client import Client

        return Client


__all__ = [
    "BuckledError",
    "Client",
    "IllConditionedError",
    "InvalidModelError",
    "InvalidWebhookError",
    "KingpostError",
    "Model",
    "NotConvergedError",
    "Result",
    "ServiceError",
    "UnreachableError",
    "UnstableError",
    "WaitTimeoutError",
    "solve",
    "verify_webhook",
]


def solve(model: Mapping[str, Any] | Model) -> Result:
    """Solves a model in this process.

    Raises InvalidModelError with every fault, UnstableError for a mechanism, or IllConditionedError where double
    precision cannot give numbers that are safe to use.
    """
    import kingpost_engine  # not at the top: NumPy and SciPy are slow to load, and fix their thread counts as they do

    return kingpost_engine.solve(model)
