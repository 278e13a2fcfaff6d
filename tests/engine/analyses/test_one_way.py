import random
from copy import deepcopy
from dataclasses import replace
from itertools import compress, product
from math import hypot

import numpy as np
import pytest

from kingpost_engine import drawing, reports, solve
from kingpost_engine.analyses.one_way.parts import ChosenParts, OneWayParts
from kingpost_engine.analyses.one_way.play import is_bounded
from kingpost_engine.analyses.one_way.search import solve_state
from kingpost_engine.analyses.one_way.unloaded_parts import UnloadedParts
from kingpost_engine.batch import one_variant
from kingpost_engine.findings import Findings
from kingpost_engine.pipeline import read_structure
from kingpost_engine.solver.linear import factorise, formulate
from kingpost_engine.validation.document import read_document
from kingpost_schemas.errors import BuckledError, UnstableError
from tests.engine.analyses.columns import EULER, buckling, second_order
from tests.engine.comparing import faults_of
from tests.engine.small_models import ALPHA, A, E, Iz, L, cantilever, chain, heat, line, nodal, solved, structure

BAR = {"kind": "truss"}
PUSHES_UP = {"fix": ["uy"], "only": {"uy": "positive"}}


def braced_panel(*loads, rigid=False):
    nodes = {"a": [0, 0], "b": [0, 3], "c": [4, 3], "d": [4, 0]}
    tie = BAR | {"only": "tension", "axially_rigid": rigid}
    members = {"ab": BAR, "bc": BAR, "dc": BAR, "ac": tie, "db": tie}
    return structure(nodes, members, {"a": "pinned", "d": "pinned"}, loads)


GRAVITY = [nodal("b", fy=-500), nodal("c", fy=-500)]


@pytest.mark.parametrize("rigid", [False, True])
@pytest.mark.parametrize(("wind", "taut", "slack"), [(4, "ac", "db"), (-4, "db", "ac")])
def test_a_tie_takes_load_again_after_gravity_has_slackened_both(wind, taut, slack, rigid):
    case = solved(braced_panel(*GRAVITY, nodal("b", fx=wind), rigid=rigid))
    assert case["members"][taut]["axial"] == pytest.approx(5)
    assert case["members"][slack] == {"axial": 0, "stress": 0}
    assert case["slack"] == {"members": [slack], "supports": {}}


def test_a_mechanism_left_by_slack_members():
    with pytest.raises(UnstableError, match="in case 'load', with member 'ac' slack and member 'db' slack") as refusal:
        solved(braced_panel(*GRAVITY))
    assert refusal.value.nodes == ["b", "c"]
    assert "allow_play" in refusal.value.detail


PLAY = {"analysis": {"allow_play": True}}


@pytest.mark.parametrize("rigid", [False, True])
def test_play_between_slack_ties_is_accepted_on_request(rigid):
    result = solve(braced_panel(*GRAVITY, rigid=rigid) | PLAY)
    case = result["cases"]["load"]
    forces = {name: member["axial"] for name, member in case["members"].items()}
    assert forces == pytest.approx({"ab": -500, "bc": 0, "dc": -500, "ac": 0, "db": 0}, abs=1e-9)
    assert forces["ac"] == forces["db"] == 0
    assert case["displacements"]["b"] == pytest.approx({"ux": 0, "uy": -500 * 3 / (E * A)}, abs=1e-10)
    assert [warning["code"] for warning in result["warnings"]] == ["free_play"]
    assert "−500" in drawing.draw(braced_panel(*GRAVITY, rigid=rigid) | PLAY, result, "axial")


def misfit(member, length):
    return {"kind": "misfit", "member": member, "length": length}


def test_play_with_unequal_misfits():
    case = solved(braced_panel(*GRAVITY, misfit("ac", -0.001), misfit("db", 0.002)) | PLAY)
    assert [member["axial"] for member in case["members"].values()] == pytest.approx([-500, 0, -500, 0, 0], abs=1e-9)


