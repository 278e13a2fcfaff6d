"""What is drawn, measured on the page against closed forms."""

import re

import numpy as np
import pytest

from kingpost_engine import solve
from kingpost_engine.batch import one_variant
from kingpost_engine.drawing import draw
from kingpost_engine.drawing.member_curves import along_members
from kingpost_engine.drawing.subject import Subject
from kingpost_engine.elements.frame.diagrams import Diagrams
from kingpost_schemas.errors import UnstableError
from tests.engine.drawing.reading_svg import Svg
from tests.engine.random_frames import random_frame
from tests.engine.small_models import A, E, Iz, L, cantilever, heat, line, nodal, point, simple_span, structure

PIXEL = 1 / 1500
"""As a fraction of a member's length, a little over the rounding of coordinates."""


def drawn(model, kind, **options):
    try:
        outcome = solve(model)
    except UnstableError as error:
        outcome = error.to_dict("/model")
    return Svg(draw(model, outcome, kind, **options))


def assert_follows(points, curve):
    """In shape and in sign."""
    expected = curve(points.real)
    assert np.abs(points.imag).max() > 0.02
    assert points.imag == pytest.approx(expected * np.abs(points.imag).max() / np.abs(expected).max(), abs=PIXEL)


def test_a_sagging_moment_is_a_parabola_beneath_the_beam():
    svg = drawn(simple_span(line(-10)), "moment")
    assert_follows(svg.along("diagram"), lambda t: -t * (1 - t))
    assert sorted(svg.texts) == ["45", "a", "b"]
    assert not svg.lines("negative")


def test_the_tension_side_does_not_depend_on_which_way_a_member_runs():
    svg = drawn(simple_span(line(-10), member={"nodes": ["b", "a"]}), "moment")
    assert np.concatenate(svg.lines("diagram")).imag.max() == svg.lines("members")[0][0].imag
    assert "−45" in svg.texts


def test_a_peak_between_the_points_of_a_curve_is_exact():
    assert f"{100 * L**2 / 9 / 3**0.5:.4g}" in drawn(simple_span(line([0, -100])), "moment").texts


def test_shear_jumps_under_a_point_load():
    svg = drawn(simple_span(point(2, fy=-30)), "shear")
    positive, negative = svg.along("positive"), svg.along("negative")
    assert (positive.real.max(), negative.real.min()) == pytest.approx((1 / 3, 1 / 3), abs=PIXEL)
    assert positive.imag.max() == pytest.approx(-2 * negative.imag.min(), abs=PIXEL)
    assert sorted(svg.texts) == ["20", "a", "b", "−10"]


def test_the_colour_changes_at_the_point_of_contraflexure():
    svg = drawn(cantilever(line(-8), supports={"a": "fixed", "b": "roller"}), "moment")
    hogging = svg.along("negative")
    assert hogging[np.flatnonzero(hogging.imag > PIXEL / 4)[-1] + 1].real <= 0.25 + PIXEL
    assert {"−36", "20.25"} <= set(svg.texts)


def test_both_sides_of_a_couple_are_labelled():
    assert {"20", "−40"} <= set(drawn(simple_span(point(2, mz=60)), "moment").texts)


def test_a_deflected_shape_is_the_elastic_curve_at_its_stated_scale():
    svg = drawn(cantilever(line(-10)), "deflected")
    t, factor = svg.along("moved"), float(re.search(r"drawn (\S+) times", svg.caption)[1])
    deflection = -10 * L**4 / (24 * E * Iz) * t.real**2 * (6 - 4 * t.real + t.real**2)
    assert t.imag == pytest.approx(factor * deflection / L, abs=PIXEL)


def test_the_largest_deflection_is_exact():
    assert f"{1000 * L**2 / (9 * 3**0.5 * E * Iz):.4g}" in drawn(simple_span(nodal(mz=1000)), "deflected").texts


