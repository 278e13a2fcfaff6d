"""What is wrong with a request for shown work is found before solving, at its pointer."""

import subprocess
import sys

import numpy as np
import pytest

from kingpost_engine import check, solve
from kingpost_engine.batch import VariantsDivergeError, computing
from kingpost_engine.findings import Findings
from kingpost_engine.notation.dimensions import Value
from kingpost_engine.pipeline import analyse, read_structure
from kingpost_engine.results.json_values import batch_to_json
from kingpost_engine.validation.document import read_document
from kingpost_schemas.errors import InvalidModelError, UnstableError
from kingpost_schemas.model import Model
from tests.cases.checking import CASES
from tests.engine.hand_methods.worked import asking

TRUSS, LEG, BEAM = "steps/five-bar-stiffness", "effects/rigid-sloping-leg", "effects/beam-all-effects"


def redundants(*listed):
    return {"force_method": {"redundants": list(listed)}}


def at(node, dof):
    return {"node": node, "dof": dof}


def between(tangent, point, **more):
    return {"moment_area": {"t": {"tangent_at": {"node": tangent}, "point": {"node": point}, **more}}}


def faults_of(model):
    with pytest.raises(InvalidModelError) as raised:
        check(model)
    return {fault["pointer"]: fault["detail"] for fault in raised.value.errors}


@pytest.mark.parametrize(
    ("name", "request_", "pointer", "words"),
    [
        (TRUSS, {"virtual_wrok": {}}, "/virtual_wrok", "did you mean 'virtual_work'"),
        (TRUSS, {"force_method": "yes"}, "/force_method", "true, false or an object"),
        (TRUSS, {"freedoms": [at("z", "ux")]}, "/freedoms/0/node", "not defined"),
        (TRUSS, {"freedoms": [at("a", "uz")]}, "/freedoms/0/dof", "only ux, uy and rz"),
        (TRUSS, {"freedoms": [at("a", "rz")]}, "/freedoms/0/dof", "nothing there resists"),
        (TRUSS, {"freedoms": [at("a", "ux"), at("a", "ux")]}, "/freedoms/1", "twice"),
        (LEG, {"independent": [at("b", "ux"), at("b", "uy")]}, "/independent/1", "tie it to"),
        (LEG, {"independent": [at("c", "uy")]}, "/independent/0", "hold it"),
        (LEG, {"virtual_work": {"v": {"node": "b"}}}, "/virtual_work/v", "needs 'dof'"),
        (LEG, {"virtual_work": {"v": {"member": "ab", "dof": "ux"}}}, "/virtual_work/v", "distance 'at'"),
        (LEG, {"virtual_work": {"v": {"member": "ab", "at": 121, "dof": "ux"}}}, "/virtual_work/v/at", "0 to 120"),
        (LEG, {"virtual_work": {"v": {"member": "ab", "at": "=x", "dof": "ux"}}}, "/virtual_work/v/at", "parameter"),
        (LEG, {"virtual_work": {"v": at("b", "ux") | {"sing": 1}}}, "/virtual_work/v/sing", "'sign'"),
        (LEG, {"virtual_work": {"v": {"node": "b", "relative_to": "b"}}}, "/virtual_work/v/relative_to", "different"),
        (BEAM, redundants({"node": "a", "force": "fx"}), "/force_method/redundants/0", "leaves a mechanism"),
        (BEAM, redundants({"node": "b", "force": "fy"}), "/force_method/redundants/0", "no support"),
        (BEAM, redundants({"node": "c"}), "/force_method/redundants/0", "a node and a force"),
        (BEAM, redundants({"node": "c", "force": "mx"}), "/force_method/redundants/0/force", "only fx, fy and mz"),
        (TRUSS, redundants({"member": "ab"}, {"member": "cb"}), "/force_method/redundants/1", "'b' can move"),
        (TRUSS, redundants({"member": "ab"}, {"member": "ab"}), "/force_method/redundants/1", "repeats"),
        (
            "effects/hinged-beam",
            redundants({"member": "ab", "end": "end", "force": "mz"}),
            "/force_method/redundants/0",
            "released",
        ),
        (LEG, between("a", "c"), "/moment_area/t", "one straight line"),
        (LEG, between("b", "b"), "/moment_area/t", "two different points"),
        (LEG, between("b", "c", direction="z"), "/moment_area/t/direction", "in a plane"),
    ],
)
def test_fault(name, request_, pointer, words):
    faults = faults_of(asking(name, **request_))
    assert list(faults) == ["/output/steps" + pointer]
    assert words in faults["/output/steps" + pointer]


def test_size_limit():
    def chain(count):
        springs = {i: {"kind": "spring", "nodes": [i, i + 1], "k": 1} for i in range(count)}
        return asking({"nodes": {i: [i] for i in range(count + 1)}, "members": springs, "supports": {0: "fixed"}})

    assert len(solve(chain(60))["steps"]["K"]) == 60
    assert "at most 60 members, and this model has 61" in faults_of(chain(61))["/output/steps"]


def test_limit_on_redundants():
    model = CASES[BEAM]["model"]
    members = {f"m{i}": model["members"]["ab"] for i in range(20)}
    faults = faults_of(asking(model | {"members": model["members"] | members}, force_method=True))
    assert "at most 60 redundants, and this needs 62" in faults["/output/steps/force_method"]


def test_faults_of_the_request_come_with_those_of_the_model():
    model = asking(LEG, freedoms=[at("z", "ux")], force_method=True, **between("b", "c"))
    model["members"] = model["members"] | {"bc": {"nodes": ["b", "q"], "material": "m", "section": "s"}}
    assert {"/members/bc/nodes/1", "/output/steps/freedoms/0/node"} <= set(faults_of(model))


def test_a_mechanism_is_unstable_and_not_blamed_on_its_redundants():
    model = asking(BEAM, **redundants({"node": "c", "force": "fy"}))
    model |= {"supports": dict.fromkeys("abcde", "roller"), "load_cases": {"main": []}}
    check(model)
    with pytest.raises(UnstableError):
        solve(model)


def test_a_batch_is_split_into_single_variants():
    model = asking(LEG, virtual_work={"v": {"member": "bc", "at": "=x", "dof": "uy"}}) | {"parameters": {"x": 90}}
    document = read_document(model)
    with computing():
        with pytest.raises(VariantsDivergeError):
            read_structure(document, Findings(), {"x": Value(np.array([0.0, 90.0]))})
        structure = read_structure(document, Findings(), {"x": Value(np.array([0.0]))})
        steps = analyse(document.model, structure, Findings(), batch_to_json)["steps"]
    assert steps["virtual_work"]["v"]["cases"]["main"]["total"] == pytest.approx([-0.7666], rel=1e-3)


def test_true_false_and_a_model_object():
    model = CASES[TRUSS]["model"]
    assert "steps" not in solve(model | {"output": {"steps": False}})
    assert solve(Model.model_validate(model).model_dump())["steps"] == solve(model)["steps"]


@pytest.mark.slow
def test_a_plain_solve_does_not_import_shown_work():
    code = (
        "import sys, kingpost_engine; kingpost_engine.solve({'nodes': {'a': [0]}, 'supports': {'a': 'fixed'}}); "
        "sys.exit('kingpost_engine.hand_methods' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
