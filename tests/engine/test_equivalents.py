"""Two models of the same structure give the same answer."""

import random
from copy import deepcopy

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from kingpost_engine import solve
from tests.engine.comparing import answers, assert_same, leaves
from tests.engine.random_frames import random_frame
from tests.engine.reference import ACTIVE, DOFS, support_of
from tests.engine.reference_members import FORCES, Member, both, components, dimension_of, in_space
from tests.engine.splitting import split_model

ENDS = ("start", "end")


def combined(model):
    return answers(solve(model)["cases"]["both"])


def all_loads(model):
    return [load for loads in model["load_cases"].values() for load in loads]


def turned_model(model, R, shift):
    turned, n = deepcopy(model), dimension_of(model)

    def turn(vector):
        return (R @ in_space(vector))[:n].tolist()

    turned["nodes"] = {node: (np.add(turn(point), shift[:n])).tolist() for node, point in model["nodes"].items()}
    for name, member in turned["members"].items():
        member.get("offsets", {}).update({end: turn(arm) for end, arm in member.get("offsets", {}).items()})
        if n == 3 and member.get("kind") != "spring":
            member.update(y_axis=turn(Member(model, name).axes[1]), roll=0)
    for node in model["supports"]:
        fixed, springs, axes = support_of(model, node)
        x, y = turn(axes[0]), turn(axes[1])
        facing = {"axes": {"x": x, "y": y}} if n == 3 else {"angle": float(np.degrees(np.arctan2(x[1], x[0])))}
        turned["supports"][node] = {"fix": fixed, "springs": springs, **facing}
    for load in all_loads(turned):
        if load["kind"] == "nodal" or (load["kind"] == "point" and load["axes"] == "global"):
            load.update(turned_values(load, FORCES, R, n))
    return turned


def turned_values(entry, keys, R, dimension):
    values = both(R) @ components(entry, keys)
    return {keys[i]: float(values[i]) for i in ACTIVE[dimension]}


@pytest.mark.parametrize("seed", range(12))
def test_turning_and_moving_the_whole_model(seed):
    n, rng = 2 + seed % 2, np.random.default_rng(seed)
    model = random_frame(seed, n, without={"dof_springs", "equations", "diaphragms", "self_weight"})
    for load in all_loads(model):
        if load["kind"] == "distributed":
            load["axes"] = "local"
    R = Rotation.from_rotvec(rng.uniform(-3, 3, 3) * ([1, 1, 1] if n == 3 else [0, 0, 1])).as_matrix()
    before, after = combined(model), combined(turned_model(model, R, rng.uniform(-1000, 1000, 3)))
    for node, moves in before["displacements"].items():
        whole = turned_values(moves, DOFS, R, n)
        before["displacements"][node] = whole if len(moves) == len(whole) else dict(list(whole.items())[:n])
    before["reactions"] = {node: turned_values(forces, FORCES, R, n) for node, forces in before["reactions"].items()}
    assert_same(after, before)


@pytest.mark.parametrize("seed", range(24))
def test_splitting_a_member_changes_nothing_and_shows_its_diagram(seed):
    model, rng = random_frame(seed), random.Random(seed)
    name = rng.choice([name for name, member in model["members"].items() if "kind" not in member])
    member, case = Member(model, name), solve(model | {"output": {"stations": 8}})["cases"]["both"]
    diagram = case["members"][name]["diagram"]
    index = rng.choice([i for i, x in enumerate(diagram["x"][1:-1], 1) if diagram["x"].count(x) == 1])
    split, expected = combined(split_model(model, name, diagram["x"][index])), answers(case)
    ends = expected["members"].pop(name)
    expected["members"] |= {"first": {"start": ends["start"]}, "second": {"end": ends["end"]}}

    on_cut = components({key: values[index] for key, values in diagram.items()}, ("N", "Vy", "Vz", "T", "My", "Mz"))
    on_cut = dict(zip(FORCES, on_cut * [1, -1, -1, 1, 1, 1], strict=True))
    expected["members"]["first"]["end"] = {key: on_cut[key] for key in ends["end"]}
    deflection = member.axes.T @ [diagram[dof][index] if dof in diagram else 0 for dof in DOFS[:3]]
    expected["displacements"]["cut"] = dict(zip(DOFS[: dimension_of(model)], deflection, strict=False))
    assert_same(split, expected)


@pytest.mark.parametrize("seed", range(12))
def test_a_rigid_member_is_the_limit_of_a_stiff_one(seed):
    model = random_frame(seed, without={"shapes", "self_weight"})
    rigid = [name for name, member in model["members"].items() if member.get("axially_rigid") or name in ("m0", "m1")]
    # Short of rigid, heat could be resisted by a force that grows without bound.
    for loads in model["load_cases"].values():
        loads[:] = [load for load in loads if load["kind"] in ("nodal", "point", "distributed")]

    def with_stiffness(EA):
        stiff = deepcopy(model)
        for member in (stiff["members"][name] for name in rigid):
            member["axially_rigid"] = EA is None
            stiff["sections"][member["section"]]["A"] = (EA or 1) / stiff["materials"][member["material"]]["E"]
        return {path: value for path, value in leaves(combined(stiff)) if path[-1] != "stress"}

    # The difference from rigid goes as 1/EA, so two stiffnesses extrapolate to the limit.
    stiff, stiffer = with_stiffness(1e11), with_stiffness(2e11)
    limit = {path: 2 * stiffer[path] - stiff[path] for path in stiff}
    assert_same(with_stiffness(None), limit, within=1e-5)


@pytest.mark.parametrize("seed", range(16))
def test_an_offset_is_a_rigid_link(seed):
    model = random_frame(seed)
    model["members"]["m0"].setdefault(
        "offsets", {"end": (0.1 * Member(model, "m0").axes[0])[: dimension_of(model)].tolist()}
    )
    linked = deepcopy(model)
    for name, member in linked["members"].items():
        for end, arm in member.pop("offsets", {}).items():
            node, tip = member["nodes"][ENDS.index(end)], f"{name} {end}"
            linked["nodes"][tip] = np.add(model["nodes"][node], arm).tolist()
            linked["constraints"].append({"kind": "rigid_link", "nodes": [node, tip]})
            member["nodes"][ENDS.index(end)] = tip
    assert_same(combined(linked), combined(model))
