"""Structural analysis of trusses, beams and frames by the direct stiffness method."""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any

from kingpost.api_client.errors import InvalidWebhookError, ServiceError, UnreachableError, WaitTimeoutError
from kingpost.api_client.webhooks import verify_webhook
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

# The rest of `__all__` loads on first use, since HTTP, NumPy and SciPy are slow to import.
# A name that is not listed here comes from `kingpost_engine.formats`.
_LAZY_MODULES = {
    "Client": "kingpost.api_client.client",
    "worked_fragment": "kingpost_engine.hand_methods.html",
    "worked_page": "kingpost_engine.hand_methods.html",
}

if TYPE_CHECKING:
    from kingpost.api_client.client import Client
    from kingpost_engine.formats import (
        InexpressibleError,
        read_model,
        workbook_template,
        write_model,
        write_results_csv,
        write_results_xlsx,
    )
    from kingpost_engine.hand_methods.html import worked_fragment, worked_page
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'kingpost' has no attribute {name!r}")
        return getattr(import_module(_LAZY_MODULES.get(name, "kingpost_engine.formats")), name)


__all__ = [
    "BuckledError",
    "Client",
    "IllConditionedError",
    "InexpressibleError",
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
    "read_model",
    "solve",
    "verify_webhook",
    "workbook_template",
    "worked_fragment",
    "worked_page",
    "write_model",
    "write_results_csv",
    "write_results_xlsx",
]


def solve(model: Mapping[str, Any] | Model) -> Result:
    """Solve a model in this process, and return its result.

    Raises InvalidModelError with every fault, UnstableError for a mechanism, or IllConditionedError where double
    precision cannot give numbers that are safe to use.
    """
    import kingpost_engine  # not at the top: NumPy and SciPy are slow to load, and fix their thread counts as they do

    return kingpost_engine.solve(model)
