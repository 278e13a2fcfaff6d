"""Each fault is reported once, at its pointer, in words that name it."""

from copy import deepcopy

import pytest

from kingpost_schemas.errors import keys_of
from tests.engine.comparing import faults_of
from tests.engine.small_models import cantilever, heat, line, nodal, point

GONE = object()
LOAD = "/load_cases/load/0"
RECTANGLE = {"shape": "rectangle", "width": 0.2, "depth": 0.4}

# What is put where, the end of the fault's pointer, and words from its detail.
FAULTS = [
    ("/members/ab/section", "bean", "", "did you mean 'beam'"),
    ("/members/ab/material", GONE, "", "needs a material"),
    ("/members/ab/nodes", ["a", "z"], "/1", "'z'"),
    ("/members/ab/nodes", ["a", "a"], "", "to itself"),
    ("/members/ab/nodes", ["a"], "", "2"),
    ("/members/ab/relases", {}, "", "did you mean 'releases'"),
    ("/members/ab/kind", "beam", "", "frame"),
    ("/members/ab/k", 5, "", "does not take"),
    ("/members/ab/roll", 5, "", "does not take"),
    ("/members/ab/releases", {"end": ["ry"]}, "/end/0", "ry"),
    ("/members/ab/end_springs", {"end": {"rz": -1}}, "/end/rz", "positive"),
    ("/members/ab/offsets", {"end": [0, 0, 1]}, "/end", "2"),
    ("/members/ab/section_end", "beam", "", "same shape"),
    ("/members/ab", {"nodes": ["a", "b"], "kind": "spring"}, "/k", "needs its stiffness"),
    ("/nodes/b", [6, 0, 0], "", "3"),
    ("/nodes/b", [float("nan"), 0], "/0", "finite"),
    ("/nodes/b", [True, 0], "/0", "number"),
    ("/materials/steel/E", 0, "", "positive"),
    ("/materials/steel/E", GONE, "", "has no E"),
    ("/materials/steel/nu", 0.1, "", "disagrees"),
    ("/materials/steel/unit_weight", -1, "", "negative"),
    ("/sections/beam/Iz", GONE, "", "member 'ab' needs to bend"),
    ("/sections/beam/A", -1, "", "positive"),
    ("/sections/beam/diameter", 1, "", "without a shape"),
    ("/sections/beam", RECTANGLE | {"A": 1}, "/A", "both a shape and A"),
    ("/sections/beam", {"shape": "circle"}, "/diameter", "has no diameter"),
    ("/sections/beam", {"shape": "pipe", "diameter": 1, "thickness": 0.5}, "/thickness", "less than half"),
    ("/supports/z", "fixed", "", "'z'"),
    ("/supports/b", "pined", "", "pinned"),
    ("/supports/b", {}, "", "holds nothing"),
    ("/supports/b", {"fix": ["uz"]}, "/fix/0", "uz"),
    ("/supports/b", {"fix": ["uy"], "springs": {"uy": 1}}, "/springs/uy", "keep one"),
    ("/supports/b", {"fix": ["uy"], "axes": {"x": [1, 0], "y": [0, 1]}}, "/axes", "use angle"),
    ("/constraints", [{"kind": "rigid_link", "nodes": ["b", "b"]}], "/0/nodes", "twice"),
    ("/constraints", [{"kind": "equation", "terms": [{"node": "b", "dof": "ux", "factor": 0}]}], "/0/terms", "zero"),
    ("/combinations", {"c": {"lead": 1}}, "/c/lead", "did you mean 'load'"),
    ("/combinations", {"load": {"load": 1}}, "/load", "rename"),
    ("/combinations", {"c": {}}, "/c", "no load cases"),
    ("/output", {"stations": 1}, "/stations", "2"),
    ("/output", {"envelopes": {"e": ["lead"]}}, "/envelopes/e/0", "did you mean 'load'"),
    ("/up", "z", "", "up"),
    (LOAD, {"kind": "nodel", "node": "b"}, "/kind", "nodal"),
    (LOAD, nodal(), "", "fx"),
    (LOAD, nodal(fz=1), "/fz", "fz"),
    (LOAD, point(6.1, fy=1), "/at", "runs from 0 to 6"),
    (LOAD, point(1, "ba", fy=1), "/member", "'ba'"),
    (LOAD, line(1, to=7), "/to", "runs from 0 to 6"),
    (LOAD, line(1, to=2, **{"from": 3}), "/to", "covers no length"),
    (LOAD, line(1, "z"), "/direction", "no such direction"),
    (LOAD, line([1, 2, 3]), "/w", "[start, end]"),
    (LOAD, heat(difference_z=5), "/difference_z", "difference_z"),
    (LOAD, {"kind": "settlement", "node": "b", "uy": 1}, "/node", "needs a support"),
]