def test_the_least_side_load_takes_up_the_slack():
    case = solved(braced_panel(misfit("ac", 0.02), misfit("db", 0.02), nodal("b", fx=1e-3)))
    assert case["members"]["ac"]["axial"] == pytest.approx(1.25e-3)


def codes(model):
    return [warning["code"] for warning in solve(model)["warnings"]]


def test_a_single_tie_that_carries_nothing_holds_one_way_only():
    model = braced_panel(*GRAVITY)
    del model["members"]["db"]
    assert codes(model) == ["held_one_way"]
    with pytest.raises(UnstableError, match="nothing acts on member 'ac'"):
        buckling(model)


def test_play_beside_a_tie_that_carries_nothing():
    """The search may leave one tie taut and the other slack, though the bay can sway away from it."""
    model = braced_panel(*GRAVITY, misfit("db", 0.002))
    parts = OneWayParts(
        read := read_structure(read_document(model), Findings()), factorise(formulate(read, Findings()))
    )
    with one_variant():
        settled, found = solve_state(parts, np.array([False, True]), False, Findings()), Findings()
        UnloadedParts(parts, settled).warn_of_motion("", found)
    assert [warning.code for warning in found.of_variant(0)] == ["free_play"]


def tied_column(base, ties, P):
    anchors = {name: [x, L] for name, x in zip("cd", (-3, 3), strict=False)}
    members = {f"{name}b": {"kind": "spring", "k": k, "only": "tension"} for name, k in zip("cd", ties, strict=False)}
    supports = {"a": base} | dict.fromkeys(anchors, "pinned")
    return structure({"a": [0, 0], "b": [0, L]} | anchors, {"ab": {}} | members, supports, [nodal(fy=-P)])


def test_a_column_buckles_towards_a_tie_that_carries_nothing():
    model = tied_column("fixed", [1e6], P=0.5 * EULER)
    assert buckling(model)["factors"] == pytest.approx([0.5])
    assert "poised" in codes(model | {"analysis": {"kind": "buckling"}})
    with pytest.raises(BuckledError, match="nothing acts on member 'cb'"):
        second_order(model)


@pytest.mark.parametrize("ties", [(100, 300), (300, 100)])
def test_of_two_opposed_ties_only_one_holds_at_a_time(ties):
    assert buckling(tied_column("pinned", ties, P=200))["factors"] == pytest.approx([100 * L / 200])
    assert second_order(tied_column("pinned", ties, P=500))["displacements"]["b"]["ux"] == pytest.approx(0)
    with pytest.raises(BuckledError):
        second_order(tied_column("pinned", ties, P=700))


def test_a_mast_has_play_across_the_wind():
    nodes = {"a": [0, 0, 0], "t": [0, 4, 0], "w": [-3, 0, 0], "e": [3, 0, 0], "n": [0, 0, -3], "s": [0, 0, 2]}
    members = {"at": BAR} | {f"{foot}t": BAR | {"only": "tension"} for foot in "wens"}
    case = solved(structure(nodes, members, dict.fromkeys("awens", "pinned"), [nodal("t", fx=3)]) | PLAY)
    assert [member["axial"] for member in case["members"].values()] == pytest.approx([-4, 5, 0, 0, 0])


def test_play_between_two_stops():
    stops = {
        "a": {"fix": ["ux", "uy"], "only": {"ux": "positive"}},
        "b": {"fix": ["ux", "uy"], "only": {"ux": "negative"}},
    }
    case = solved(cantilever(line(-2), heat(change=-10), supports=stops) | PLAY)
    assert list(case["reactions"].values()) == [pytest.approx({"fx": 0, "fy": L, "mz": 0})] * 2
    assert case["displacements"]["a"]["ux"] - case["displacements"]["b"]["ux"] == pytest.approx(10 * ALPHA * L)


def test_a_mechanism_that_the_loads_drive_is_no_play():
    model = braced_panel(*GRAVITY, nodal("b", fx=-1e-3)) | PLAY
    del model["members"]["db"]
    with pytest.raises(UnstableError, match="is a mechanism"):
        solve(model)


