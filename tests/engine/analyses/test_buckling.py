from math import pi, tan

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import jv

from kingpost_engine import solve
from kingpost_schemas.errors import BuckledError
from tests.engine.analyses.columns import EI, EULER, GUIDED, buckling, column, portal, second_order
from tests.engine.small_models import ALPHA, SECTION, A, E, G, Iy, Iz, L, heat, line, nodal, point, structure

PROPPED = pi / brentq(lambda x: tan(x) - x, 4, 4.6)


@pytest.mark.parametrize(
    ("base", "top", "K"),
    [("fixed", None, 2), ("pinned", GUIDED, 1), ("fixed", GUIDED, PROPPED), ("fixed", {"fix": ["ux", "rz"]}, 0.5)],
)
def test_the_four_euler_columns(base, top, K):
    found = buckling(column(base=base, top=top))
    assert found["factors"] == pytest.approx([EULER / K**2], rel=1e-7)
    assert found["effective_lengths"] == {"ab": {"about_z": pytest.approx({"length": K * L, "factor": K}, rel=1e-7)}}


def test_twenty_modes_of_one_member_and_their_shapes():
    found = buckling(column(base="pinned", top=GUIDED, output={"stations": 9}), modes=20)
    assert found["factors"] == pytest.approx([n**2 * EULER for n in range(1, 21)], rel=1e-7)
    for n, shape in enumerate(found["shapes"][:4], 1):
        along = shape["members"]["ab"]
        assert np.abs(along["uy"]) == pytest.approx(np.abs(np.sin(n * pi * np.array(along["x"]) / L)), abs=1e-6)
        assert abs(shape["displacements"]["a"]["rz"]) == pytest.approx(n * pi / L, rel=1e-6)


def test_a_sway_portal():
    kL = brentq(lambda x: x * tan(x) - 6, 1, 1.5)
    found = buckling(portal(nodal("b", fy=-1), nodal("c", fy=-1)))
    assert found["factors"] == pytest.approx([kL**2 * EI / L**2], rel=1e-7)
    assert set(found["effective_lengths"]) == {"ab", "dc"}


def test_a_member_hinged_at_both_ends_buckles_between_nodes_that_stand_still():
    found = buckling(column(top={"fix": ["ux", "rz"]}, member={"releases": {"start": ["rz"], "end": ["rz"]}}))
    assert found["factors"] == pytest.approx([EULER], rel=1e-7)


def test_a_column_under_its_own_weight():
    """Greenhill's."""
    root = brentq(lambda x: jv(-1 / 3, x), 1, 3)
    assert buckling(column(line(-1), P=0))["factors"] == pytest.approx([(1.5 * root) ** 2 * EI / L**3], rel=1e-7)


def test_a_load_part_way_up_buckles_the_column_below_it():
    assert buckling(column(point(2.2, fy=-1), P=0))["factors"] == pytest.approx([EULER / 4 * (L / 2.2) ** 2], rel=1e-7)


def test_shear_lowers_the_load_as_engesser_says():
    model = column(base="pinned", top=GUIDED, sections={"beam": SECTION | {"Asy": 2e-4}})
    assert buckling(model)["factors"] == pytest.approx([1 / (1 / EULER + 1 / (G * 2e-4))], rel=1e-7)


def test_a_tapered_column():
    """With I growing as the fourth power of the distance from a point, P = π²·E·√(I₁·I₂)/L²."""
    sections = {"beam": {"shape": "circle", "diameter": 0.3}, "tip": {"shape": "circle", "diameter": 0.1}}
    model = column(base="pinned", top=GUIDED, member={"section_end": "tip"}, sections=sections)
    assert buckling(model)["factors"] == pytest.approx([pi**2 * E * pi * 0.3**2 * 0.1**2 / 64 / L**2], rel=1e-6)


def test_a_column_on_an_end_spring():
    kL = brentq(lambda x: x * tan(x) - 5000 * L / EI, 0.1, 1.5)
    found = buckling(column(member={"end_springs": {"start": {"rz": 5000}}}))
    assert found["factors"] == pytest.approx([kL**2 * EI / L**2], rel=1e-7)


