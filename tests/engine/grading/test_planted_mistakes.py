"""Each kind of mistake is made by hand on many variants, and the grader has to name it."""

from collections import Counter
from functools import cache

import numpy as np
import pytest

from kingpost_engine.grading.marking import grade
from kingpost_engine.grading.variants import variant_for
from tests.engine.grading.problems import BY_HAND, SECRET, problem, typed, values_of

pytestmark = pytest.mark.slow

STUDENTS = 20

# The problem, the mistake's name, and what it changes in the hand calculation.
FORGOTTEN = [
    ("truss", "temperature", {"dT": 0}),
    ("truss", "misfit", {"gap": 0}),
    ("truss", "fixed_end_forces", {"fixed_end": 0}),
    ("beam", "settlement", {"settles": 0}),
    ("frame", "fixed_end_forces", {"fixed_end": 0}),
    ("frame", "fixed_end_forces", {"in_loads": 0}),
    ("frame", "fixed_end_forces", {"in_loads": 0, "fixed_end": 0}),
]
SLIPS = [("sign", -1), ("unit", 12), ("unit", 1 / 12), ("unit", 144), ("unit", 1000), ("unit", 1 / 1000)]


@cache
def variants(name):
    return [variant_for(problem(name), SECRET, f"student {i}") for i in range(STUDENTS)]


def named(name, answers_of):
    """What the grader calls each answer that the mistake changes by more than the tolerance."""
    found = Counter()
    for variant in variants(name):
        right = BY_HAND[name](**values_of(variant))
        answers = answers_of(values_of(variant), right)
        for question, mark in grade(variant, typed(answers))["questions"].items():
            if np.allclose(answers[question], right[question], rtol=0.009, atol=0):
                assert mark["verdict"] == "correct"
            elif not np.allclose(answers[question], right[question], rtol=0.011, atol=0):
                found[mark["mistake"]] += 1
    assert found.total() >= STUDENTS
    return found


@pytest.mark.parametrize("name", BY_HAND)
def test_no_correct_answer_is_marked_wrong(name):
    for variant in variants(name):
        assert grade(variant, typed(BY_HAND[name](**values_of(variant)), figures=3))["score"] == 1


@pytest.mark.parametrize(("name", "mistake", "change"), FORGOTTEN)
def test_something_forgotten(name, mistake, change):
    found = named(name, lambda values, _: BY_HAND[name](**values | change))
    assert found[mistake] >= 0.95 * found.total(), found


@pytest.mark.parametrize(("name", "mistake", "factor"), [(list(BY_HAND)[i % 3], *slip) for i, slip in enumerate(SLIPS)])
def test_a_slip(name, mistake, factor):
    found = named(
        name, lambda _, right: {key: value * (factor if key != "degree" else 1) for key, value in right.items()}
    )
    assert found[mistake] >= 0.95 * found.total(), found


def test_an_answer_that_is_just_wrong_seldom_gets_a_name():
    rng = np.random.default_rng(0)
    found = named("truss", lambda _, right: {key: value * rng.uniform(1.1, 3) for key, value in right.items()})
    assert found[None] >= 0.95 * found.total(), found
