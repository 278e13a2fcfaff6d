"""Shown work: the hand methods, from the solver's own numbers.

`request` validates what a model asks for and makes a plan, and `steps` carries the plan out. Work is shown for one
variant at a time, so arrays here have no variant axis. Their sizes are n nodes of d freedoms, m members, s supports, C
cases and the S independent forces of `Statics`.
"""
