"""Where one-way parts, loads at members' ends and very soft supports meet each analysis."""

from math import copysign, pi, sqrt, tan

import pytest

from kingpost_engine import solve
from kingpost_schemas.errors import BuckledError
from tests.engine.analyses.columns import EI, EULER, buckling, column, second_order
from tests.engine.small_models import A, L, cantilever, nodal, point, structure

TIE = {"kind": "spring", "k": 5000, "only": "tension"}


def stayed_column(P, H, gap=0.01):
    """Each stay is a settled anchor's spring, so the top moves by `gap` before either takes load."""
    nodes = {"a": [0, 0], "b": [0, L], "l": [-1e3, L], "r": [1e3, L]}
    loads = [nodal(fx=H, fy=-P), *({"kind": "settlement", "node": n, "ux": u} for n, u in (("l", gap), ("r", -gap)))]
    supports = {"a": "fixed", "l": "pinned", "r": "pinned"}
    return structure(nodes, {"ab": {"axially_rigid": True}, "lb": TIE, "rb": TIE}, supports, loads)


@pytest.mark.parametrize(("H", "slack"), [(0.5, "rb"), (-0.5, "lb")])
def test_a_slack_stay_catches_a_column_that_could_not_stand_alone(H, slack):
    P = 1.5 * EULER / 4
    k = sqrt(P / EI)
    own = P * k / (tan(k * L) - k * L)
    case = second_order(stayed_column(P, H))
    assert case["slack"]["members"] == [slack]
    assert case["displacements"]["b"]["ux"] == pytest.approx(copysign((0.5 + 5000 * 0.01) / (5000 + own), H))


def test_no_stay_saves_a_column_past_its_propped_load():
    with pytest.raises(BuckledError):
        second_order(stayed_column(2.1 * EULER, 0.5))


def column_beside_a_slack_rod():
    nodes = {"a": [0, 0], "b": [0, L], "c": [4, 0]}
    rod = {"section": "rod", "only": "tension", "releases": {"start": ["rz"], "end": ["rz"]}}
    weight = {"kind": "distributed", "member": "cb", "direction": "x", "axes": "local", "w": -0.04}
    model = structure(nodes, {"ab": {}, "cb": rod}, {"a": "fixed", "c": "pinned"}, [nodal(fx=1, fy=-100), weight])
    model["sections"]["rod"] = {"A": 5e-4, "Iz": 1e-10}
    return model, 100 + 0.04 * L / 2


def test_a_slack_rod_does_not_buckle_under_its_own_weight():
    model, P = column_beside_a_slack_rod()
    found = buckling(model)
    assert found["factors"] == pytest.approx([EULER / 4 / P])
    assert list(found["effective_lengths"]) == ["ab"]
    assert second_order(model)["slack"]["members"] == ["cb"]


def test_a_load_at_the_very_foot_of_a_column_does_not_shorten_its_effective_length():
    assert buckling(column(point(0, fy=-1)))["effective_lengths"]["ab"]["about_z"]["factor"] == pytest.approx(2)


def test_a_load_at_the_very_foot_of_a_column_compresses_nothing():
    assert "no member is in compression" in buckling(column(point(0, fy=-1), P=0))["note"]


@pytest.mark.parametrize("k", [1e-2, 1e-3, 1e-4])
def test_a_free_beam_hung_on_very_soft_springs(k):
    model = column(base={"springs": {"ux": k, "uy": k, "rz": k}}, gravity=9.81, analysis={"kind": "modal", "modes": 4})
    free_free = 4.7300407449**2 / (2 * pi * L**2) * sqrt(EI * 9.81 / (77 * A))
    assert solve(model)["modal"]["frequencies"][3:] == pytest.approx([free_free], rel=1e-5)


def test_a_case_with_no_compression_says_so_though_a_rigid_arm_can_tip():
    beam = cantilever(nodal(fy=-10), dimension=3, member={"offsets": {"end": [-0.3, 0, 0]}})
    assert "no member is in compression" in buckling(beam)["note"]


@pytest.mark.parametrize(
    ("of", "spacing"), [({"of": "/reactions/a/fy"}, L), ({"of": "/members/ab/Vy", "at": 2}, L - 2)]
)
def test_an_axle_at_the_tip_counts_together_with_one_that_has_just_come_on(of, spacing):
    line = of | {"path": ["ab"], "train": [{"at": 0, "load": 10}, {"at": spacing, "load": 20}]}
    result = solve(cantilever(output={"influence_lines": {"it": line}}))
    assert result["influence_lines"]["it"]["train"]["max"]["value"] == pytest.approx(30)


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_rigid_bar_on_a_spring_with_no_member_at_all(dimension):
    """It buckles at k/L, and half of that load doubles its sway."""
    springs = {"rx": 500, "ry": 500, "rz": 100} if dimension == 3 else {"rz": 100}
    model = structure(
        {"a": [0, 0, 0][:dimension], "b": [0, 5, 0][:dimension]},
        {},
        {"a": {"fix": ["ux", "uy", "uz"][:dimension], "springs": springs}},
        [nodal(fx=1, fy=-10)],
        constraints=[{"kind": "rigid_link", "nodes": ["a", "b"]}],
    )
    assert buckling(model)["factors"] == pytest.approx([2], rel=1e-3)
    assert second_order(model, stations=3, extremes=True)["displacements"]["b"]["ux"] == pytest.approx(0.5)
    with pytest.raises(BuckledError):
        second_order(model | {"combinations": {"past": {"load": 3}}})


@pytest.mark.parametrize(
    ("kind", "P", "warns"), [("p_delta", 0.9, False), ("p_delta", 1.1, True), ("buckling", 0.1, True)]
)
def test_a_truss_member_past_its_euler_load_is_named(kind, P, warns):
    stiff = {"springs": {"ux": 100 * EULER / L}}
    model = column(base="pinned", top=stiff, member={"kind": "truss"}, P=P * EULER, analysis={"kind": kind})
    found = [warning["detail"] for warning in solve(model)["warnings"] if warning["code"] == "bar_buckles"]
    assert [f"at {1 / P:.4g} times" in detail for detail in found] == [True] * warns
