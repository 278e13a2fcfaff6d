"""A mechanism is refused and its nodes named; a rotation that nothing resists is no mechanism."""

import numpy as np
import pytest

from kingpost_engine import solve
from kingpost_schemas.errors import UnstableError
from tests.engine.comparing import assert_same, faults_of
from tests.engine.random_frames import loose_frame
from tests.engine.reference import Reference
from tests.engine.small_models import (
    A,
    E,
    G,
    Iz,
    J,
    L,
    cantilever,
    chain,
    line,
    nodal,
    point,
    simple_span,
    solved,
    structure,
)

BAR = {"kind": "truss"}
PINS = {"a": "pinned", "c": "pinned"}


def refusal(model):
    with pytest.raises(UnstableError) as raised:
        solve(model)
    return raised.value


@pytest.mark.parametrize("seed", [*range(40), 43, 1094, 1306])
def test_random_releases_against_a_singular_value_decomposition(seed):
    model = loose_frame(seed) | {"load_cases": {}, "combinations": {}}
    reference = Reference(model)
    try:
        solve(model)
    except UnstableError as error:
        named, blamed = error.nodes, [fault["pointer"] for fault in error.errors]
    else:
        assert not reference.moving
        return
    loose = [pointer.split("/")[2] for pointer in blamed if pointer.startswith("/members")]
    assert all(("own", member) in reference.open for member in loose)
    if reference.moving:
        assert named == reference.moving
    else:
        assert named or loose
        assert all(("node", node) in reference.open for node in named)


def test_the_motion_and_its_direction_are_named():
    error = refusal(simple_span(supports={"a": "roller", "b": "roller"}))
    assert error.nodes == ["a", "b"]
    assert "'a' (ux) and 'b' (ux) can move" in error.detail
    assert error.motion == {"a": {"ux": pytest.approx(1)}, "b": {"ux": pytest.approx(1)}}
    assert [fault["pointer"] for fault in error.errors] == ["/nodes/a", "/nodes/b"]


def test_where_nothing_translates_the_turning_nodes_are_named():
    error = refusal(cantilever(dimension=3, supports={"a": "pinned", "b": "pinned"}))
    assert error.nodes == ["a", "b"]
    assert "(rx)" in error.detail


def test_a_node_that_nothing_holds():
    assert refusal(cantilever(nodes={"a": [0, 0], "b": [L, 0], "stray": [1, 1]})).nodes == ["stray"]


@pytest.mark.parametrize("releases", [{"start": ["ux"], "end": ["ux"]}, {"start": ["uy", "rz"], "end": ["rz"]}])
def test_a_member_that_is_loose_between_held_nodes(releases):
    error = refusal(cantilever(member={"releases": releases}, supports={"a": "fixed", "b": "fixed"}))
    assert error.errors[0]["pointer"] == "/members/ab/releases"


def test_a_loose_member_does_not_hide_the_nodes_that_move():
    error = refusal(cantilever(member={"releases": {"start": ["ux"], "end": ["ux"]}}))
    assert (error.nodes, error.errors[0]["pointer"]) == (["b"], "/members/ab/releases")


def test_a_spin_about_a_skew_axis_names_the_hinged_node_too():
    member = {"ab": {"releases": {"end": ["ry", "rz"]}}}
    model = structure({"a": [0, 0, 0], "b": [3, 0, 4]}, member, {"a": "pinned", "b": "pinned"})
    assert refusal(model).nodes == ["a", "b"]


@pytest.mark.parametrize("origin", [0, 1e3, 5e5, 5e6])
@pytest.mark.parametrize("degrees", [0, 17, 45, 90])
@pytest.mark.parametrize("options", [BAR, BAR | {"axially_rigid": True}], ids=["elastic", "rigid"])
def test_bars_in_line_as_nearly_as_coordinates_can_say(origin, degrees, options):
    along = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    nodes = {name: (origin + s * along).tolist() for name, s in zip("abc", (0, 1.3, 3.1), strict=True)}
    assert refusal(structure(nodes, {"ab": options, "bc": options}, PINS, [nodal(fx=1, fy=-1)])).nodes == ["b"]


@pytest.mark.parametrize("rise", [1e-2, 1e-4])
def test_a_shallow_arch_is_solved(rise):
    model = structure({"a": [0, 0], "b": [1, rise], "c": [2, 0]}, {"ab": BAR, "bc": BAR}, PINS, [nodal(fy=-1)])
    assert solved(model)["members"]["ab"]["axial"] == pytest.approx(-np.hypot(1, rise) / (2 * rise), rel=1e-7)


