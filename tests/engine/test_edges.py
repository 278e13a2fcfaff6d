"""Models with next to nothing in them."""

import pytest

from kingpost_engine import check, solve
from kingpost_schemas.model import Model
from tests.engine.comparing import answers, leaves
from tests.engine.small_models import A, E, Iz, L, cantilever, line, nodal, solved, structure

EVERYTHING = {"stations": 2, "extremes": True, "summary": True, "envelopes": {"e": ["load"]}}


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_no_members(dimension):
    model = {"nodes": {"b": [0] * dimension}, "load_cases": {"load": [nodal(fx=6)]}, "output": EVERYTHING}
    case = solved(model | {"supports": {"b": {"springs": dict.fromkeys(["ux", "uy", "uz"][:dimension], 3)}}})
    assert (case["displacements"]["b"]["ux"], case["reactions"]["b"]["fx"]) == pytest.approx((2, -6))
    assert case["members"] == {}


def test_no_load_cases():
    assert solve(cantilever(load_cases={}, output={"stations": 2, "extremes": True, "summary": True}))["cases"] == {}


def test_an_empty_case():
    case = solved(cantilever(output=EVERYTHING))
    assert {value for _, value in leaves(answers(case))} == {0}
    assert case["equilibrium"]["residual"] == 0


def test_nothing_free():
    case = solved(cantilever(line(-2), supports={"a": "fixed", "b": "fixed"}, output=EVERYTHING))
    assert case["reactions"]["a"] == pytest.approx({"fx": 0, "fy": L, "mz": 2 * L**2 / 12})
    assert case["members"]["ab"]["extremes"]["uy"]["min"]["value"] == pytest.approx(-2 * L**4 / (384 * E * Iz))


def test_a_spring_between_coincident_nodes():
    members = {"ab": {"kind": "spring", "k": 4, "dof": "rz"}}
    model = structure({"a": [1, 1], "b": [1, 1]}, members, {"a": "fixed", "b": "pinned"}, [nodal(mz=2)])
    case = solved(model | {"output": EVERYTHING})
    assert (case["displacements"]["b"]["rz"], case["members"]["ab"]["axial"]) == pytest.approx((0.5, 2))


def test_a_member_that_runs_backwards_on_a_line():
    case = solved(cantilever(line(3, "x"), dimension=1, nodes={"a": [L], "b": [0]}))
    assert case["displacements"]["b"]["ux"] == pytest.approx(3 * L**2 / (2 * E * A))
    assert case["members"]["ab"]["start"]["fx"] == pytest.approx(3 * L)


def test_ids_keep_their_order_and_integers_are_text():
    model = cantilever(
        nodal(2, fy=1), nodes={"2": [L, 0], "1": [0, 0]}, member={"nodes": [1, 2]}, supports={"1": "fixed"}
    )
    assert list(solved(model)["displacements"]) == ["2", "1"]


def test_a_model_object_solves_as_its_dict_does():
    model = cantilever(line(-2, **{"from": 1}))
    assert solve(Model.model_validate(model)) == solve(model)
    assert solve(Model.model_validate(model).model_dump()) == solve(model)


def test_check_counts_without_solving():
    size = check(cantilever(line(-2), nodal(fy=1), supports={"a": "pinned"}, combinations={"twice": {"load": 2}}))
    assert (size.nodes, size.members, size.cases, size.loads, size.unknowns) == (2, 1, 2, 2, 4)
