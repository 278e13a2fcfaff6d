"""Homework grading, as pure computation.

`Assignment`, `Grade`, format errors and the PrairieLearn result are safe for a student to see. A `Variant`, its
`answer_key` and its `worked_solution` are not.
"""
