"""Exact constraints that repeat or contradict each other."""

import pytest

from kingpost_engine import check
from kingpost_schemas.errors import InvalidModelError
from tests.engine.comparing import answers, assert_same, faults_of
from tests.engine.reference import Reference
from tests.engine.small_models import ALPHA, E, Iz, L, cantilever, heat, line, nodal, point, solved, structure

RIGID = {"axially_rigid": True}
PINS = {"a": "pinned", "b": "pinned"}


def equation(*terms):
    return {"kind": "equation", "terms": [{"node": node, "dof": dof, "factor": factor} for node, dof, factor in terms]}


def rigid_line(*loads):
    return structure({"a": [0, 0], "c": [2, 0], "b": [6, 0]}, {"ac": RIGID, "cb": RIGID}, PINS, loads)


def test_rigid_members_share_an_open_force_as_if_of_equal_stiffness():
    reactions = solved(rigid_line(nodal("c", fx=9), point(1, "cb", fx=4)))["reactions"]
    assert (reactions["a"]["fx"], reactions["b"]["fx"]) == pytest.approx((-6 - 2, -3 - 2))


def test_a_panel_with_two_rigid_diagonals():
    nodes = {"a": [0, 0], "b": [4, 0], "c": [4.5, 3], "d": [0, 3.5]}
    members = dict.fromkeys(["ab", "bc", "cd", "da", "ac", "bd"], RIGID)
    loads = [nodal("c", fx=7), line([-3, 1], member="ac"), *(heat(name, change=25) for name in members)]
    model = structure(nodes, members, {"a": "pinned", "b": "roller"}, loads)
    assert_same(solved(model), Reference(model).cases["load"])


def test_a_repeated_constraint_changes_nothing():
    nodes = {"a": [0, 0], "b": [L, 0], "c": [0, 2], "d": [L, 2]}
    model = structure(nodes, {"ab": {}, "cd": {}}, {"a": "fixed", "c": "fixed"}, [nodal(fy=2)])
    once = solved(model | {"constraints": [equation(("b", "uy", 1), ("d", "uy", -1))]})
    assert once["displacements"]["d"]["uy"] == pytest.approx(L**3 / (3 * E * Iz))
    twice = [equation(("b", "uy", scale), ("d", "uy", -scale)) for scale in (1, -0.3, 1e9, 1e-9)]
    assert_same(solved(model | {"constraints": twice}), answers(once))


def test_a_loop_of_rigid_links():
    links = [{"kind": "rigid_link", "nodes": list(pair)} for pair in ("bc", "cd", "db")]
    nodes = {"a": [0, 0], "b": [L, 0], "c": [L + 0.7, 0.1], "d": [L + 0.3, 1.1]}
    case = solved(cantilever(nodal("d", fy=2), nodes=nodes, constraints=links))
    assert case["reactions"]["a"] == pytest.approx({"fx": 0, "fy": -2, "mz": -2 * (L + 0.3)})


def test_strains_that_cancel_are_no_contradiction():
    case = solved(rigid_line(heat("ac", change=10), {"kind": "settlement", "node": "b", "ux": ALPHA * 10 * 2}))
    assert case["displacements"]["c"]["ux"] == pytest.approx(ALPHA * 10 * 2)
    assert case["reactions"]["a"]["fx"] == pytest.approx(0)


@pytest.mark.parametrize(
    "load",
    [heat(change=10), {"kind": "misfit", "member": "ab", "length": 1e-7}, {"kind": "settlement", "node": "b", "ux": 1}],
)
def test_a_rigid_bar_between_pins_cannot_change_length(load):
    model = cantilever(load, member=RIGID, supports=PINS)
    assert {"/members/ab", "/supports/a", "/supports/b"} <= {"/".join(p.split("/")[:3]) for p in faults_of(model)}
    with pytest.raises(InvalidModelError, match="'ab'"):
        check(model)


def test_a_small_contradiction_is_not_hidden_by_a_large_settlement_elsewhere():
    loads = [{"kind": "misfit", "member": "ab", "length": 1e-6}, {"kind": "settlement", "node": "b", "uy": 0.1}]
    assert faults_of(cantilever(*loads, member=RIGID, supports=PINS))


def test_an_equation_that_forbids_a_settlement():
    model = cantilever({"kind": "settlement", "node": "a", "uy": 0.01}, constraints=[equation(("a", "uy", 1))])
    assert "/constraints/0" in faults_of(model)
