"""Answers as students write them."""

import math
from functools import cache

import pytest

from kingpost_engine.grading.answer_parsing import format_errors, read_answers
from kingpost_engine.grading.marking import grade
from tests.cases.checking import CASES
from tests.engine.grading import problems

as_written = cache(problems.as_written)


@pytest.mark.parametrize(
    ("name", "question", "written", "value"),
    [
        *(
            ("truss", "AD", text, -97.9)
            for text in (
                *(-97.9, "-97.9", "−97.9", "– 97.9", "-97,9", " -97.9\u00a0kN ", "-97.9kn", "-97900 N", "-97 900 N"),
                *("97.9 kN (C)", "97.9 C", "97.9C", "97.9 kN compression", "97.9 kN in compression", "97.9 kN, comp."),
                *("F_AD = -97.9", "-9.79E+1", "-9.79×10^1", "-979 x 10⁻¹", "-0.0979 MN", "-97,900.0 N", "-97.900,0 N"),
            )
        ),
        ("truss", "AD", "97.9 kN (T)", 97.9),
        ("truss", "AD", "1.2e-3", 0.0012),
        ("truss", "AD", "0,125", 0.125),
        ("truss", "AD", "1,200,000", 1.2e6),
        ("truss", "AD", "12.", 12),
        ("beam", "sag", "0.26 in down", -0.26 / 12),
        ("beam", "sag", '0.26" ↓', -0.26 / 12),
        ("beam", "sag", "0.26 in. upward", 0.26 / 12),
        ("beam", "sag", "3/16", -3 / 16 / 12),
        ("beam", "sag", "-1 3/16 in", 19 / 16 / 12),
        ("beam", "sag", "1½", -1.5 / 12),
        ("beam", "sag", "25.4 mm", -1 / 12),
        *(
            ("beam", "sag", text, -12.5)
            for text in ("12 ft 6 in", "12' 6\"", "12'-6\"", "12'6\"", "12 ft 6 in down", "12 feet 5 2/2 inches")
        ),
        ("beam", "sag", "-1' 3 1/2\"", 15.5 / 12),
        ("beam", "RB", "5 Kips↑", 5),
        ("beam", "RB", "↓ 5 (kips)", -5),
        ("beam", "RB", "2.8 E-3", 0.0028),
        ("beam", "MB", "709 k-ft cw", -709),
        ("beam", "MB", "709 ft-kips (counter-clockwise)", 709),
        ("beam", "MB", "12 kip·in anticlockwise", 1),
        ("beam", "MB", "709 kft ↻", -709),
        ("frame", "MA", "709", -709 * 12),
        ("frame", "MA", "709 ccw", 709 * 12),
    ],
)
def test_number(name, question, written, value):
    read, faults = read_answers(as_written(name), {question: written})
    assert faults == []
    assert read[question] == pytest.approx([value])


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("1,200", "write 1200 or 1.200"),
        ("-97.9 (C)", "one or the other"),
        ("97.9 m", "measured in kN"),
        ("97.9 kN down", "no direction"),
        ("97.9 furlongz", "not a known unit"),
        ("about 98", "start with a number"),
        ("98 or 99", "cannot be read"),
        ("98 99", "neither part of the number"),
        ("5 kN 6 kN", "neither part of the number"),
        ("2*49", "neither part of the number"),
        ("1.2.3", "points and commas"),
        ("1/0", "divides by zero"),
        ("1e999", "too large"),
        ("9" * 200, "too long"),
        (10**5000, "too long"),
        (math.nan, "start with a number"),
        (True, "one number"),
        ([1, 2], "one number"),
    ],
    ids=lambda value: "long" if isinstance(value, int) else str(value)[:20],
)
def test_an_unreadable_answer_says_why_and_marks_nothing(written, words):
    graded = grade(as_written("truss"), {"AD": written, "BD": 1})
    assert (graded["gradable"], graded["questions"]) == (False, {})
    (fault,) = graded["format_errors"]
    assert fault["pointer"] == "/AD"
    assert words in fault["detail"]


