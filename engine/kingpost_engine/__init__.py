"""Kingpost's computation. It knows nothing of queues, databases or HTTP."""

from kingpost_engine.analysis import ModelSize, check, solve

__all__ = ["ModelSize", "check", "solve"]