def test_a_second_order_result_gets_second_order_curves():
    P = 0.8 * np.pi**2 * E * Iz / L**2
    model, u = simple_span(line(-10), nodal(fx=-P), analysis={"kind": "p_delta"}), L / 2 * (P / E / Iz) ** 0.5
    svg = drawn(model, "moment")
    assert_follows(svg.along("diagram"), lambda t: 1 - np.cos(u * (2 * t - 1)) / np.cos(u))
    assert f"{10 * E * Iz / P * (1 / np.cos(u) - 1):.4g}" in svg.texts
    assert "second order" in svg.caption


def test_round_off_is_not_drawn_as_a_diagram():
    model = structure({"a": [0, 0], "b": [3, 1.7], "c": [7, 0.3]}, {"ab": {}, "bc": {}}, {"a": "pinned", "c": "roller"})
    model["load_cases"] = {"load": [heat(change=30, difference_y=17)]}
    assert "zero everywhere" in drawn(model, "moment").caption
    assert not drawn(model, "reactions").lines("reactions")


def test_bars_are_coloured_by_the_sign_of_their_force():
    bars = {"ac": {"kind": "truss"}, "bc": {"kind": "truss"}}
    model = structure(
        {"a": [0, 3], "b": [0, 0], "c": [4, 0]}, bars, {"a": "pinned", "b": "pinned"}, [nodal("c", fy=-30)]
    )
    svg = drawn(model, "axial")
    assert {"50", "−40"} <= set(svg.texts)
    assert np.diff(svg.lines("compression")[0]).imag == 0 != np.diff(svg.lines("tension")[0]).imag


def test_a_slack_member_is_named_and_carries_nothing():
    bars = {"ab": {"kind": "truss"}, "bc": {"kind": "truss", "only": "tension"}}
    model = structure({"a": [0], "b": [2], "c": [4]}, bars, {"a": "fixed", "c": "fixed"}, [nodal(fx=8000)])
    svg = drawn(model, "axial")
    assert {"8000", "0"} <= set(svg.texts)
    assert "Slack: bc" in svg.caption
    assert f"{8000 * 2 / E / A:g}" in drawn(model, "deflected").texts


def test_reactions_point_the_way_that_they_act():
    svg = drawn(cantilever(nodal(fx=3, fy=-10), units={"force": "kN", "length": "m"}), "reactions")
    assert {"3 kN", "10 kN", "60 kN·m"} <= set(svg.texts)
    assert svg.arrow_ways("reactions")[:2] == pytest.approx([1j, -1], abs=0.02)
    arc = max(svg.lines("reactions"), key=len) - svg.lines("members")[0][0]
    assert (np.angle(arc[1:] / arc[:-1]) > 0).all()


def test_a_combination_shows_its_factored_loads_as_they_were_written():
    model = structure({"a": [0, 0], "b": [4, 3]}, {"ab": {}}, {"a": "fixed"})
    model["load_cases"] = {
        "one": [line(-10, axes="projected"), {"kind": "misfit", "member": "ab", "length": -0.01}],
        "two": [heat(change=20), {"kind": "self_weight"}, point(2, fx=7), line([0, 4], axes="local")],
    }
    svg = drawn(model | {"combinations": {"both": {"two": 2, "one": 1.5}}}, "model", case="both")
    assert set(svg.texts) == {"a", "b", "ab", "15 (projected)", "0.015 too short", "ΔT = 40", "14", "0 to 8"}
    assert "Self-weight × 2 " in svg.caption
    assert {complex(np.round(way, 1)) for way in svg.arrow_ways("line-loads")} == {-1j, -0.6 + 0.8j}


@pytest.mark.parametrize(("up", "load"), [("y", "fz"), ("z", "fy")])
def test_a_sideways_load_in_space_puts_the_far_face_in_tension(up, load):
    model = cantilever(nodal(**{load: 5, "mx": 7}), dimension=3, up=up)
    svg = drawn(model, "moment_y", view="top")
    # From above, +z comes down the page when y is up, and +y goes up it when z is.
    side = 1 if up == "y" else -1
    assert_follows(svg.along("diagram")[1:], lambda t: side * (1 - t))
    assert_follows(drawn(model, "deflected", view="top").along("moved"), lambda t: -side * t**2 * (3 - t))
    assert "7" in drawn(model, "torsion").texts


