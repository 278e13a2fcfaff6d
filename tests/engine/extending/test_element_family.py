"""A second element family takes part in every analysis through the interface alone."""

from dataclasses import dataclass
from math import pi, sqrt

import numpy as np
import pytest
from pydantic import Field

from kingpost_engine import drawing, reports, solve
from kingpost_engine.batch import computing
from kingpost_engine.elements.registry import FAMILIES
from kingpost_engine.findings import Findings
from kingpost_engine.loads.registry import LOAD_KINDS
from kingpost_engine.model.load_tables import LoadTable
from kingpost_engine.notation.dimensions import Value
from kingpost_engine.pipeline import analyse, read_structure
from kingpost_engine.results.json_values import batch_to_json
from kingpost_engine.validation.document import read_document
from kingpost_engine.validation.places import NOUNS
from kingpost_schemas.errors import BuckledError, UnstableError
from kingpost_schemas.loads import Misfit
from kingpost_schemas.model import Model
from kingpost_schemas.values import Id
from tests.engine.comparing import faults_of
from tests.engine.extending.rods import Rod, RodFamily
from tests.engine.small_models import E, Iz, L, cantilever, nodal, structure

A, UNIT_WEIGHT, HEIGHT, REACH = 1e-3, 77, 3, 4
SWAY = E * 1e-6 / REACH
"""The stiffness with which the thin stay of `stayed_post` holds its top."""


class ModelWithRods(Model):
    rods: dict[Id, Rod] = Field(default_factory=dict)


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(NOUNS, "rods", "rod")
    FAMILIES.append(RodFamily)
    yield
    FAMILIES.remove(RodFamily)


def with_rods(model, **areas):
    rods = {name: {"nodes": list(name), "material": "steel", "A": area} for name, area in areas.items()}
    return ModelWithRods.model_validate(model | {"rods": rods})


def stayed_post(*loads, **parts):
    """A post from a to b, held at its top by a thin level stay to c. It has no members."""
    nodes = {"a": [0, 0], "b": [0, HEIGHT], "c": [REACH, HEIGHT]}
    return with_rods(structure(nodes, {}, {"a": "pinned", "c": "pinned"}, loads, **parts), ab=A, bc=1e-6)


def test_statics_and_envelopes():
    output = {"envelopes": {"all": ["load", "twice"]}}
    result = solve(stayed_post(nodal(fx=2, fy=-10), combinations={"twice": {"load": 2}}, output=output))
    case = result["cases"]["load"]
    assert case["rods"] == {"ab": {"axial": pytest.approx(-10)}, "bc": {"axial": pytest.approx(-2)}}
    assert case["displacements"]["b"] == pytest.approx({"ux": 2 / SWAY, "uy": -10 * HEIGHT / (E * A)})
    assert result["envelopes"]["all"]["rods"]["ab"]["axial"]["min"] == {"value": pytest.approx(-20), "case": "twice"}


def test_self_weight_counts_both_families():
    model = cantilever({"kind": "self_weight", "factor": 2}, supports={"a": "fixed", "c": "pinned"})
    model["nodes"]["c"] = [L, HEIGHT]
    result = solve(with_rods(model, bc=A))
    weight = UNIT_WEIGHT * (0.01 * L + A * HEIGHT)
    assert result["weight"] == pytest.approx(weight)
    assert sum(reaction["fy"] for reaction in result["cases"]["load"]["reactions"].values()) == pytest.approx(
        2 * weight
    )


def test_a_rod_shares_a_load_with_a_member():
    model = cantilever(nodal(fy=-10), supports={"a": "fixed", "c": "pinned"})
    model["nodes"]["c"] = [L, HEIGHT]
    rod, beam = E * 1e-5 / HEIGHT, 3 * E * Iz / L**3
    assert solve(with_rods(model, bc=1e-5))["cases"]["load"]["rods"]["bc"]["axial"] == pytest.approx(
        10 * rod / (rod + beam)
    )


def test_a_rod_beside_a_slack_tie():
    nodes, tie = {"a": [0], "b": [1], "c": [2]}, {"kind": "truss", "only": "tension"}
    case = solve(with_rods(structure(nodes, {"bc": tie}, {"a": "fixed", "c": "fixed"}, [nodal(fx=5)]), ab=A))["cases"][
        "load"
    ]
    assert case["slack"]["members"] == ["bc"]
    assert case["rods"]["ab"]["axial"] == pytest.approx(5)


