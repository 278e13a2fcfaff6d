"""What must hold of any one structure: equilibrium, superposition, reciprocity, and no force without redundancy."""

import random

import numpy as np
import pytest

from kingpost_engine import solve
from tests.engine.comparing import answers, assert_same, leaves
from tests.engine.random_frames import JOINING_FEATURES, random_frame
from tests.engine.reference import ACTIVE, DOFS, factored_loads
from tests.engine.reference_members import FORCES, Member, X, arm, both, components, dimension_of, in_space

SEEDS = range(20)


def load_about_start(member, loads):
    """The resultant of a member's loads, in local axes."""
    return -arm(member.L * X).T @ member.carried(loads, np.array([member.L]))[0]


def assert_balanced(terms):
    assert np.abs(np.sum(terms, axis=0)).max() <= 1e-9 * np.abs(terms).max() + 1e-7


@pytest.mark.parametrize("seed", SEEDS)
def test_each_member_is_in_equilibrium(seed):
    model = random_frame(seed)
    found, loads = solve(model)["cases"]["both"]["members"], factored_loads(model)["both"]
    for name in model["members"]:
        if (member := Member(model, name)).kind == "frame":
            start, end = components(found[name]["start"]), components(found[name]["end"])
            assert_balanced([start, arm(member.L * X).T @ end, load_about_start(member, loads)])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_whole_is_in_equilibrium(seed):
    model = random_frame(seed)
    case, loads = solve(model)["cases"]["both"], factored_loads(model)["both"]
    on_nodes = [(load["node"], f * components(load)) for f, load in loads if load["kind"] == "nodal"]
    for table in ("reactions", "constraint_forces"):
        on_nodes += [(node, components(forces)) for node, forces in case.get(table, {}).items()]
    terms = []
    for name, entry in model["members"].items():
        member = Member(model, name)
        terms.append(arm(member.start).T @ both(member.axes).T @ load_about_start(member, loads))
        if "dof" in entry:
            pull = case["members"][name]["axial"] * np.eye(6)[DOFS.index(entry["dof"])]
            on_nodes += zip(entry["nodes"], (pull, -pull), strict=True)
    assert_balanced(terms + [arm(in_space(model["nodes"][node])).T @ forces for node, forces in on_nodes])
    assert case["equilibrium"]["residual"] < 1e-9


@pytest.mark.parametrize("seed", SEEDS)
def test_a_combination_is_the_sum_of_its_loads_one_at_a_time(seed):
    model = random_frame(seed)
    together, loads = answers(solve(model)["cases"]["both"]), factored_loads(model)["both"]
    apart = solve(model | {"load_cases": {str(i): [load] for i, (_, load) in enumerate(loads)}, "combinations": {}})
    values = [dict(leaves(answers(case))) for case in apart["cases"].values()]
    summed = {path: sum(f * one[path] for (f, _), one in zip(loads, values, strict=True)) for path in values[0]}
    assert_same(together, summed)


@pytest.mark.parametrize("seed", SEEDS)
def test_flexibility_is_reciprocal(seed):
    model = random_frame(seed)
    moves = solve(model)["cases"]["one"]["displacements"]
    places = [(node, dof) for node in moves for dof in moves[node]]
    units = [[{"kind": "nodal", "node": node, FORCES[DOFS.index(dof)]: 1}] for node, dof in places]
    cases = solve(model | {"load_cases": dict(enumerate(units)), "combinations": {}})["cases"].values()
    F = np.array([[case["displacements"][node][dof] for node, dof in places] for case in cases])
    assert np.abs(F - F.T).max() <= 1e-9 * np.abs(F).max() + 1e-15


@pytest.mark.parametrize("seed", range(12))
def test_a_determinate_structure_takes_no_force_from_heat_misfit_or_settlement(seed):
    model = random_frame(seed, without={*JOINING_FEATURES, "releases"})
    tree = dict(list(model["members"].items())[: len(model["nodes"]) - 1])
    rng, dimension = random.Random(seed), dimension_of(model)
    dofs = [DOFS[i] for i in ACTIVE[dimension]]
    loads = [{"kind": "settlement", "node": "n0"} | {dof: rng.uniform(-0.01, 0.01) for dof in dofs}]
    for name in tree:
        profiles = {key: [rng.uniform(-30, 30) for _ in range(3)] for key in ("change", "difference_y", "difference_z")}
        loads.append({"kind": "temperature", "member": name} | dict(list(profiles.items())[:dimension]))
        loads.append({"kind": "misfit", "member": name, "length": 0.003})
    supports = {"n0": {"fix": dofs[1:], "springs": {"ux": 1e4}}}
    model |= {"members": tree, "supports": supports, "load_cases": {"strain": loads}, "combinations": {}}
    case = solve(model)["cases"]["strain"]
    forces = [case["reactions"], *([member["start"], member["end"]] for member in case["members"].values())]
    assert max(abs(value) for _, value in leaves(forces)) < 1e-6
    assert max(abs(value) for _, value in leaves(case["displacements"])) > 1e-3
    assert case["equilibrium"]["residual"] < 1e-9
