"""Tolerances, follow-through, and what a student may see."""

import json
import re
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from kingpost_engine.grading.handouts import answer_key, assignment, worked_solution
from kingpost_engine.grading.marking import grade, prairielearn_result
from kingpost_engine.grading.submission_rules import may_reveal, why_closed
from kingpost_schemas.grading import Settings
from tests.engine.grading.problems import BY_HAND, as_written, asking, frame, truss, typed, values_of
from tests.harness.models import cantilever

# Determinate, with reactions of 123.45 and a moment of zero at each support.
SPAN = {
    "units": {"force": "kN", "length": "m"},
    "materials": {"m": {"E": 2e8, "alpha": 1e-5, "unit_weight": 100}},
    "sections": {"s": {"A": 0.01, "Iz": 1e-4, "depth": 0.3}},
    "nodes": {"a": [0, 0], "b": [3.3, 1.1], "c": [6.6, 0]},
    "members": {name: {"nodes": list(name), "material": "m", "section": "s"} for name in ("ab", "bc")},
    "supports": {"a": "pinned", "c": "roller"},
    "load_cases": {
        "main": [{"kind": "nodal", "node": "b", "fy": -246.9}],
        "warm": [{"kind": "temperature", "member": "ab", "change": 31, "difference_y": 17}],
    },
}


def verdicts(variant, answers):
    return {name: mark["verdict"] for name, mark in grade(variant, answers)["questions"].items()}


@pytest.mark.parametrize(
    ("pointer", "options", "right", "wrong"),
    [
        ("/cases/main/reactions/a/fy", {}, [122.3, 124.6], [122.2, 124.7]),
        ("/cases/main/reactions/a/fy", {"tolerance": {"relative": 0.001}}, [123.5], [123.6]),
        ("/cases/main/reactions/a/fy", {"tolerance": {"absolute": 100}, "unit": "N"}, [123540], [123560, 123.45]),
        ("/cases/main/reactions/a/fy", {"tolerance": {"relative": 0.001, "absolute": 5}}, [128], [129]),
        ("/cases/main/reactions/a/fy", {"tolerance": {"significant_figures": 4}}, [123.4, 123.5], [123.3, 123]),
        ("/cases/main/reactions/a/fy", {"tolerance": {"significant_figures": 2}}, [120, 123], [130]),
        ("/cases/main/reactions/a/fx", {}, [0, 1.2, -1e-9], [1.3]),
        ("/cases/main/members/ab/start/mz", {}, [0, 4], [4.1]),
        ("/cases/warm/reactions/a/fy", {}, [0], [0.001]),
        ("/cases/warm/members/ab/end/mz", {"tolerance": {"significant_figures": 3}}, [0], [0.001]),
        ("/steps/cases/warm/members/bc/end_forces/2", {}, [0], [0.001]),
        ("/steps/K/0/3", {"tolerance": {"relative": 0.5}}, [2 * 2e4 / np.hypot(3.3, 1.1)], [0]),
        ("/weight", {}, ["6957 N"], [7.1]),
        ("/steps/indeterminacy/kinematic", {"tolerance": {"absolute": 2}}, [6], [5, 7]),
    ],
)
def test_tolerance(pointer, options, right, wrong):
    variant = asking(SPAN, pointer, **options)
    assert [grade(variant, {"q0": answer})["score"] for answer in right + wrong] == [1] * len(right) + [0] * len(wrong)


def test_stiffness_terms_that_cancel_are_zero():
    nodes = {"a": [0.1, 0], "b": [0.4, 0], "c": [0.7, 0]}
    variant = asking(SPAN | {"nodes": nodes, "supports": {"a": "fixed", "c": "fixed"}}, "/steps/K")
    K = np.diag([2 * 2e6 / 0.3, 24 * 2e4 / 0.3**3, 8 * 2e4 / 0.3])
    assert grade(variant, {"q0": K.tolist()})["score"] == 1


def test_a_zero_in_a_matrix_is_not_judged_against_the_axial_stiffness():
    """A cantilever 3 long, with EA = 2e6 and EI = 2e4."""
    variant = asking(cantilever(), "/steps/K", partial_credit=True)
    right = np.array([[2e6 / 3, 0, 0], [0, 24e4 / 27, -12e4 / 9], [0, -12e4 / 9, 8e4 / 3]])
    coupled = right + np.array([[0, 6000, 0], [6000, 0, 0], [0, 0, 0]])
    scores = [grade(variant, {"q0": K.tolist()})["score"] for K in (right, coupled, 0 * right)]
    assert scores == pytest.approx([1, 7 / 9, 0])