@pytest.mark.parametrize(("only", "bounded"), [("tension", True), ("compression", False)])
def test_play_needs_a_stop_in_each_direction(only, bounded):
    """Swaying stretches one diagonal as it shortens the other, so a tie and a strut both stop the same way."""
    model = braced_panel()
    model["members"]["db"]["only"] = only
    taut = read_structure(read_document(model), Findings())
    propped = replace(taut, elements={"members": replace(taut.members, slack=np.array([0, 0, 0, 1, 3.0]))})
    with one_variant():
        sound = factorise(formulate(propped, Findings()))
    assert is_bounded(sound, ChosenParts(np.array([3, 4]), np.nonzero(taut.supports.only))) == bounded


def test_only_the_chosen_cases_are_solved():
    cases = {"dead": [line(-8)], "uplift": [line(2), heat(change=5)]}
    supports = {"a": "pinned", "b": PUSHES_UP}
    model = cantilever(supports=supports, load_cases=cases, combinations={"net": {"dead": 0.9, "uplift": 1.5}})
    with pytest.raises(UnstableError, match="in case 'uplift'"):
        solve(model)
    model |= {"analysis": {"cases": ["net", "dead"]}}
    result = solve(model)
    lift = {name: case["reactions"]["b"]["fy"] for name, case in result["cases"].items()}
    assert lift == pytest.approx({"dead": 4 * L, "net": 2.1 * L})
    assert result["cases"]["net"]["displacements"]["b"]["ux"] == pytest.approx(1.5 * 5 * ALPHA * L)
    assert "Combination: net" in reports.report(model, result)
    wrong = {"analysis": {"cases": ["net", "live"]}, "output": {"envelopes": {"all": ["net", "dead"]}}}
    assert list(faults_of(model | wrong)) == ["/analysis/cases/1", "/output/envelopes/all/1"]


@pytest.mark.parametrize("name", ["bc", "cb"])
def test_a_spring_in_a_global_freedom_is_in_compression_whichever_way_it_is_listed(name):
    bearing = {"kind": "spring", "k": 3 * E * Iz / L**3, "dof": "uy", "only": "compression"}
    nodes = {"a": [0, 0], "b": [L, 0], "c": [L, -1]}
    case = solved(structure(nodes, {"ab": {}, name: bearing}, dict.fromkeys("ac", "fixed"), [nodal(fy=-8)]))
    assert case["members"][name]["axial"] == pytest.approx(-4)


def test_unloaded_ties_stay_taut():
    assert solved(braced_panel())["slack"]["members"] == []


def test_combinations_are_not_superposed():
    model = braced_panel(nodal("b", fx=4)) | {"combinations": {"back": {"load": -1}}}
    members = solve(model)["cases"]["back"]["members"]
    assert (members["ac"]["axial"], members["db"]["axial"]) == pytest.approx((0, 5))


def test_with_p_delta_the_tie_also_steadies_the_leaning_columns():
    case = second_order(braced_panel(*GRAVITY, nodal("b", fx=4)))
    assert case["members"]["db"]["axial"] == 0
    assert case["members"]["ac"]["axial"] * 0.8 == pytest.approx(
        4 + 1000 * case["displacements"]["c"]["ux"] / 3, rel=1e-3
    )
    assert case["members"]["ac"]["axial"] > 5.001


@pytest.mark.parametrize("prop", [PUSHES_UP, {"springs": {"uy": 1e12}, "only": {"uy": "positive"}}])
def test_a_prop_lets_go_under_uplift(prop):
    supports = {"a": "fixed", "b": prop}
    assert solved(cantilever(line(-8), supports=supports))["reactions"]["b"]["fy"] == pytest.approx(3 * L)
    lifted = solved(cantilever(line(8), supports=supports))
    assert lifted["reactions"]["b"]["fy"] == 0
    assert lifted["displacements"]["b"]["uy"] == pytest.approx(L**4 / (E * Iz))
    assert lifted["slack"]["supports"] == {"b": ["uy"]}


