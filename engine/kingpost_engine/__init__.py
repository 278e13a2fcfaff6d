"""Kingpost's computation. It knows nothing of queues, databases or HTTP."""

from kingpost_engine.job_size import ModelSize
from kingpost_engine.pipeline import check, solve

__all__ = ["ModelSize", "check", "solve"]