@pytest.mark.parametrize("arm", ["offset", "link"])
def test_a_rigid_arm_on_top_of_a_column(arm):
    kL = brentq(lambda x: x * tan(x) - L / 2, 0.1, 1.5)
    if arm == "offset":
        model = column(member={"offsets": {"end": [0, -2]}}) | {"nodes": {"a": [0, 0], "b": [0, L + 2]}}
    else:
        model = column(nodal("c", fy=-1), P=0, constraints=[{"kind": "rigid_link", "nodes": ["c", "b"]}])
        model["nodes"]["c"] = [0, L + 2]
    assert buckling(model)["factors"] == pytest.approx([kL**2 * EI / L**2], rel=1e-7)


def test_a_bar_on_a_spring_has_one_way_to_buckle():
    model = column(base="pinned", top={"springs": {"ux": 50}}, member={"kind": "truss"})
    result = solve(model | {"analysis": {"kind": "buckling", "modes": 2}})
    assert result["cases"]["load"]["buckling"]["factors"] == pytest.approx([50 * L])
    assert [warning["code"] for warning in result["warnings"]] == ["fewer_modes"]


def test_heat_buckles_a_restrained_member():
    model = column(heat(change=1), P=0, base="pinned", top="pinned")
    assert buckling(model)["factors"] == pytest.approx([EULER / (E * A * ALPHA)], rel=1e-7)


def test_in_space_equal_factors_are_all_found():
    nodes = {name: [i // 2, i % 2 * L, 0] for i, name in enumerate("abcdef")}
    model = structure(
        nodes, {"ab": {}, "cd": {}, "ef": {}}, dict.fromkeys("ace", "fixed"), [nodal(n, fy=-1) for n in "bdf"]
    )
    found = buckling(model, modes=6)
    assert found["factors"] == pytest.approx([EULER / 4 * Iy / Iz] * 3 + [EULER / 4] * 3, rel=1e-7)
    assert found["effective_lengths"]["ab"]["about_y"]["factor"] == pytest.approx(2)
    assert found["effective_lengths"]["ab"]["about_z"]["factor"] == pytest.approx(2 * (Iz / Iy) ** 0.5)


def test_a_wire_in_tension_does_not_hide_the_column():
    model = column(nodal("d", fy=1e3))
    model["sections"]["wire"] = {"A": 1e-4, "Iz": 1e-13}
    model["nodes"] |= {"c": [5, 0], "d": [5, L]}
    model["supports"] |= {"c": "fixed", "d": GUIDED}
    model["members"]["cd"] = {"nodes": ["c", "d"], "material": "steel", "section": "wire"}
    assert buckling(model)["factors"] == pytest.approx([EULER / 4], rel=1e-7)


@pytest.mark.parametrize("loads", [{"P": -1}, {"P": 0}])
def test_a_case_with_no_compression_says_so(loads):
    result = solve(column(nodal(fx=1), **loads, analysis={"kind": "buckling"}))
    assert result["cases"]["load"]["buckling"]["factors"] == []
    assert "no member is in compression" in result["cases"]["load"]["buckling"]["note"]
    assert [warning["code"] for warning in result["warnings"]] == ["no_buckling"]


def test_a_case_past_its_buckling_load_is_warned_of():
    [warning] = solve(column(P=EULER, analysis={"kind": "buckling"}))["warnings"]
    assert (warning["code"], warning["pointer"]) == ("past_buckling", "/load_cases/load")


def test_a_column_that_is_weak_in_shear_kinks_where_it_is_most_compressed():
    model = column(line(-1), P=0, sections={"beam": SECTION | {"Asy": 1e-8}})
    assert buckling(model)["factors"] == pytest.approx([G * 1e-8 / L], rel=1e-5)
    with pytest.raises(BuckledError, match="member 'ab'"):
        second_order(model | {"load_cases": {"load": [line(-1.001 * G * 1e-8 / L)]}})