@pytest.mark.parametrize(
    "written",
    [
        [[1, 2.5], ["3", "4 kN/m"]],
        "[1, 2.5; 3, 4]",
        "[[1,2.5],[3,4]]",
        "K = [1, 2.5; 3, 4]",
        "1 2,5\r\n3 4\r\n",
        "1 kN/m\t2.5\n3\t4 kN/m",
        ["1, 2.5", "3, 4"],
    ],
)
def test_matrix(written):
    assert read_answers(as_written("truss"), {"K": written})[0]["K"].tolist() == [1, 2.5, 3, 4]


def test_a_label_with_a_minus_sign_can_be_typed():
    labels = as_written("frame").expected["u"].labels
    assert any("−" in label for label in labels)
    written = ", ".join(f"{label.replace('−', '-')} = {i}" for i, label in reversed(list(enumerate(labels))))
    named, plain = (read_answers(as_written("frame"), {"u": text})[0]["u"] for text in (written, "0, 1, 2"))
    assert named.tolist() == plain.tolist()


def test_each_entry_of_a_vector_has_its_own_dimension_and_direction():
    read, _ = read_answers(as_written("frame"), {"u": "(2 mrad cw, 1° ccw, 1 ft to the left)"})
    assert read["u"] == pytest.approx([0.002, -math.pi / 180, -12])


@pytest.mark.parametrize(
    ("answers", "pointer", "words"),
    [
        ({"u": "1,200, 3"}, "/u", "entry 1 of u"),
        ({"u": [1, ""]}, "/u/1", "entry 2 of u"),
        ({"u": "1, 2, 3"}, "/u", "needs 2 numbers"),
        ({"u": "v=1, u=2"}, "/u", "name each as ux and uy"),
        ({"u": "uy=1, 2"}, "/u", "name each as ux and uy"),
        ({"u": "7.99, -0.3349 mm"}, "/u", "meant for all"),
        ({"u": "7.5, -9.9 x 10^-6"}, "/u", "meant for all"),
        ({"K": "k12=1, k11=2; 3, 4"}, "/K", "unnamed"),
        ({"u": ";"}, "/u", "needs 2 numbers"),
        ({"K": [1, 2, 3, 4]}, "/K", "2 rows of 2"),
        ({"ad": 1}, "/ad", "did you mean 'AD'"),
        ({"AD": " ", "u": [None, ""]}, "", "no question is answered"),
    ],
)
def test_a_submission_of_the_wrong_shape(answers, pointer, words):
    (fault,) = format_errors(as_written("truss"), answers)
    assert fault["pointer"] == pointer
    assert words in fault["detail"]


def test_a_model_without_units_takes_bare_numbers_and_angles():
    pointers = "/cases/main/displacements/b/uy", "/cases/main/displacements/a/rz"
    variant = problems.asking(CASES["effects/hinged-beam"]["model"], *pointers)
    assert grade(variant, {"q0": "375 up", "q1": "26.5 rad ccw"})["score"] == 1
    assert "number alone" in format_errors(variant, {"q0": "375 ft"})[0]["detail"]


@pytest.mark.parametrize("written", [{"uy": "2 down", "ux": 1}, "uy = 2 down, Ux = 1", "uy=-2 ux=1", "u = [1, -2]^T"])
def test_a_vector_by_its_labels(written):
    assert read_answers(as_written("truss"), {"u": written})[0]["u"].tolist() == [0.001, -0.002]


@pytest.mark.parametrize("ends", [["a", "b"], ["b", "a"]])
def test_direction_words_hold_whichever_way_a_member_is_drawn(ends):
    model = {
        "materials": {"m": {"E": 5e4}},
        "sections": {"s": {"A": 1, "Iz": 1}},
        "nodes": {"a": [0, 0], "b": [10, 0]},
        "members": {"m": {"nodes": ends, "material": "m", "section": "s"}},
        "supports": {"a": "pinned", "b": "roller"},
        "load_cases": {"main": [{"kind": "distributed", "member": "m", "direction": "y", "w": -3.84}]},
        "output": {"stations": 3},
    }
    variant = problems.asking(
        model, *(f"/cases/main/members/m/{p}" for p in ("diagram/Mz/1", "diagram/uy/1", "end/fy"))
    )
    assert grade(variant, {"q0": "48 sagging", "q1": "0.01 down", "q2": "19.2 up"})["score"] == 1
    assert grade(variant, {"q0": "48 hogging", "q1": "0.01 up", "q2": "19.2 down"})["score"] == 0
