"""Homework grading, as pure computation.

`Assignment`, `Grade`, format errors and the PrairieLearn result are safe for a student to see. A `Variant`, its
`answer_key` and its `worked_solution` are not.
"""

from kingpost_engine.grading.answer_parsing import format_errors
from kingpost_engine.grading.handouts import answer_key, assignment, worked_solution
from kingpost_engine.grading.marking import grade, prairielearn_result
from kingpost_engine.grading.problem_validation import check_problem
from kingpost_engine.grading.submission_rules import may_reveal, why_closed
from kingpost_engine.grading.variants import Variant, variant_for

__all__ = [
    "Variant",
    "answer_key",
    "assignment",
    "check_problem",
    "format_errors",
    "grade",
    "may_reveal",
    "prairielearn_result",
    "variant_for",
    "why_closed",
    "worked_solution",
]
