"""Likely slips are warned of, and sound models are not."""

import pytest

from kingpost_engine import solve
from tests.engine.small_models import L, cantilever, line, nodal, point, simple_span, structure

RIGID_BAR = {"kind": "truss", "axially_rigid": True}
SPRING = {"kind": "spring", "k": 1e4, "dof": "uy"}
LINK = {"kind": "rigid_link", "nodes": ["b", "c"]}
FIXED = {"a": "fixed", "d": "fixed"}


def two_beams(c, d, **members):
    return structure({"a": [0, 0], "b": [L, 0], "c": c, "d": d}, {"ab": {}, "cd": {}, **members}, FIXED)


def flat_arch(rise):
    nodes = {"a": [0, 0], "b": [1, rise], "c": [2, 0]}
    return structure(nodes, {"ab": RIGID_BAR, "bc": RIGID_BAR}, {"a": "pinned", "c": "pinned"}, [nodal(fy=-1)])


WARNED = [
    ("coincident_nodes", "/nodes/c", two_beams([L, 0], [9, 0])),
    ("coincident_nodes", "/nodes/c", two_beams([L + 1e-5, 0], [9, 0])),
    ("node_on_member", "/members/ab", two_beams([2, 0], [2, 3])),
    ("large_displacements", "/members/ab", cantilever(nodal(fy=1000))),
    ("spring_across_gap", "/members/bc", two_beams([7, 0], [9, 0], bc=SPRING)),
    ("nearly_vertical", "/members/ab", cantilever(nodes={"a": [0, 0, 0], "b": [0, L, 1e-3]})),
    ("load_on_truss_member", "/load_cases/load/0", simple_span(line(-1), member={"kind": "truss"})),
    ("no_effect", "/load_cases/load/0", cantilever(line(1, "x", axes="projected"))),
    ("nearly_redundant", "/members/", flat_arch(1e-6)),
    (
        "reactions_not_unique",
        "/",
        simple_span(constraints=[LINK | {"nodes": ["a", "b"]}], supports={"a": "fixed", "b": "pinned"}),
    ),
]


@pytest.mark.parametrize(("code", "pointer", "model"), WARNED, ids=[code for code, _, _ in WARNED])
def test_warned(code, pointer, model):
    (warning,) = solve(model)["warnings"]
    assert warning["code"] == code
    assert warning["pointer"].startswith(pointer)


@pytest.mark.parametrize(
    "model",
    [
        simple_span(line(-10)),
        two_beams([L, 0], [9, 0], bc=SPRING),
        two_beams([L, 0], [9, 0]) | {"constraints": [LINK]},
        two_beams([2, 0.1], [2, 3]),
        cantilever(nodes={"a": [0, 0, 0], "b": [0, L, 0]}),
        flat_arch(0.05),
    ],
)
def test_not_warned(model):
    assert solve(model)["warnings"] == []


def test_a_hinge_between_members_almost_in_line():
    """Exactly in line, bc shares the torque. A third of a millimetre off, it takes none."""
    members = {"ab": {"releases": {"end": ["ry", "rz"]}}, "bc": {"releases": {"start": ["ry", "rz"]}}}
    nodes, torque = {"a": [0, 0, 0], "b": [1, 0, 0.333], "c": [3, 0, 1]}, point(0.5, mx=1, axes="local")
    result = solve(structure(nodes, members, {"a": "fixed", "c": "fixed"}, [torque]))
    assert "nearly_free" in [warning["code"] for warning in result["warnings"]]


def test_a_built_in_beam_that_sags_by_more_than_its_span():
    result = solve(cantilever(line(-1e5), supports={"a": "fixed", "b": "fixed"}))
    assert [warning["code"] for warning in result["warnings"]] == ["large_displacements"]


def test_cases_whose_names_differ_only_in_letter_case():
    cases = {"wind": [nodal(fx=1)], "Wind ": [nodal(fx=2)], "snow": []}
    assert [warning["code"] for warning in solve(cantilever(load_cases=cases))["warnings"]] == ["alike_cases"]