@pytest.mark.parametrize(("gap", "reaction"), [(0.5, 1.5 * L), (2, 0)])
def test_a_settled_prop_is_a_gap(gap, reaction):
    settlement = {"kind": "settlement", "node": "b", "uy": -gap * L**4 / (E * Iz)}
    case = solved(cantilever(line(-8), settlement, supports={"a": "fixed", "b": PUSHES_UP}))
    assert case["reactions"]["b"]["fy"] == pytest.approx(reaction)


def test_a_beam_that_tips_over():
    supports = {"0": {"fix": ["ux", "uy"], "only": {"uy": "positive"}}, "1": PUSHES_UP}
    with pytest.raises(UnstableError, match="the support at node '0' lifted"):
        solved(chain([(0, 0), (4, 0), (6, 0)], supports, [nodal("2", fy=-1)]))


def test_a_stiff_footing_lifts_off_as_the_middle_third_rule_says():
    """With the load a from one edge, the soil bears over 3a."""
    n = 200
    soil = {"springs": {"uy": 1e-2}, "only": {"uy": "positive"}}
    supports = {str(i): soil for i in range(n)} | {"0": soil | {"fix": ["ux"]}}
    case = solved(chain([((i + 0.5) / n, 0) for i in range(n)], supports, [nodal("39", fy=-1e-6)]))
    assert n - len(case["slack"]["supports"]) == pytest.approx(3 * 39.5, abs=1)


@pytest.mark.parametrize("seed", range(15))
def test_against_trying_every_state(seed):
    rng = random.Random(seed)
    nodes = {"p": [0, 0], "q": [1, 0.3]} | {name: [rng.uniform(-3, 3), rng.uniform(-3, 3)] for name in "abcde"}
    names = ["pq", "ap", "bp", "cq", "dq", "ep"]
    only = {name: rng.choice(["tension", "compression"]) for name in names}
    loads = [nodal(node, fx=rng.uniform(-9, 9), fy=rng.uniform(-9, 9)) for node in "pq"]
    soft = {"springs": {"ux": 1e3, "uy": 1e3}}
    model = structure(
        nodes, dict.fromkeys(names, BAR), dict.fromkeys("abcde", "pinned") | {"p": soft, "q": soft}, loads
    )

    def stretch(case, name):
        (a, b), u = name, case["displacements"]
        chord = [nodes[b][k] - nodes[a][k] for k in (0, 1)]
        return sum((u[b][key] - u[a][key]) * along for key, along in zip(("ux", "uy"), chord, strict=True)) / hypot(
            *chord
        )

    one_way = deepcopy(model)
    for name, member in one_way["members"].items():
        member["only"] = only[name]
    found = solved(one_way)
    for taut in product([True, False], repeat=len(names)):
        case = solved(model | {"members": {name: model["members"][name] for name in compress(names, taut)}})
        if all(
            (stretch(case, name) > 0) == (is_taut == (only[name] == "tension"))
            for name, is_taut in zip(names, taut, strict=True)
        ):
            assert found["displacements"]["p"] == pytest.approx(case["displacements"]["p"])
            assert found["slack"]["members"] == [name for name, is_taut in zip(names, taut, strict=True) if not is_taut]
            return
    pytest.fail("no state is consistent")


def test_what_cannot_be_one_way():
    assert list(faults_of(cantilever(member={"only": "tension"}))) == ["/members/ab/only"]
    supports = {"a": "fixed", "b": {"fix": ["ux"], "only": {"uy": "positive"}}}
    assert list(faults_of(cantilever(supports=supports))) == ["/supports/b/only/uy"]
    assert list(faults_of(braced_panel() | {"output": {"steps": True}})) == ["/output/steps"]
    assert list(faults_of(braced_panel() | {"analysis": {"kind": "p_delta", "allow_play": True}})) == [
        "/analysis/allow_play"
    ]