@pytest.mark.parametrize("count", [10, 1000])
def test_one_hinge_in_a_long_cantilever(count):
    model = chain(np.linspace([0, 0], [30, 40], count + 1).tolist(), {"0": "fixed"}, [])
    model["members"][str(count - 3)]["releases"] = {"start": ["rz"]}
    assert refusal(model).nodes == [str(count - 2), str(count - 1), str(count)]


def test_a_truss_joint_has_no_rotation_and_takes_no_moment():
    model = structure({"a": [0, 0], "b": [3, 4], "c": [6, 0]}, {"ab": BAR, "bc": BAR}, PINS, [nodal(fy=-8)])
    assert solved(model)["displacements"]["b"] == pytest.approx({"ux": 0, "uy": -5 * 5 / (E * A) / 0.8})
    faults = faults_of(model | {"load_cases": {"load": [nodal(mz=1)]}})
    assert "resists that rotation" in faults["/load_cases/load/0/mz"]


def skew_hinge(*loads):
    """Node b is held about the member's axis alone, which is (0.6, 0, 0.8)."""
    nodes, member = {"a": [0, 0, 0], "b": [3, 0, 4]}, {"releases": {"end": ["ry", "rz"]}}
    return structure(nodes, {"ab": member}, {"a": "fixed"}, loads)


def test_a_hinge_about_skew_axes_still_carries_torque():
    case = solved(skew_hinge(nodal(fy=-2, mx=6, mz=8)))
    assert case["displacements"]["b"] == pytest.approx({"ux": 0, "uy": -2 * 5**3 / (3 * E * Iz), "uz": 0})
    assert case["members"]["ab"]["end"]["mx"] == pytest.approx(10)
    assert case["members"]["ab"]["rotations"]["end"]["rx"] == pytest.approx(10 * 5 / (G * J))


def test_a_moment_across_a_skew_hinge_is_refused():
    assert list(faults_of(skew_hinge(nodal(mx=6)))) == ["/load_cases/load/0/mx"]


def test_a_moment_on_a_hinged_end_goes_into_the_member():
    case = solved(cantilever(point(L, mz=5), member={"releases": {"end": ["rz"]}}))
    assert "rz" not in case["displacements"]["b"]
    expected = {"rotations": {"end": {"rz": 5 * L / (E * Iz)}}, "end": {"mz": 0}, "start": {"mz": -5}}
    assert_same(case["members"]["ab"], expected)


def test_a_bar_on_arms_along_its_line_can_fold_at_their_tips():
    member = {"kind": "truss", "offsets": {"start": [0.5, 0], "end": [-0.5, 0]}}
    with pytest.raises(UnstableError):
        solve(simple_span(nodal(fx=1), member=member))


def test_a_pin_ended_frame_member_in_space_with_its_torsion_released_once():
    releases = {"start": ["ry", "rz"], "end": ["rx", "ry", "rz"]}
    model = cantilever(line(-1), dimension=3, supports={"a": "pinned", "b": "pinned"}, member={"releases": releases})
    case = solved(model)
    assert case["reactions"]["a"]["fy"] == pytest.approx(3)
    assert list(case["displacements"]["a"]) == ["ux", "uy", "uz"]
    assert case["members"]["ab"]["rotations"]["end"] == pytest.approx({"ry": 0, "rz": L**3 / (24 * E * Iz)})


@pytest.mark.parametrize(("b", "offsets"), [([4.1, -3.2], {"end": [-0.1, 0.2]}), ([2, 3], {})])
def test_a_node_whose_only_stiffness_in_translation_is_round_off(b, offsets):
    member = {"axially_rigid": True, "releases": {"end": ["uy"]}, "offsets": offsets}
    with pytest.raises(UnstableError) as raised:
        solve(cantilever(nodal(mz=1), nodes={"a": [0, 0], "b": b}, member=member))
    assert raised.value.nodes == ["b"]


@pytest.mark.parametrize(("b", "end"), [([1, 2, 3], ["ry"]), ([3, 0, 4], ["ry", "rz"])])
def test_a_skew_member_that_a_torque_spins_with_its_hinged_node(b, end):
    model = cantilever(
        point(1, mx=1, axes="local"), nodes={"a": [0, 0, 0], "b": b}, member={"releases": {"start": ["rx"], "end": end}}
    )
    with pytest.raises(UnstableError) as raised:
        solve(model)
    assert raised.value.nodes == ["b"]
