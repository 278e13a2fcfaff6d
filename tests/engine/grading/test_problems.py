"""Checking a problem, and dealing its variants."""

import hmac
import json
from pathlib import Path

import pytest

from kingpost_engine.grading.handouts import assignment
from kingpost_engine.grading.marking import grade
from kingpost_engine.grading.problem_validation import check_problem
from kingpost_engine.grading.variants import variant_for
from kingpost_schemas.grading import InvalidProblemError
from tests.engine.grading.problems import EXAMPLES, SECRET, as_written, problem, values_of

TRUSS = EXAMPLES["truss"] | {"vary": {"P": {"from": 80, "to": 160, "step": 10}}}

# Two bars, which fall in line when the apex's rise equals the tilt of the line between the pins.
TWO_BARS = {
    "title": "Two bars",
    "statement": "{y} {tilt} {P}",
    "model": {
        "parameters": {"y": 2, "tilt": 0, "P": 1, "rise": "=y"},
        "materials": {"m": {"E": 1e6}},
        "sections": {"s": {"A": 1}},
        "nodes": {"a": [0, 0], "b": [4, "=rise"], "c": [8, "=tilt"]},
        "members": {
            name: {"kind": "truss", "nodes": list(name), "material": "m", "section": "s"} for name in ("ab", "bc")
        },
        "supports": {"a": "pinned", "c": "pinned"},
        "load_cases": {"main": [{"kind": "nodal", "node": "b", "fy": "=P"}]},
    },
    "questions": {"N": {"prompt": "?", "pointer": "/cases/main/members/ab/axial"}},
}


def faults_of(document):
    with pytest.raises(InvalidProblemError) as raised:
        check_problem(document)
    return {fault["pointer"]: fault["detail"] for fault in raised.value.errors}


def question(**keys):
    return {"questions": {"q": {"prompt": "?", "pointer": "/cases/main/members/AD/axial"} | keys}}


@pytest.mark.parametrize(("name", "variants"), [("truss", 67_500), ("beam", 5940), ("frame", 4480)])
def test_the_examples_are_sound(name, variants):
    _, report = check_problem(EXAMPLES[name])
    assert (report["variants"], report["warnings"]) == (variants, [])


@pytest.mark.parametrize(
    ("change", "pointer", "words"),
    [
        ({"titel": "x"}, "/titel", "not a known key"),
        ({"model": TRUSS["model"] | {"supports": {"Z": "pinned"}}}, "/model/supports/Z", "not defined"),
        ({"statement": "{height}"}, "/statement", "not a parameter"),
        ({"vary": {"p": {"values": [1]}}}, "/vary/p", "did you mean 'P'"),
        ({"vary": {"P": {"from": 1, "to": 2}}}, "/vary/P", "from, to and step"),
        ({"vary": {"P": {"from": 1, "to": 2, "step": 0.3}}}, "/vary/P", "do not land"),
        ({"vary": {"P": {"from": 1, "to": 2, "step": 1e-9}}}, "/vary/P", "at most 10,000"),
        ({"vary": {"P": {"values": [1], "unit": "bananas"}}}, "/vary/P", "not a known unit"),
        ({"vary": {"P": {"values": [1], "unit": "m"}}}, "/model/load_cases/main/0/fy", "with P = 1 m"),
        ({"vary": {"A": {"values": [5, 0, 6]}}}, "/model/sections/bar/A", "with A = 0 mm^2"),
        ({"vary": {n: {"from": 1, "to": 30, "step": 1} for n in "hac"}}, "/vary", "27,000 different structures"),
        ({"model": TRUSS["model"] | {"load_cases": {"main": []}}}, "/vary/P", "nothing in the model uses it"),
        (question(pointer="/cases/main/members/ad/axial"), "/questions/q/pointer", "did you mean 'AD'"),
        (question(pointer="/cases/main"), "/questions/q/pointer", "a number, a vector or a matrix"),
        (question(pointer="/steps/dofs"), "/questions/q/pointer", "a number, a vector or a matrix"),
        (question(pointer="cases"), "/questions/q/pointer", "starts with"),
        (question(unit="mm"), "/questions/q/unit", "measured in kN"),
        (question(tolerance={"relative": 0.1, "significant_figures": 2}), "/questions/q/tolerance", "not both"),
        ({"settings": {"reveal": "after_due"}}, "/settings/reveal", "due must be set"),
        ({"settings": {"due": "2030-01-01T00:00:00"}}, "/settings/due", "timezone"),
    ],
)
def test_fault(change, pointer, words):
    assert words in faults_of(TRUSS | change)[pointer]


