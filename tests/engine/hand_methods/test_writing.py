"""The worked solution as a page."""

import json
from xml.etree import ElementTree

import pytest

from kingpost_engine import solve
from kingpost_engine.hand_methods.html import worked_fragment, worked_page
from kingpost_engine.markup import number_text
from tests.cases.checking import CASES
from tests.engine.hand_methods.worked import asking
from tests.engine.random_frames import random_frame


def parsed(model):
    return ElementTree.fromstring(worked_fragment(json.loads(json.dumps(solve(model)))))


def test_printed_matrix_is_typeset():
    kept = [{"node": "b", "dof": "rz", "sign": -1}, {"node": "c", "dof": "rz", "sign": -1}]
    tables = parsed(asking("effects/rigid-sloping-leg", independent=kept)).iter("mtable")
    printed = [["464000", "92800", "−3190"], ["92800", "185600", "1160"], ["−3190", "1160", "100.29"]]
    assert printed in [[[cell.text for cell in row.iter("mn")] for row in table] for table in tables]


def test_ids_stay_text():
    name = "<script>x</script>&\"'"
    model = {
        "title": name,
        "materials": {"m": {"E": 1}},
        "sections": {"s": {"A": 1, "Iz": 1}},
        "nodes": {"a": [0, 0], name: [2, 0]},
        "members": {name: {"nodes": ["a", name], "material": "m", "section": "s", "axially_rigid": True}},
        "supports": {"a": "fixed", name: "pinned"},
        "load_cases": {name: [{"kind": "distributed", "member": name, "direction": "y", "w": -1}]},
    }
    model = asking(
        model,
        force_method=True,
        virtual_work={name: {"node": name, "dof": "rz"}},
        moment_area={name: {"tangent_at": {"node": "a"}, "point": {"node": name}}},
    )
    page = worked_page(model, solve(model))
    assert "<script" not in page
    assert "http" not in page
    assert [h.text for h in parsed(model).iter("h2")][1::2] == [f"Virtual work: {name}", f"Moment-area: {name}"]


@pytest.mark.parametrize("seed", range(4))
def test_any_frame_can_be_written(seed):
    model = random_frame(seed)
    model = asking(model, force_method=True, virtual_work={"v": {"node": "n0", "dof": "ux"}})
    text = " ".join(parsed(model).itertext())
    assert all(f"Member {name}:" in text for name in model["members"])
    assert " nan " not in text


def test_a_structure_with_nothing_free_and_no_cases():
    model = CASES["steps/five-bar-stiffness"]["model"] | {"supports": dict.fromkeys("abcd", "pinned"), "load_cases": {}}
    model = asking(model, force_method=True, virtual_work={"v": {"node": "a", "dof": "ux"}})
    assert "statically indeterminate to degree 5" in "".join(parsed(model).itertext())


def test_a_result_without_steps_has_no_fragment():
    assert worked_fragment(solve(CASES["effects/hinged-beam"]["model"])) == ""


@pytest.mark.parametrize(
    ("value", "text"), [(-0.0, "0"), (185600.4, "185600"), (2.8e7, "2.8×10⁷"), (-1.23456e-5, "−1.2346×10⁻⁵")]
)
def test_figures(value, text):
    assert number_text(value) == text
