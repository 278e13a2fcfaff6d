"""Diagrams, extremes, envelopes and the summary."""

import numpy as np
import pytest

from kingpost_engine import solve
from tests.engine.comparing import answers, leaves
from tests.engine.random_frames import random_frame
from tests.engine.small_models import (
    ALPHA,
    A,
    E,
    Iz,
    L,
    cantilever,
    heat,
    line,
    nodal,
    point,
    simple_span,
    solved,
)

approx = pytest.approx
EVERYTHING = {"stations": 3, "extremes": True, "summary": True}


def peak(value, x):
    return {"value": approx(value), "x": approx(x)}


def beam(model):
    return solved(model | {"output": EVERYTHING})["members"]["ab"]


@pytest.mark.parametrize("seed", range(16))
def test_extremes_against_dense_sampling(seed):
    model = random_frame(seed)
    model |= {"load_cases": {"load": [*model["load_cases"]["one"], *model["load_cases"]["two"]]}, "combinations": {}}
    case = solved(model | {"output": EVERYTHING | {"stations": 1001}})
    members = [member for member in case["members"].values() if "diagram" in member]
    for member in members:
        x = np.array(member["diagram"]["x"])
        for key, extremes in member["extremes"].items():
            values = np.array(member["diagram"][key])
            noise = 1e-9 * np.abs(values).max() + (1e-14 if key[0] == "u" else 1e-7)
            step = np.abs(np.diff(values)[np.diff(x) > 0]).max()
            for sign, found in ((1, extremes["max"]), (-1, extremes["min"])):
                assert -noise <= sign * found["value"] - (sign * values).max() <= step + noise, key
                assert (
                    np.abs(values[np.abs(x - found["x"]) <= x[1] + x[-1] / 999] - found["value"]).min() <= step + noise
                )
    deflections = [[member["diagram"][key] for key in member["diagram"] if key[0] == "u"] for member in members]
    sampled = [np.linalg.norm(deflection, axis=0).max() for deflection in deflections]
    sampled += [np.linalg.norm([u[key] for key in u if key[0] == "u"]) for u in case["displacements"].values()]
    assert case["summary"]["displacement"]["value"] == approx(max(sampled), rel=1e-3)


def test_a_triangular_load_on_a_simple_span():
    extremes, x = beam(simple_span(line([0, -9])))["extremes"], L * np.sqrt(1 - np.sqrt(8 / 15))
    assert extremes["Mz"]["max"] == peak(9 * L**2 / (9 * np.sqrt(3)), L / np.sqrt(3))
    assert extremes["uy"]["min"] == peak(-9 * x * (7 * L**4 - 10 * L**2 * x**2 + 3 * x**4) / (360 * L * E * Iz), x)


def test_both_sides_of_each_jump():
    diagram = beam(simple_span(point(2, fy=-9), point(3, mz=12)))["diagram"]
    assert diagram["x"] == [0, 2, 2, 3, 3, 6]
    assert diagram["Vy"] == approx([8, 8, -1, -1, -1, -1])
    assert diagram["Mz"] == approx([0, 16, 16, 15, 3, 0])


def test_loads_at_the_very_ends():
    member = beam(cantilever(point(0, fy=-5), point(L, fy=-2)))
    assert (member["start"]["fy"], member["end"]["fy"]) == approx((7, 0))
    assert member["diagram"]["x"] == [0, 0, 3, 6, 6]
    assert member["diagram"]["Vy"] == approx([7, 2, 2, 2, 0])
    assert member["extremes"]["Vy"] == {"max": peak(7, 0), "min": peak(0, L)}


def test_signs_in_space():
    diagram = beam(cantilever(nodal(fx=1, fy=2, fz=3, mx=4), dimension=3))["diagram"]
    at_root = {key: diagram[key][0] for key in ("N", "Vy", "Vz", "T", "My", "Mz")}
    assert at_root == approx({"N": 1, "Vy": -2, "Vz": -3, "T": 4, "My": -3 * L, "Mz": 2 * L})