@pytest.mark.parametrize("loads", [2, 5000])
def test_one_unstable_geometry_among_many_is_found(loads):
    vary = {"y": {"from": 1, "to": 4, "step": 0.1}, "tilt": {"values": [-3, -2, -1, 0, 4.6, 9, 10]}}
    detail = faults_of(TWO_BARS | {"vary": vary | {"P": {"from": 1, "to": loads, "step": 1}}})["/vary"]
    assert "with y = 2.3, tilt = 4.6" in detail
    assert "mechanism" in detail


def test_nobody_is_dealt_a_variant_without_an_answer():
    unchecked = problem("truss", **TWO_BARS, vary={"y": {"values": [0, 1]}})
    assert {variant_for(unchecked, SECRET, str(i)).parameters["y"] for i in range(8)} == {1}


def test_a_problem_need_not_vary():
    assert check_problem(TWO_BARS)[1]["variants"] == 1


def test_warnings():
    _, report = check_problem(TRUSS | {"statement": "No values."})
    assert [warning["pointer"] for warning in report["warnings"]] == ["/vary", "/vary/P"]


def test_a_variant_is_the_keyed_hash_of_the_id():
    """Stored grades rest on this recipe, so it may never change."""
    index = int(hmac.new(SECRET, b'["ada", "P", 0]', "sha256").hexdigest(), 16) % 9
    assert variant_for(problem("truss"), SECRET, "ada").parameters["P"] == f"{80 + 10 * index} kN"


def test_variants_differ_by_student_and_secret_and_outlast_an_edit():
    def dealt(of, secret=SECRET):
        return [tuple(variant_for(of, secret, f"s{i}").parameters.values()) for i in range(8)]

    first = dealt(problem("beam"))
    assert len(set(first)) == 8
    assert {w for *_, w, _ in first} <= {f"{w / 10:g} k/ft" for w in range(20, 41, 2)}
    assert not set(first) & set(dealt(problem("beam"), SECRET[::-1]))
    edited = problem("beam", vary=EXAMPLES["beam"]["vary"] | {"E": {"values": [29000, 30000]}})
    assert [values[:-1] for values in dealt(edited)] == first
    with pytest.raises(ValueError, match="at least 16"):
        variant_for(edited, b"short", "ada")


def test_the_assignment():
    model = EXAMPLES["frame"]["model"]
    model = model | {"parameters": model["parameters"] | {"leg": "=sqrt(run^2 + rise^2)"}}
    seen = assignment(as_written("frame", model=model, statement="{{{rise}}} and {leg}, {1, 2}, {I}"))
    assert seen["statement"] == "{8 ft} and 120 in, {1, 2}, 288 in⁴"
    K = seen["questions"]["K"]
    assert (K["shape"], K["labels"], K["tolerance"]) == ([3, 3], ["B −rz", "C −rz", "B ux"], "within 1%")
    assert K["unit"][1:] == [["kip·in", "kip·in", "kip"], ["kip", "kip", "kip/in"]]
    assert seen["questions"]["u"]["unit"] == ["rad", "rad", "in"]


def test_the_manuals_example():
    text = (Path(__file__).parents[3] / "docs/guides/grading.md").read_text()
    cantilever, report = check_problem(json.loads(text.split("```json")[1].split("```")[0]))
    variant = variant_for(cantilever, SECRET, "ada")
    L, P = values_of(variant).values()
    assert report["warnings"] == []
    assert grade(variant, {"tip": 1000 * P * L**3 / 3 / 20_000})["points"] == 1
