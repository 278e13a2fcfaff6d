"""Kingpost's computation. It knows nothing of queues, databases or HTTP."""

from kingpost_engine.analysis import check, solve
from kingpost_engine.size import ModelSize

__all__ = ["ModelSize", "check", "solve"]
