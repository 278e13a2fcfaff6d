import random

import numpy as np
import pytest

from kingpost_engine import solve
from kingpost_schemas.errors import pointer_to
from tests.cases.checking import look_up
from tests.engine.comparing import faults_of, leaves
from tests.engine.random_frames import random_frame
from tests.engine.small_models import L, simple_span, structure


def two_spans():
    nodes = {"a": [0, 0], "b": [L, 0], "c": [2 * L, 0]}
    return structure(nodes, {"ab": {}, "cb": {}}, {"a": "pinned", "b": "roller", "c": "roller"})


def asking(model, **line):
    return model | {"output": {"influence_lines": {"it": line}}}


def influence(model, **line):
    return solve(asking(model, **line))["influence_lines"]["it"]


def test_two_equal_spans():
    middle, moment, end = (
        influence(two_spans(), of=of, path=["ab", "cb"])
        for of in ("/reactions/b/fy", "/members/ab/end/mz", "/reactions/a/fy")
    )
    x = np.array(middle["x"])
    t = np.minimum(x, 2 * L - x) / L
    assert x == pytest.approx(np.linspace(0, 2 * L, 21))
    assert middle["value"] == pytest.approx(t * (3 - t**2) / 2)
    assert moment["value"] == pytest.approx(-L * t * (1 - t**2) / 4)
    assert end["value"] == pytest.approx(np.maximum(1 - x / L, 0) - t * (1 - t**2) / 4)
    assert moment["min"] == pytest.approx({"value": -L / (6 * 3**0.5), "x": L / 3**0.5})


def test_shear_has_both_sides_of_its_jump():
    line = influence(simple_span(), of="/members/ab/Vy", at=2, path=["ab"], stations=3)
    assert line["x"] == pytest.approx([0, 2, 2, 3, 6])
    assert line["value"] == pytest.approx([0, -1 / 3, 2 / 3, 0.5, 0])


def test_a_load_reaches_a_truss_at_its_joints():
    nodes = {"a": [0, 0], "b": [4, 0], "c": [8, 0], "d": [4, 3]}
    model = structure(
        nodes, {name: {"kind": "truss"} for name in ("ab", "bc", "ad", "dc", "bd")}, {"a": "pinned", "c": "roller"}
    )
    line = influence(model, of="/members/ad/axial", path=["ab", "bc"], stations=3)
    assert line["value"] == pytest.approx(-5 / 6 * np.array([0, 0.5, 1, 0.5, 0]))


def test_the_governing_position_of_a_train():
    train = [{"at": 0, "load": 10}, {"at": 1, "load": 30}]
    moment = influence(simple_span(), of="/members/ab/Mz", at=2, path=["ab"], train=train)["train"]["max"]
    assert moment == {"value": pytest.approx(30 * 4 / 3 + 10 * 1), "x": pytest.approx(3), "heading": "forward"}
    reaction = influence(simple_span(), of="/reactions/b/fy", path=["ab"], train=train)["train"]["max"]
    assert reaction == {"value": pytest.approx(30 + 10 * 5 / 6), "x": pytest.approx(5), "heading": "backward"}


def test_a_train_on_a_curved_line_against_stepping_it_along():
    train = [{"at": 0, "load": 35}, {"at": 1.7, "load": 145}, {"at": 5.1, "load": 120}]
    found = influence(two_spans(), of="/members/ab/end/mz", path=["ab", "cb"], train=train)["train"]["min"]
    x = np.linspace(-6, 18, 240_001)[:, None] - [axle["at"] for axle in train]
    t = np.clip(np.minimum(x, 2 * L - x) / L, 0, 1)
    assert found["value"] == pytest.approx(
        ((-L * t * (1 - t**2) / 4) @ [axle["load"] for axle in train]).min(), rel=1e-8
    )


@pytest.mark.parametrize("seed", range(16))
def test_against_placing_the_load_on_random_frames(seed):
    rng, model = random.Random(seed), random_frame(seed, 2 + seed % 2) | {"combinations": {}}
    loaded, cut = (
        rng.choice([name for name, m in model["members"].items() if m.get("kind", "frame") == "frame"]) for _ in "ab"
    )
    plain = solve(model | {"output": {"stations": 4}})["cases"]["one"]
    asked = [
        pointer_to(*path)
        for path, _ in leaves(plain)
        if path[-1] != "stress" and len(path) > 2 and not {"rotations", "diagram"} & set(path)
    ]
    asked = [
        of
        for of in rng.sample(asked, 12)
        if of.startswith(("/members", "/displacements")) or (of.startswith("/reactions") and look_up(plain, of))
    ]
    diagram = solve(model | {"load_cases": {"none": []}, "output": {"stations": 4}})["cases"]["none"]["members"][cut][
        "diagram"
    ]
    lines = {of: {"of": of} for of in asked}
    lines |= {
        key: {"of": f"/members/{cut}/{key}", "at": diagram["x"][1]}
        for key in diagram
        if key != "x" and "stress" not in key
    }
    direction = rng.choice("xy")
    requests = {name: line | {"path": [loaded], "direction": direction, "stations": 6} for name, line in lines.items()}
    found = solve(model | {"output": {"influence_lines": requests}})["influence_lines"]

    at = next(iter(found.values()))["x"][-1] * 0.2
    load = {"kind": "point", "member": loaded, "at": at, "f" + direction: 1}
    placed = solve(model | {"load_cases": {"unit": [load]}, "output": {"stations": 4}})["cases"]["unit"]
    along = placed["members"][cut]["diagram"]
    for name, line in found.items():
        expected = (
            look_up(placed, name) if name in asked else along[name][along["x"].index(pytest.approx(diagram["x"][1]))]
        )
        assert line["value"][1] == pytest.approx(expected, rel=1e-6, abs=1e-10), name


@pytest.mark.parametrize(
    ("line", "key"),
    [
        ({"of": "/reactions/b/fx"}, "of"),
        ({"of": "/reactions/z/fy"}, "of"),
        ({"of": "reactions/b/fy"}, "of"),
        ({"of": "/members/ab/Mz"}, "at"),
        ({"of": "/members/ab/Mz", "at": 7}, "at"),
        ({"of": "/members/ab/My", "at": 1}, "of"),
        ({"at": 1}, "at"),
        ({"path": ["ab", "zz"]}, "path/1"),
        ({"direction": "z"}, "direction"),
        ({"train": [{"at": -1, "load": 1}]}, "train/0/at"),
    ],
)
def test_a_request_at_fault(line, key):
    model = asking(two_spans(), **{"of": "/reactions/b/fy", "path": ["ab"]} | line)
    assert list(faults_of(model)) == [f"/output/influence_lines/it/{key}"]
