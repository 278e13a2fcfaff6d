"""Shown work: the hand methods, from the solver's own numbers.

It is for one variant, so arrays here have no variant axis.
"""

from kingpost_engine.hand_methods.request import plan_steps
from kingpost_engine.hand_methods.work import show_work

__all__ = ["plan_steps", "show_work"]
