"""On random mixed frames and on every verification case, each hand method arrives at the solver's answer."""

import random

import numpy as np
import pytest
from pydantic import TypeAdapter

from kingpost_engine import solve
from kingpost_schemas.steps import Steps
from tests.cases.checking import CASES
from tests.engine.hand_methods.worked import asking
from tests.engine.random_frames import random_frame

FRAMES = 16
SMALL_CASES = [name for name, case in CASES.items() if "expect" in case and len(case["model"]["nodes"]) <= 20]
LINEAR_CASES = [name for name in SMALL_CASES if name.startswith(("core/", "effects/"))]
STEPS = TypeAdapter(Steps)


def assert_close(found, expected, scale=0):
    size = max(np.abs(expected).max(initial=0), np.abs(scale).max(initial=0))
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-7 * size + 1e-12)


def every_method(model, rng):
    """Solves with the freedoms shuffled and turned at random, and some of them found by virtual work."""
    known = next(iter(solve(model)["cases"].values()))["displacements"]
    freedoms = [{"node": node, "dof": dof, "sign": rng.choice([1, -1])} for node in known for dof in known[node]]
    rng.shuffle(freedoms)
    wanted = {str(i): freedom for i, freedom in enumerate(freedoms[:6])}
    result = solve(asking(model, freedoms=freedoms, virtual_work=wanted, force_method=True))
    STEPS.validate_python(result["steps"], strict=True)
    return result, wanted


def check_stiffness_method(steps, work, case):
    K, F, u = np.array(steps["K"]).reshape(2 * [len(work["u"])]), np.array(work["F"]), np.array(work["u"])
    shown = [f["sign"] * case["displacements"][f["node"]].get(f["dof"], np.nan) for f in steps["freedoms"] if f["free"]]
    assert_close(np.where(np.isnan(shown), u, shown), u)
    if "constrained" in steps:
        own, r = work["constrained"], len(steps["constrained"]["dofs"])
        assert r == steps["indeterminacy"]["kinematic"]
        Gamma = np.array(steps["constrained"]["Gamma"]).reshape(len(u), r)
        found = np.linalg.solve(np.array(steps["constrained"]["K"]).reshape(r, r), own["F"])
        assert_close(found, own["u"], u)
        assert_close(Gamma @ found + own["u0"], u)
    else:
        assert_close(np.linalg.solve(K, F), u)
    scale = [abs(force) for part in work["members"].values() for force in part["end_forces"] + part["fixed_end_local"]]
    for part in work["members"].values():
        terms = [part[key] for key in ("from_displacements", "fixed_end_local", "from_rigidity") if key in part]
        assert_close(np.sum(terms, axis=0), part["end_forces"], scale)


def check_every_method(model, rng):
    result, wanted = every_method(model, rng)
    steps = result["steps"]
    assert len(steps["force_method"]["redundants"]) == steps["indeterminacy"]["static"]
    for name, case in result["cases"].items():
        work = steps["cases"][name]
        check_stiffness_method(steps, work, case)

        moved = [value for node in case["displacements"].values() for value in node.values()]
        for key, freedom in wanted.items():
            parts = steps["virtual_work"][key]["cases"][name]
            expected = freedom["sign"] * case["displacements"][freedom["node"]][freedom["dof"]]
            by_place = [row["total"] for row in [*parts["members"].values(), *parts["supports"].values()]]
            assert_close([sum(parts["causes"].values()), sum(by_place), parts["total"]], expected, moved + by_place)

        method = steps["force_method"]
        own = method["cases"][name]
        scale = [force for part in work["members"].values() for force in part["end_forces"] + part["fixed_end_local"]]
        for member, part in work["members"].items():
            assert_close(own["end_forces"][member], part["end_forces"], scale)
        for redundant, X in zip(method["redundants"], own["X"], strict=True):
            if "node" in redundant:
                reaction = case["reactions"][redundant["node"]]
                assert_close(X, reaction.get("local", reaction)[redundant["force"]], scale)
            elif "end" in redundant:
                assert_close(X, case["members"][redundant["member"]][redundant["end"]][redundant["force"]], scale)


