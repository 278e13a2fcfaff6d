from math import cos, cosh, pi, sqrt

import pytest
from scipy.optimize import brentq

from kingpost_engine import solve
from tests.engine.comparing import faults_of
from tests.engine.small_models import (
    SECTION,
    A,
    E,
    G,
    Iy,
    Iz,
    J,
    L,
    cantilever,
    line,
    nodal,
    point,
    simple_span,
    structure,
)

g = 9.80665
DENSITY = 77 / g
UNITS = {"force": "kN", "length": "m"}
MASSLESS = {"steel": {"E": E, "G": G}}
RIGID = {"axially_rigid": True}


def as_modal(model, modes, **analysis):
    return {"units": UNITS} | model | {"analysis": {"kind": "modal", "modes": modes, **analysis}}


def modal(model, modes, **analysis):
    return solve(as_modal(model, modes, **analysis))["modal"]


def hertz(stiffness, mass):
    return sqrt(stiffness / mass) / (2 * pi)


def test_a_cantilever():
    roots = [brentq(lambda x: cos(x) + 1 / cosh(x), (n - 1) * pi, n * pi) for n in range(1, 13)]
    found = modal(cantilever(member=RIGID), 12)
    assert found["frequencies"] == pytest.approx([hertz(x**4 * E * Iz / L**4, DENSITY * A) for x in roots], rel=1e-7)
    assert found["mass"] == pytest.approx(DENSITY * A * L)
    assert found["participation"]["uy"][:3] == pytest.approx([0.6131, 0.1883, 0.0647], abs=1e-4)
    assert found["shapes"][0]["displacements"]["b"]["uy"] == pytest.approx(1)
    assert found["periods"][0] == pytest.approx(1 / found["frequencies"][0])


def test_in_space_a_member_bends_both_ways_stretches_and_twists():
    supports = {"a": {"fix": ["ux", "uy", "uz", "rx"]}, "b": {"fix": ["uy", "uz"]}}
    bending = [hertz((n * pi / L) ** 4 * E * I, DENSITY * A) for n in range(1, 9) for I in (Iy, Iz)]
    speeds = [sqrt(E / DENSITY), sqrt(G * J / (DENSITY * (Iy + Iz)))]
    rods = [(2 * n - 1) * speed / (4 * L) for n in range(1, 12) for speed in speeds]
    found = modal(cantilever(dimension=3, supports=supports), 15)
    assert found["frequencies"] == pytest.approx(sorted(bending + rods)[:15], rel=1e-7)
    twist = found["shapes"][found["frequencies"].index(pytest.approx(rods[1]))]
    assert twist["displacements"]["b"]["rx"] == pytest.approx(1)


def test_shear_deformation_lowers_the_frequencies():
    model = simple_span(member=RIGID, sections={"beam": SECTION | {"Asy": 1e-3}})
    stiffnesses = [1 / (1 / (E * Iz * k**4) + 1 / (G * 1e-3 * k**2)) for k in (pi / L, 2 * pi / L, 3 * pi / L)]
    assert modal(model, 3)["frequencies"] == pytest.approx([hertz(k, DENSITY * A) for k in stiffnesses], rel=1e-7)


@pytest.mark.parametrize("mass", [2, "2000 kg", "2 t"])
def test_a_mass_on_a_massless_member(mass):
    result = solve(as_modal(cantilever(materials=MASSLESS, masses={"b": mass}), 3))
    assert result["modal"]["frequencies"] == pytest.approx([hertz(3 * E * Iz / L**3, 2), hertz(E * A / L, 2)])
    assert result["modal"]["participation"] == {"ux": pytest.approx([0, 1]), "uy": pytest.approx([1, 0])}
    assert [warning["code"] for warning in result["warnings"]] == ["fewer_modes"]


def test_two_masses_on_springs_need_neither_units_nor_gravity():
    springs = {name: {"kind": "spring", "k": 100} for name in ("ab", "bc")}
    model = structure({"a": [0], "b": [1], "c": [2]}, springs, {"a": "fixed"}, masses={"b": 1, "c": 1}, units=None)
    assert modal(model, 2)["frequencies"] == pytest.approx([hertz(100 * (3 + s * sqrt(5)) / 2, 1) for s in (-1, 1)])


@pytest.mark.parametrize(
    ("load", "stiffness", "mass"),
    [(line(-8), pi**4 * E * Iz / L**4, 8), (point(2, fy=-8), 3 * E * Iz * L / (2**2 * 4**2), 8)],
)
def test_loads_as_mass(load, stiffness, mass):
    model = simple_span(load, member=RIGID, materials=MASSLESS, units=None, gravity=10)
    assert modal(model, 1, mass_cases={"load": 0.5})["frequencies"] == pytest.approx(
        [hertz(stiffness, 0.5 * mass / 10)], rel=1e-7
    )


def test_a_nodal_load_as_mass():
    found = modal(cantilever(nodal(fy=-g), materials=MASSLESS), 1, mass_cases={"load": 1})
    assert found["frequencies"] == pytest.approx([hertz(3 * E * Iz / L**3, 1)])


def test_other_units_give_the_same_hertz():
    model = cantilever(units={"force": "lb", "length": "in"}, nodes={"a": [0, 0], "b": ["6 m", 0]})
    model["materials"] = {"steel": {"E": "200 GPa", "unit_weight": "77 kN/m^3"}}
    model["sections"] = {"beam": {"A": "0.01 m^2", "Iz": "2e-4 m^4"}}
    assert modal(model, 1)["frequencies"] == pytest.approx([hertz(1.8751040687**4 * E * Iz / L**4, DENSITY * A)])


@pytest.mark.parametrize(
    ("model", "analysis", "pointer"),
    [
        (cantilever(units=None), {}, "/gravity"),
        (cantilever(materials=MASSLESS), {}, "/analysis/kind"),
        (cantilever(masses={"b": "5 kN"}), {}, "/masses/b"),
        (cantilever(masses={"z": 1}), {}, "/masses/z"),
        (cantilever(nodal(fy=1)), {"mass_cases": {"load": 1}}, "/analysis/mass_cases/load"),
        (cantilever(nodal(fx=1)), {"mass_cases": {"load": 1}}, "/analysis/mass_cases/load"),
        (cantilever({"kind": "self_weight"}), {"mass_cases": {"load": 1}}, "/analysis/mass_cases/load"),
        (cantilever(), {"mass_cases": {"laod": 1}}, "/analysis/mass_cases/laod"),
    ],
)
def test_mass_that_is_missing_or_wrong(model, analysis, pointer):
    assert list(faults_of(as_modal(model, 1, **analysis))) == [pointer]
