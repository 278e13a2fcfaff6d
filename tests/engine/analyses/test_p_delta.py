from math import cos, cosh, pi, sin, sqrt, tan

import numpy as np
import pytest

from kingpost_engine import solve
from kingpost_schemas.errors import BuckledError
from tests.engine.analyses.columns import EI, EULER, buckling, column, portal, second_order
from tests.engine.small_models import ALPHA, L, cantilever, heat, line, nodal, point, simple_span

BUILT_IN = {"a": "fixed", "b": {"fix": ["uy", "rz"]}}


@pytest.mark.parametrize("fraction", [0.1, 0.9, 0.999])
def test_a_cantilever_column_with_a_side_load(fraction):
    P = fraction * EULER / 4
    k = sqrt(P / EI)
    case = second_order(column(nodal(fx=1), P=P), stations=5)
    sway = (tan(k * L) - k * L) / (P * k)
    assert case["displacements"]["b"]["ux"] == pytest.approx(sway, rel=1e-6)
    assert case["reactions"]["a"] == pytest.approx({"fx": -1, "fy": P, "mz": tan(k * L) / k}, rel=1e-6)
    diagram = case["members"]["ab"]["diagram"]
    from_tip = L - np.array(diagram["x"])
    assert diagram["Mz"] == pytest.approx(-np.sin(k * from_tip) / (k * cos(k * L)), rel=1e-6, abs=1e-6)
    assert diagram["Vy"] == pytest.approx(np.cos(k * from_tip) / cos(k * L), rel=1e-5)
    amplified = {"ux": sway / (L**3 / (3 * EI)), "uy": 1, "moment": tan(k * L) / (k * L)}
    assert case["second_order"]["amplification"] == pytest.approx(amplified, rel=1e-6)
    assert case["equilibrium"]["residual"] < 1e-10


@pytest.mark.parametrize("hinged", [False, True])
def test_bowing_within_a_member_at_nine_tenths_of_its_critical_load(hinged):
    P, hinges = 0.9 * EULER, {"releases": {"start": ["rz"], "end": ["rz"]}}
    k = sqrt(P / EI)
    member = second_order(simple_span(line(-1), nodal(fx=-P), member=hinges if hinged else {}), extremes=True)[
        "members"
    ]["ab"]
    moment = (1 / cos(k * L / 2) - 1) / k**2
    assert member["extremes"]["Mz"]["max"] == pytest.approx({"value": moment, "x": L / 2}, rel=1e-6)
    assert member["extremes"]["uy"]["min"]["value"] == pytest.approx(-(moment - L**2 / 8) / P, rel=1e-6)
    if hinged:
        assert member["start"]["mz"] == 0
        assert member["rotations"]["end"]["rz"] == pytest.approx((tan(k * L / 2) - k * L / 2) / (P * k), rel=1e-6)


def test_a_point_load_in_the_span():
    P, a = 0.7 * EULER, 2.0
    k = sqrt(P / EI)
    extremes = second_order(simple_span(point(a, fy=-1), nodal(fx=-P)), stations=4)["members"]["ab"]["diagram"]
    assert extremes["Mz"][1] == pytest.approx(sin(k * a) * sin(k * (L - a)) / (k * sin(k * L)), rel=1e-6)


def test_a_thermal_bow_is_amplified():
    P, curvature = 0.5 * EULER, ALPHA * 50 / 0.4
    k = sqrt(P / EI)
    case = second_order(simple_span(heat(difference_y=-50), nodal(fx=-P)), extremes=True)
    sag = curvature * (1 / cos(k * L / 2) - 1) / k**2
    assert case["members"]["ab"]["extremes"]["Mz"]["max"]["value"] == pytest.approx(P * sag, rel=1e-6)


@pytest.mark.parametrize("kL", [1, 10, 100, 1000])
def test_tension_stiffens_a_member_down_to_a_string(kL):
    k = kL / L
    extremes = second_order(simple_span(line(-1), nodal(fx=k**2 * EI)), extremes=True)["members"]["ab"]["extremes"]
    moment = (1 - 1 / cosh(min(kL / 2, 300))) / k**2
    assert extremes["uy"]["min"]["value"] == pytest.approx(-(L**2 / 8 - moment) / (k**2 * EI), rel=1e-6)
    assert extremes["Mz"]["max"]["value"] == pytest.approx(moment, abs=1e-7 * L**2)


def test_a_combination_is_its_own_load_set():
    P = 0.5 * EULER / 4
    model = column(P=P, combinations={"both": {"load": 1, "wind": 1}}, analysis={"kind": "p_delta"})
    model["load_cases"]["wind"] = [nodal(fx=1)]
    model["output"] = {"envelopes": {"all": ["wind", "both"]}, "extremes": True}
    result, k = solve(model), sqrt(P / EI)
    moments = [case["reactions"]["a"]["mz"] for case in result["cases"].values()]
    assert moments == pytest.approx([0, L, tan(k * L) / k], rel=1e-6)
    assert result["envelopes"]["all"]["reactions"]["a"]["mz"]["max"] == {"value": moments[2], "case": "both"}


def test_the_reactions_of_a_sway_frame_balance_the_loads_where_they_have_moved_to():
    P = 0.6 * buckling(portal(nodal("b", fy=-1), nodal("c", fy=-1)))["factors"][0]
    case = second_order(portal(nodal("b", fx=20, fy=-P), nodal("c", fy=-P)))
    sway = case["displacements"]["b"]["ux"]
    assert case["reactions"]["d"]["fy"] * L == pytest.approx(20 * L + P * sway + P * (L + sway), rel=1e-7)
    assert case["second_order"]["iterations"] > 2


@pytest.mark.parametrize("fraction", [1, 1 + 1e-9, 1.2, 9.5, 1e8])
def test_at_or_past_the_critical_load_there_is_no_answer(fraction):
    model = column(nodal(fx=1e-3), P=EULER / 8, combinations={"uls": {"load": 2 * fraction}})
    with pytest.raises(BuckledError, match="in case 'uls'") as refusal:
        second_order(model)
    assert refusal.value.errors[0]["pointer"] == "/combinations/uls"


def test_a_perfectly_straight_column_buckles_too():
    with pytest.raises(BuckledError):
        second_order(column(P=EULER / 3))


@pytest.mark.parametrize("fraction", [1, 1.01, 3])
def test_a_member_that_buckles_between_fixed_ends_is_named(fraction):
    with pytest.raises(BuckledError, match="member 'ab'"):
        second_order(cantilever(nodal(fx=-fraction * 4 * pi**2 * EI / L**2), line(1), supports=BUILT_IN))