def test_buckling():
    result = solve(stayed_post(nodal(fy=-10), analysis={"kind": "buckling"}))
    assert result["cases"]["load"]["buckling"]["factors"] == pytest.approx([SWAY * HEIGHT / 10])


def test_p_delta():
    critical = SWAY * HEIGHT
    case = solve(stayed_post(nodal(fx=0.1, fy=-critical / 2), analysis={"kind": "p_delta"}))["cases"]["load"]
    assert case["displacements"]["b"]["ux"] == pytest.approx(2 * 0.1 / SWAY, rel=1e-5)
    assert case["second_order"]["amplification"]["ux"] == pytest.approx(2, rel=1e-5)
    with pytest.raises(BuckledError):
        solve(stayed_post(nodal(fy=-1.01 * critical), analysis={"kind": "p_delta"}))


def test_vibration():
    modal = solve(stayed_post(analysis={"kind": "modal", "modes": 2}, gravity=10))["modal"]
    whole = UNIT_WEIGHT * (A * HEIGHT + 1e-6 * REACH) / 10
    assert modal["mass"] == pytest.approx(whole)
    assert modal["frequencies"] == pytest.approx([sqrt(k / (whole / 2)) / (2 * pi) for k in (SWAY, E * A / HEIGHT)])


def test_a_batch_of_variants():
    model = stayed_post(nodal(fy=-10), parameters={"A": A})
    model.rods["ab"].A, areas = "=A", np.array([A, 2 * A, 4 * A])
    with computing():
        batch = read_structure(read_document(model), Findings(), {"A": Value(areas, None)})
        result = analyse(model, batch, Findings(), batch_to_json)
    assert result["cases"]["load"]["displacements"]["b"]["uy"] == pytest.approx(-10 * HEIGHT / (E * areas))


def test_a_mechanism_is_named():
    with pytest.raises(UnstableError) as raised:
        solve(with_rods(structure({"a": [0, 0], "b": [0, HEIGHT]}, {}, {"a": "pinned"}), ab=A))
    assert raised.value.nodes == ["b"]


def test_faults_are_named_with_all_others():
    model = stayed_post(nodal("x", fy=1))
    model.rods["ab"].A, model.rods["bc"].nodes, model.rods["bc"].material = -1, ["b", "z"], "stel"
    assert faults_of(model) == {
        "/rods/ab/A": "A of rod 'ab' is -1; it must be positive",
        "/rods/bc/nodes/1": "rod 'bc' uses node 'z', which is not defined",
        "/rods/bc/material": "rod 'bc' uses material 'stel', which is not defined; did you mean 'steel'?",
        "/load_cases/load/0/node": "a nodal load in case 'load' uses node 'x', which is not defined",
    }


@pytest.mark.parametrize("key", ["steps", "summary"])
def test_an_output_that_would_leave_the_rods_out_is_refused(key):
    model = with_rods(cantilever(nodal(fy=-1), output={key: True}), ab=A)
    assert "this model has rods" in faults_of(model)[f"/output/{key}"]


@pytest.mark.parametrize("weightless", ["members", "rods"])
def test_no_element_is_taken_as_massless_beside_one_with_weight(weightless):
    model = cantilever(analysis={"kind": "modal"}, gravity=10)
    model["materials"]["plain"] = {"E": E}
    model = with_rods(model, ab=A)
    getattr(model, weightless)["ab"].material = "plain"
    assert list(faults_of(model)) == ["/materials/plain/unit_weight"]


def test_a_load_on_rods_is_not_dropped_from_the_mass(monkeypatch):
    @dataclass(frozen=True)
    class RodLoads(LoadTable):
        pass

    monkeypatch.setattr(RodFamily, "load_tables", (RodLoads,))
    monkeypatch.setitem(LOAD_KINDS, Misfit, lambda loads, _: [RodLoads(loads.source, loads.case, np.ones((1, 1)))])
    on_rod, analysis = {"kind": "misfit", "member": "ab", "length": 1}, {"kind": "modal", "mass_cases": {"load": 1}}
    model = stayed_post(nodal(fy=-10), on_rod, analysis=analysis, gravity=10)
    assert "cannot be taken as mass" in faults_of(model)["/analysis/mass_cases/load"]


def test_the_report_lists_the_rods_and_a_picture_says_that_it_leaves_them_out():
    model = stayed_post(nodal(fy=-10))
    assert "rods are not drawn" in drawing.draw(model)
    assert reports.report(model, solve(model)).count("<h3>Rods</h3>") == 2  # their input and their forces