def edited(model, pointer, value):
    parent = model = deepcopy(model)
    *path, last = (int(key) if key.isdigit() else key for key in keys_of(pointer))
    for key in path:
        parent = parent[key]
    if value is GONE:
        del parent[last]
    else:
        parent[last] = value
    return model


@pytest.mark.parametrize(("place", "value", "within", "words"), FAULTS, ids=[row[0] + row[2] for row in FAULTS])
def test_one_fault(place, value, within, words):
    faults = faults_of(edited(cantilever(nodal(fy=1)), place, value))
    assert list(faults) == [place + within]
    assert words in faults[place + within]


@pytest.mark.parametrize(
    ("model", "pointer", "words"),
    [
        (cantilever(nodes={"a": [1, 1], "b": [1, 1]}), "/members/ab/nodes", "zero length"),
        (cantilever(member={"offsets": {"end": [-6, 0]}}), "/members/ab/nodes", "tips of its offsets"),
        (cantilever(dimension=3, member={"y_axis": [2, 0, 0]}), "/members/ab/y_axis", "across"),
        (cantilever(heat(change=1), materials={"steel": {"E": 1}}), "/materials/steel/alpha", "temperature"),
        (
            cantilever(heat(difference_y=1), sections={"beam": {"A": 1, "Iz": 1}}),
            "/sections/beam/depth",
            "difference_y",
        ),
        (cantilever({"kind": "self_weight"}, materials={"steel": {"E": 1}}), "/materials/steel/unit_weight", "weight"),
        (cantilever(point(1, mz=1), member={"kind": "truss"}), LOAD + "/mz", "truss member"),
        (cantilever(line(1), member={"kind": "spring", "k": 1}), LOAD + "/member", "spring"),
        (cantilever({"kind": "settlement", "node": "a", "rz": 1}, supports={"a": "pinned"}), LOAD + "/rz", "neither"),
        (cantilever(load_cases={"a/b~": [nodal("z", fx=1)]}), "/load_cases/a~1b~0/0/node", "'z'"),
    ],
)
def test_a_fault_between_two_parts(model, pointer, words):
    faults = faults_of(model)
    assert list(faults) == [pointer]
    assert words in faults[pointer]


def test_every_fault_at_once_and_at_its_original_place():
    model = cantilever({"kind": "wind"}, point(9, fy=1), nodal(fy=[1]), member={"colour": "red", "section": "none"})
    assert set(faults_of(model)) == {
        "/load_cases/load/0/kind",
        "/load_cases/load/1/at",
        "/load_cases/load/2/fy",
        "/members/ab/colour",
        "/members/ab/section",
    }


def test_offsets_that_pass_each_other():
    assert "/members/ab/offsets" in faults_of(cantilever(member={"offsets": {"start": [4, 0], "end": [-4, 0]}}))


def test_a_case_twice_in_a_combination_as_integer_and_text():
    assert faults_of(cantilever(load_cases={"1": [nodal(fy=1)]}, combinations={"c": {1: 1, "1": 2}}))


def test_an_error_can_always_be_printed():
    assert all(detail.encode() for detail in faults_of(cantilever(nodal("\ud800", fy=1))).values())