@pytest.mark.parametrize("output", [{}, {"stations": 2}, {"stations": 41}])
@pytest.mark.parametrize(("kind", "analysis"), [("buckling", "buckling"), ("vibration", "modal")])
def test_the_second_mode_of_a_simple_span_is_a_whole_sine_wave(kind, analysis, output):
    model = simple_span(nodal(fx=-1), analysis={"kind": analysis, "modes": 2}, output=output, gravity=9.81)
    points = drawn(model, kind, mode=2).along("moved")
    assert len(points) > 20
    assert_follows(points, lambda t: np.sign(points[5].imag) * np.sin(2 * np.pi * t))


def test_an_influence_line_is_exact_however_few_stations_were_stored():
    prop = {"of": "/reactions/b/fy", "path": ["ab"], "stations": 2}
    model = cantilever(supports={"a": "fixed", "b": "roller"}, output={"influence_lines": {"prop": prop}})
    svg = drawn(model, "influence")
    assert len(svg.along("diagram")) > 20
    assert_follows(svg.along("diagram")[:-1], lambda t: t**2 * (3 - t))
    assert "1 at 6" in svg.texts


def test_a_mechanism_folds_at_its_hinge():
    members = {"ab": {"releases": {"end": ["rz"]}}, "bc": {}}
    svg = drawn(
        structure({"a": [0, 0], "b": [2, 0], "c": [6, 0]}, members, {"a": "pinned", "c": "pinned"}), "mechanism"
    )
    assert_follows(svg.along("moved"), lambda t: np.minimum(t, (3 - t) / 2))


def test_a_mechanism_slides_at_a_shear_release_without_bending():
    svg = drawn(cantilever(member={"releases": {"end": ["uy"]}}), "mechanism")
    assert svg.along("moved") == pytest.approx([0, 1], abs=PIXEL)
    assert svg.along("moved-arms").imag.max() > 0.02


def test_a_mechanism_that_only_turns_and_a_loose_member_are_marked():
    assert drawn(cantilever(dimension=3, supports={"a": "pinned", "b": "pinned"}), "mechanism").lines("turning")
    loose = cantilever(member={"releases": {"start": ["ux"], "end": ["ux"]}}, supports={"a": "fixed", "b": "fixed"})
    assert "ab is loose" in drawn(loose, "mechanism").texts


@pytest.mark.parametrize("seed", range(16))
def test_curves_from_a_bare_result_have_the_extremes_that_the_solver_finds(seed):
    model = random_frame(seed) | {"output": {}}
    bare, full = solve(model), solve(model | {"output": {"extremes": True}})
    case = list(bare["cases"])[-1]
    members = [member["extremes"] for member in full["cases"][case]["members"].values() if "extremes" in member]
    with one_variant():
        subject = Subject(model, bare)
        curves = Diagrams(subject.structure, along_members(subject, case))
        found = curves.peaks.value[0]
    for kind in ("NVTM", "u"):
        keys = [k for k, name in enumerate(curves.names) if name[0] in kind]
        wanted = np.array(
            [[[m[curves.names[k]][end]["value"] for end in ("max", "min")] for k in keys] for m in members]
        )
        assert found[:, keys] == pytest.approx(wanted, abs=1e-7 * np.abs(wanted).max() + 1e-12)


@pytest.mark.parametrize(("ends", "w"), [("ab", [0, -12]), ("ba", [-12, 0])])
def test_shear_and_a_loads_label_do_not_depend_on_which_way_a_member_runs(ends, w):
    model = cantilever(line(w), member={"nodes": list(ends)})
    svg = drawn(model, "shear")
    assert np.concatenate(svg.lines("diagram")).imag.min() == svg.lines("members")[0][0].imag
    assert "0 to 12" in drawn(model, "model").texts


def test_a_pinned_brace_does_not_make_a_fixed_base_look_hinged():
    nodes, members = {"a": [0, 0], "b": [0, 3], "c": [4, 3]}, {"ab": {}, "bc": {}, "ac": {"kind": "truss"}}
    svg = drawn(structure(nodes, members, {"a": "fixed"}), "model")
    base = svg.lines("members")[0][0]
    assert min(abs(circle.mean() - base) for circle in svg.lines("hinges")) > 5