@pytest.mark.parametrize("seed", range(FRAMES))
def test_random_frame(seed):
    check_every_method(random_frame(seed), random.Random(seed))


@pytest.mark.parametrize("name", LINEAR_CASES)
def test_case(name):
    check_every_method(CASES[name]["model"], random.Random(name))


@pytest.mark.parametrize("seed", range(FRAMES // 4))
def test_points_along_a_member_agree_with_its_diagram(seed):
    model = random_frame(1000 + seed, dimension=2 + seed % 2, without={"offsets"})
    plain = solve(model | {"output": {"stations": 5}})["cases"]["both"]["members"]["m0"]["diagram"]
    x, dimension = plain["x"], 2 + seed % 2
    dofs = ["ux", "uy", "uz"][:dimension]
    i, j = 1, len(x) - 2
    wanted = {dof: {"member": "m0", "at": x[j], "dof": dof} for dof in dofs}
    places = [{"member": "m0", "at": x[k]} for k in (i, j, 0)]
    beams = {str(k): {"tangent_at": places[0], "point": places[k], "direction": dofs[-1][1]} for k in (1, 2)}
    steps = solve(asking(model, virtual_work=wanted, moment_area=beams))["steps"]

    moved = [steps["virtual_work"][dof]["cases"]["both"]["total"] for dof in dofs]
    assert_close(np.array(steps["members"]["m0"]["T"])[:dimension, :dimension] @ moved, [plain[dof][j] for dof in dofs])
    # Two deviations from one tangent give the same slope for it.
    v = plain[dofs[-1]]
    slopes = [
        (v[k] - v[i] - steps["moment_area"][key]["cases"]["both"]["deviation"]) / (x[k] - x[i])
        for key, k in (("1", j), ("2", 0))
    ]
    assert_close(slopes[0], slopes[1], v)


def test_moment_area_across_reversed_and_rolled_members_with_an_end_spring():
    frame = {"material": "m", "section": "s"}
    model = {
        "materials": {"m": {"E": 2e8, "G": 8e7, "alpha": 1e-5}},
        "sections": {"s": {"shape": "rectangle", "width": 0.1, "depth": 0.3, "shear": True}},
        "nodes": {"a": [0, 0, 0], "b": [3, 0, 0], "c": [5, 0, 0], "d": [9, 0, 0]},
        "members": {
            "ab": {"nodes": ["a", "b"], **frame},
            "cb": {"nodes": ["c", "b"], "roll": 30, "end_springs": {"end": {"rz": 900, "uy": 4000}}, **frame},
            "cd": {"nodes": ["c", "d"], **frame},
        },
        "supports": {"a": "pinned", "d": "fixed"},
        "load_cases": {
            "main": [
                {"kind": "nodal", "node": "c", "fy": -40, "fz": 15},
                {"kind": "temperature", "member": "cb", "difference_y": [10, 50]},
            ]
        },
    }
    beams = {axis: {"tangent_at": {"node": "a"}, "point": {"node": "c"}, "direction": axis} for axis in "yz"}
    result = solve(asking(model, moment_area=beams))
    a, c = (result["cases"]["main"]["displacements"][node] for node in "ac")
    for axis, turn, sign in (("y", "rz", 1), ("z", "ry", -1)):
        work = result["steps"]["moment_area"][axis]["cases"]["main"]
        assert_close(work["change_of_slope"], sign * (c[turn] - a[turn]))
        assert_close(work["deviation"], c["u" + axis] - 5 * sign * a[turn])


def test_relative_displacements():
    wanted = {"apart": {"node": "b", "relative_to": "c"}, "shear": {"node": "b", "relative_to": "a", "dof": "uy"}}
    result = solve(asking("steps/five-bar-stiffness", virtual_work=wanted))
    a, b = (result["cases"]["main"]["displacements"][node] for node in "ab")
    found = [result["steps"]["virtual_work"][name]["cases"]["main"]["total"] for name in wanted]
    assert_close(found, [(3 * b["ux"] + b["uy"]) / 10**0.5, b["uy"] - a["uy"]])