def test_partial_credit_and_unanswered_questions():
    variant = as_written("truss")
    right = truss(**values_of(variant))
    graded = grade(variant, typed({"K": right["K"] * [[1, -1], [-1, 1]], "u": right["u"] * [1, 2], "BD": right["BD"]}))
    marks = [(mark["verdict"], mark["points"], mark["mistake"]) for mark in graded["questions"].values()]
    assert marks[:4] == [
        ("partly_correct", 1, "sign"),
        ("incorrect", 0, None),
        ("unanswered", 0, None),
        ("correct", 1, None),
    ]
    assert (graded["points"], graded["max_points"], graded["score"]) == (2, 7, 2 / 7)


def test_bar_forces_that_follow_from_wrong_displacements():
    variant = as_written("truss", settings={"follow_through": 0.6})
    answers = truss(**values_of(variant), u=[4.1, -0.3])
    graded = grade(variant, typed(answers | {"CD": answers["CD"] * 1.1}))["questions"]
    assert [graded[bar]["points"] for bar in ("u", "AD", "BD", "CD")] == [0, 0.6, 0.6, 0]
    del answers["u"]
    assert verdicts(variant, typed(answers))["AD"] == "incorrect"


def test_follow_through_under_constraints_and_reversed_freedoms():
    variant = as_written("frame")
    found = verdicts(variant, typed(frame(**values_of(variant), u=[0.01, -0.02, 1.5])))
    assert (found["u"], found["MA"], found["MB"]) == ("incorrect", "follows_through", "follows_through")


def test_zeros_earn_no_follow_through():
    assert grade(as_written("truss"), {"u": [0, 0], "BD": 0})["points"] == 0


def test_hints_can_be_switched_off():
    variant = as_written("truss", settings={"hints": False})
    mark = grade(variant, {"BD": -truss(**values_of(variant))["BD"]})["questions"]["BD"]
    assert (mark["mistake"], mark["message"]) == (None, "Not correct.")


@pytest.mark.parametrize("name", BY_HAND)
def test_the_key_is_the_hand_solution_and_none_of_it_reaches_a_student(name):
    variant = as_written(name)
    right = BY_HAND[name](**values_of(variant))
    for question, answer in answer_key(variant).items():
        assert answer["value"] == pytest.approx(right[question])

    wrong = [{key: value * factor for key, value in right.items()} for factor in (-1, 12, 1.3)]
    grades = [grade(variant, typed(answers)) for answers in wrong] + [grade(variant, dict.fromkeys(right, "?"))]
    text = json.dumps([assignment(variant), grades, list(map(prairielearn_result, grades))], ensure_ascii=False)
    seen = np.array(re.findall(r"\d+(?:\.\d+)?(?:e-?\d+)?", text), dtype=float)
    secrets = np.abs(np.concatenate([np.ravel(value) for key, value in right.items() if key != "degree"]))
    assert not np.isclose(seen[:, None], secrets, rtol=0.002, atol=0).any()
    assert "/cases" not in text


def test_prairielearn_shape():
    variant = as_written("beam")
    result = prairielearn_result(grade(variant, {"degree": 1}))
    assert (result["gradable"], result["score"], result["format_errors"]) == (True, 0.1, [])
    assert result["tests"][0] == {"name": "degree", "points": 1, "max_points": 1, "message": "Correct."}
    result = prairielearn_result(grade(variant, {"RB": "1,200"}))
    assert (result["gradable"], result["tests"], len(result["format_errors"])) == (False, [], 1)


def test_worked_solution():
    page = worked_solution(as_written("frame", statement="<b>{span}</b>"))
    assert "&lt;b&gt;15 ft&lt;/b&gt;" in page
    assert page.count("<mn>100.29</mn>") == 2
    assert "Stiffness method" in worked_solution(asking(SPAN, "/cases/main/reactions/a/fy"))


@pytest.mark.parametrize(
    ("reveal", "used", "late", "closed", "revealed"),
    [
        ("after_due", 1, 0, None, False),
        ("after_due", 2, 0, "no_attempts_left", False),
        ("after_due", 0, 1, "past_due", True),
        ("after_last_attempt", 1, 0, None, False),
        ("after_last_attempt", 2, 0, "no_attempts_left", True),
        ("after_last_attempt", 0, 1, "past_due", True),
        ("never", 2, 1, "past_due", False),
    ],
)
def test_settings(reveal, used, late, closed, revealed):
    settings = Settings(attempts=2, due="2030-01-01T01:00:00+01:00", reveal=reveal)
    now = datetime(2030, 1, 1, tzinfo=UTC) + timedelta(seconds=late)
    assert (why_closed(settings, used, now), may_reveal(settings, used, now)) == (closed, revealed)