def test_a_warm_top_face_arches_a_simple_span():
    extremes = beam(simple_span(heat(difference_y=20)))["extremes"]
    assert extremes["uy"]["max"] == peak(ALPHA * 20 / 0.4 * L**2 / 8, L / 2)


def test_a_bar_under_its_own_weight():
    nodes, supports = {"a": [0, 0], "b": [0, -L]}, {"a": "pinned", "b": {"fix": ["ux"]}}
    member = beam(cantilever({"kind": "self_weight"}, member={"kind": "truss"}, nodes=nodes, supports=supports))
    assert member["axial"] == approx(77 * A * L / 2)
    assert member["diagram"]["N"] == approx([77 * A * L, 77 * A * L / 2, 0])


def test_an_envelope_names_the_governing_case():
    model = simple_span(load_cases={"down": [point(2, fy=-9)], "up": [line(1)], "left out": [line(-100)]})
    model |= {
        "combinations": {"twice": {"down": 2}},
        "output": EVERYTHING | {"envelopes": {"e": ["down", "up", "twice"]}},
    }
    envelope = solve(model)["envelopes"]["e"]
    assert envelope["reactions"]["a"]["fy"] == {
        "max": {"value": approx(12), "case": "twice"},
        "min": {"value": approx(-3), "case": "up"},
    }
    member = envelope["members"]["ab"]
    assert member["extremes"]["Mz"] == {"max": peak(24, 2) | {"case": "twice"}, "min": peak(-4.5, 3) | {"case": "up"}}
    assert member["diagram"]["x"] == [0, 2, 2, 3, 6]
    assert [station["min"]["value"] for station in member["diagram"]["Vy"]] == approx([-3, -1, -6, -6, -6])


@pytest.mark.parametrize("seed", range(6))
def test_an_envelope_bounds_its_cases(seed):
    result = solve(random_frame(seed) | {"output": {"envelopes": {"e": ["both", "one"]}}})
    cases = {name: dict(leaves(answers(result["cases"][name]))) for name in ("both", "one")}
    envelope = dict(leaves(result["envelopes"]["e"]))
    for path in cases["one"]:
        for end, best in (("max", max), ("min", min)):
            assert envelope[*path, end, "value"] == best(case[path] for case in cases.values())
            assert envelope[*path, end, "value"] == cases[envelope[*path, end, "case"]][path]


def test_the_summary_says_what_is_largest_and_where():
    model = simple_span(line(-2), point(1, fy=0), sections={"beam": {"A": A, "Iz": Iz, "Sz": 1e-3}}, output=EVERYTHING)
    summary, middle = solved(model)["summary"], {"sign": 1, "member": "ab", "x": approx(3)}
    assert summary["displacement"] == {"value": approx(10 * L**4 / (384 * E * Iz)), "quantity": "u", **middle}
    assert summary["moment"] == {"value": approx(9), "quantity": "Mz", **middle}
    assert summary["stress"] == {"value": approx(9000), "quantity": "stress_max", **middle}
    assert summary["shear"] == {"value": approx(6), "sign": 1, "quantity": "Vy", "member": "ab", "x": 0}


def test_the_summary_has_no_stress_unless_all_are_known():
    summary = solved(cantilever(nodal(fy=1), output=EVERYTHING))["summary"]
    assert "stress" not in summary
    assert summary["displacement"]["node"] == "b"


def test_the_least_fibre_stress_is_at_the_point_of_contraflexure():
    loads, sections = [nodal(fx=10, fy=-1, mz=2)], {"beam": {"A": A, "Iz": Iz, "Sz": 1e-3}}
    extremes = solved(cantilever(*loads, sections=sections, output={"extremes": True}))["members"]["ab"]["extremes"]
    assert extremes["stress_max"]["min"] == pytest.approx({"value": 10 / A, "x": 4})
    assert extremes["stress_min"]["max"] == pytest.approx({"value": 10 / A, "x": 4})
