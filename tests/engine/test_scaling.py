"""Sound structures that are slender or badly scaled are solved, to the digits that they claim."""

import numpy as np
import pytest

from kingpost_engine import solve
from kingpost_schemas.errors import IllConditionedError
from tests.engine.small_models import (
    SECTION,
    E,
    Iz,
    L,
    cantilever,
    chain,
    line,
    nodal,
    solved,
    structure,
)


@pytest.mark.parametrize("count", [300, 3000])
@pytest.mark.parametrize("direction", [(1, 0), (0.6, 0.8)])
@pytest.mark.parametrize(("kN", "m"), [(1, 1), (1e3, 1e3)], ids=["kN and m", "N and mm"])
def test_a_cantilever_in_many_parts(count, direction, kN, m):
    (cos, sin), tip = direction, str(count)
    points = np.linspace([0, 0], [L * m * cos, L * m * sin], count + 1).tolist()
    model = chain(points, {"0": "fixed"}, [nodal(tip, fx=-sin * kN, fy=cos * kN)])
    model |= {"materials": {"steel": {"E": E * kN / m**2}}, "sections": {"beam": {"A": 0.01 * m**2, "Iz": Iz * m**4}}}
    result = solve(model)
    case = result["cases"]["load"]
    assert case["displacements"][tip]["uy"] == pytest.approx(cos * m * L**3 / (3 * E * Iz), rel=1e-7)
    assert case["reactions"]["0"]["mz"] == pytest.approx(-L * kN * m, rel=1e-7)
    assert [member["end"]["fy"] for member in case["members"].values()] == pytest.approx([kN] * count, rel=1e-5)
    assert {warning["code"] for warning in result["warnings"]} <= {"digits_lost"}


def portal(ratio):
    """Square, with equal members and fixed feet. With no axial strain it sways by 5 P h³ / 84 EI."""
    nodes = {"a": [0, 0], "b": [0, 4], "c": [4, 4], "d": [4, 0]}
    members, sections = {"ab": {}, "bc": {}, "cd": {}}, {"beam": {"A": ratio * Iz, "Iz": Iz}}
    return structure(nodes, members, {"a": "fixed", "d": "fixed"}, [nodal(fx=10)], sections=sections)


@pytest.mark.parametrize("ratio", [1e9, 1e12])
def test_a_huge_area_stands_in_for_axial_rigidity(ratio):
    result = solve(portal(ratio))
    case = result["cases"]["load"]
    assert case["displacements"]["b"]["ux"] == pytest.approx(5 / 84 * 10 * 4**3 / (E * Iz), rel=1e-7)
    assert case["members"]["bc"]["end"]["fx"] == pytest.approx(-5, rel=1e-6)
    assert ratio < 1e12 or [warning["code"] for warning in result["warnings"]] == ["digits_lost"]


def test_stiffnesses_too_far_apart_are_refused_but_not_called_a_mechanism():
    with pytest.raises(IllConditionedError, match="axially_rigid"):
        solve(portal(1e20))


@pytest.mark.parametrize("scale", [1e-30, 1e-9, 1e9, 1e30])
def test_the_size_of_the_modulus_does_not_matter(scale):
    case = solved(cantilever(line(-2), materials={"steel": {"E": scale}}))
    assert case["displacements"]["b"]["uy"] == pytest.approx(-2 * L**4 / (8 * scale * Iz), rel=1e-12, abs=0)


@pytest.mark.parametrize("length", [1e-6, 1e6])
def test_the_unit_of_length_does_not_matter(length):
    sections = {"beam": {"A": SECTION["A"] * length**2, "Iz": Iz * length**4}}
    result = solve(cantilever(nodal(fy=length**2), nodes={"a": [0, 0], "b": [L * length, 0]}, sections=sections))
    assert result["cases"]["load"]["displacements"]["b"]["uy"] == pytest.approx(
        length * L**3 / (3 * E * Iz), abs=0, rel=1e-12
    )
    assert result["warnings"] == []


def test_a_very_short_member_between_long_ones():
    case = solved(chain([[0, 0], [3, 0], [3.001, 0], [L, 0]], {"0": "fixed"}, [nodal("3", fy=1)]))
    assert case["displacements"]["3"]["uy"] == pytest.approx(L**3 / (3 * E * Iz), rel=1e-7)
    assert case["members"]["1"]["end"]["fy"] == pytest.approx(1, rel=1e-6)


def test_a_stiff_beam_on_a_very_soft_spring():
    case = solved(cantilever(nodal(fy=-1e-9), supports={"a": "pinned", "b": {"springs": {"uy": 1e-6}}}))
    assert case["displacements"]["b"]["uy"] == pytest.approx(-1e-3, rel=1e-7)


def test_numbers_beyond_double_precision_are_refused():
    with pytest.raises(IllConditionedError, match="too large or too small"):
        solve(cantilever(nodal(fy=1e300), materials={"steel": {"E": 1e-300}}))


@pytest.mark.parametrize("k", [1e13, 1e15, 1e20])
def test_settlement_at_the_foot_of_a_very_stiff_spring(k):
    supports = {"a": "fixed", "b": {"fix": ["ux", "rz"], "springs": {"uy": k}}}
    case = solved(cantilever({"kind": "settlement", "node": "b", "uy": 0.01}, supports=supports))
    assert case["reactions"]["b"]["fy"] == pytest.approx(0.01 / (L**3 / (12 * E * Iz) + 1 / k), rel=1e-9)


@pytest.mark.parametrize("k", [1e12, 1e15, 1e20])
def test_misfit_of_a_very_stiff_member_against_a_soft_one(k):
    members = {"ab": {"kind": "spring", "k": k}, "bc": {"kind": "spring", "k": 500}}
    misfit = {"kind": "misfit", "member": "ab", "length": 0.01}
    case = solved(structure({"a": [0], "b": [1], "c": [2]}, members, {"a": "fixed", "c": "fixed"}, [misfit]))
    assert case["members"]["ab"]["axial"] == pytest.approx(-0.01 / (1 / k + 1 / 500), rel=1e-9)


@pytest.mark.parametrize("k", [1e-6, 1e-9, 1e-12, 1e-15])
def test_a_very_soft_end_spring_turns_as_a_hinge_does(k):
    case = solved(
        cantilever(line(1), supports={"a": "fixed", "b": "fixed"}, member={"end_springs": {"end": {"rz": k}}})
    )
    assert case["members"]["ab"]["rotations"]["end"]["rz"] == pytest.approx(-(L**3) / (48 * E * Iz))


def test_a_shear_spring_too_soft_to_compute_with_is_refused():
    soft, too_soft = ({"end_springs": {"start": {"uy": k}}} for k in (1e-5, 1e-12))
    case = solved(cantilever(line(1), supports={"a": "fixed", "b": "fixed"}, member=soft))
    assert case["members"]["ab"]["start"]["mz"] == pytest.approx(L**2 / 6)
    with pytest.raises(IllConditionedError, match="use a release"):
        solve(cantilever(line(1), supports={"a": "fixed", "b": "fixed"}, member=too_soft))


def test_a_result_never_holds_infinity():
    with pytest.raises(IllConditionedError, match="too large or too small"):
        solve(cantilever(nodal(fy=1e160), output={"summary": True}))
