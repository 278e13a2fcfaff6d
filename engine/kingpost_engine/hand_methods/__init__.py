"""Shown work: the hand methods, from the solver's own numbers. `request` checks what is asked, and `steps` answers.

Work is shown for one variant at a time, so arrays here have no variant axis.
"""
