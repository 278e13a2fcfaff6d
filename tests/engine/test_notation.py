"""Quantities, parameters and expressions."""

import subprocess
import sys

import pytest

from tests.engine.comparing import faults_of
from tests.engine.small_models import A, E, Iz, L, cantilever, heat, line, nodal, solved

UNITS = {"force": "kN", "length": "m"}
KIP, FOOT, INCH = 4.4482216152605, 0.3048, 0.0254
FX = "/load_cases/load/0/fx"


def pulled(fx, **parameters):
    return cantilever(nodal(fx=fx), units=UNITS, parameters=parameters)


@pytest.mark.parametrize(
    ("load", "key", "expected"),
    [
        (nodal(fx="2 k"), "fx", 2 * KIP),
        (nodal(fx="500 lb"), "fx", KIP / 2),
        (nodal(fx="-1.5e3N"), "fx", -1.5),
        (nodal(fx="1 tf"), "fx", 9.80665),
        (nodal(mz="3 kN-m"), "mz", 3),
        (nodal(mz="3 kN·m"), "mz", 3),
        (nodal(mz="3 ft-kips"), "mz", 3 * KIP * FOOT),
        (line("4 k/ft"), "fy", 4 * KIP / FOOT * L),
        (line("4 N/mm"), "fy", 4 * L),
        (line("40 plf"), "fy", 0.04 * KIP / FOOT * L),
    ],
)
def test_loads_as_quantities(load, key, expected):
    assert solved(cantilever(load, units=UNITS))["reactions"]["a"][key] == pytest.approx(-expected, rel=1e-12)


@pytest.mark.parametrize(("text", "value"), [("500 in^4", 500 * INCH**4), ("2e8 mm4", 2e-4), ("2e4 cm⁴", 2e-4)])
def test_properties_as_quantities(text, value):
    model = cantilever(nodal(mz=1), units=UNITS, materials={"steel": {"E": "29000 ksi"}})
    tip = solved(model | {"sections": {"beam": {"A": A, "Iz": text}}})["displacements"]["b"]
    assert tip["rz"] == pytest.approx(L / (29000 * KIP / INCH**2 * value), rel=1e-12)


@pytest.mark.parametrize(("change", "unit"), [("90 °F", "degC"), ("50 degC", "degF"), ("50 K", "degC"), (90, "degF")])
def test_a_temperature_is_a_difference(change, unit):
    model = cantilever(heat(change=change), materials={"steel": {"E": E, "alpha": "6.5e-6 /degF"}})
    tip = solved(model | {"units": UNITS | {"temperature": unit}})["displacements"]["b"]
    assert tip["ux"] == pytest.approx(6.5e-6 * 90 * L)


@pytest.mark.parametrize(("written", "radians"), [(0.01, 0.01), ("2 mrad", 0.002), ("0.9 deg", 0.015707963)])
def test_a_rotation_is_in_radians(written, radians):
    case = solved(cantilever({"kind": "settlement", "node": "a", "rz": written}, units=UNITS))
    assert case["displacements"]["b"]["uy"] == pytest.approx(radians * L)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("=1 + 2*3^2", 19),
        ("=-2^2", -4),
        ("=2^3^2", 512),
        ("=later / 4", 1.5),
        ("=w * span", 2 * 12 * FOOT),
        ("=sin(30) + cos(pi/3) + tan(slope)", 2),
        ("=degrees(atan2(1, 1)) + sin(asin(0.5))", 45.5),
        ("=sqrt(hypot(3, 4)^2) + max(1, n, 2) + abs(-1)", 9),
    ],
)
def test_expressions(text, expected):
    model = pulled(text, later="=2*n", n=3, w="2 kN/m", span="12 ft", slope="45 deg")
    assert solved(model)["reactions"]["a"]["fx"] == pytest.approx(-expected)


def test_a_long_chain_of_parameters():
    model = pulled("=p0", **{f"p{i}": f"=p{i + 1} + 1" for i in range(1500)}, p1500=0)
    assert solved(model)["reactions"]["a"]["fx"] == pytest.approx(-1500)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2 m", "it is length, where force is needed"),
        ("2 kg", "a mass is not a force"),
        ("2 zorks", "not a known unit"),
        ("1,500 N", "comma"),
        ("heavy", "write a number"),
        ("1e999 N", "not a real number"),
        ("=spam", "did you mean 'span'"),
        ("=span", "where force is needed"),
        ("=span + P", "combines length with force"),
        ("=1/0", "division by zero"),
        ("=sqrt(-1)", "bad root"),
        ("=9^9^9^9", "not a real number"),
        ("=1 +", "well-formed"),
        ("=span.real", "only numbers, parameters"),
        ("=print(1)", "no function 'print'"),
        ("=[1][0]", "has no meaning"),
        pytest.param("=" + "1+" * 600 + "1", "at most 1000 characters", id="long"),
        pytest.param("=" + "-" * 200 + "1", "at most 100 operations", id="deep"),
    ],
)
def test_a_bad_number(text, words):
    faults = faults_of(pulled(text, span="2 m", P="1 kN"))
    assert list(faults) == [FX]
    assert words in faults[FX]


def test_a_cycle_is_reported_where_it_is_and_not_where_it_is_used():
    faults = faults_of(pulled("=c", a="=b", b="=a + 1", c="=a", own="=own"))
    assert set(faults) == {"/parameters/a", "/parameters/b", "/parameters/own"}
    assert all("cycle" in detail for detail in faults.values())


def test_a_quantity_needs_units():
    assert "state its units" in faults_of(cantilever(nodal(fx="2 kN")))[FX]


def test_base_units_must_be_of_their_kind():
    faults = faults_of(cantilever(nodal(fx="2 kN"), units={"force": "m", "length": "kN"}))
    assert set(faults) == {"/units/force", "/units/length"}


@pytest.mark.slow
def test_plain_numbers_do_not_load_pint():
    model = cantilever(nodal(fy="=2*P"), units=UNITS, parameters={"P": Iz})
    script = f"import sys, kingpost_engine; kingpost_engine.solve({model!r}); print('pint' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"


@pytest.mark.parametrize("text", ["=sin(a + 0.1)", "=sin(a + b)"])
def test_a_bare_number_beside_an_angle_is_not_guessed_at(text):
    faults = faults_of(cantilever(nodal(fx=text), units=UNITS, parameters={"a": "0.4 rad", "b": 1}))
    [detail] = faults.values()
    assert "combines an angle with a bare number" in detail


def test_pi_cannot_be_given_another_value():
    assert "/parameters/pi" in faults_of(cantilever(parameters={"pi": 3.1416}))


@pytest.mark.parametrize("text", ["3 kNm", "3000 Nm", "3e6 Nmm"])
def test_moments_as_europeans_write_them(text):
    assert solved(cantilever(nodal(mz=text), units=UNITS))["reactions"]["a"]["mz"] == pytest.approx(-3)


@pytest.mark.parametrize("text", ["5'-6\"", "5'6\"", "5 ft 6 in"])
def test_feet_and_inches(text):
    case = solved(cantilever(nodal(fy=1), units=UNITS, nodes={"a": [0, 0], "b": [text, 0]}))
    assert case["reactions"]["a"]["mz"] == pytest.approx(-5.5 * 0.3048)
