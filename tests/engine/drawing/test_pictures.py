"""Options, legibility, size, and users' text."""

import json
from html.parser import HTMLParser

import numpy as np
import pytest

from benchmarks.models import space_frame
from kingpost_engine import solve
from kingpost_engine.drawing import InvalidPictureError, draw, pictures, variant_figure
from kingpost_engine.grading.variants import Variant
from kingpost_engine.reports import report
from kingpost_schemas.errors import InvalidModelError, KingpostError
from kingpost_schemas.grading import Problem
from tests.engine.drawing.reading_svg import SVG, Svg
from tests.engine.drawing.readme_picture import PICTURE, ROOT, picture
from tests.engine.small_models import cantilever, line, nodal, point, simple_span, structure

EXAMPLES = sorted((ROOT / "examples" / "models").glob("*.json"))
CASES = sorted((ROOT / "tests" / "cases").glob("*/*.json"))
PROBLEMS = sorted((ROOT / "examples" / "problems").glob("*.json"))


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def outcome_of(model):
    try:
        return json.loads(json.dumps(solve(model)))
    except KingpostError as error:
        return error.to_dict()


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.words = [], set(), []
        self.feed(text.encode().decode())
        self.text = "|".join(self.words)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes.update(name for name, _ in attrs)

    def handle_data(self, data):
        self.words.append(data)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_no_label_of_an_example_touches_another_or_a_line(path):
    model = read(path)
    result = outcome_of(model)
    for options in pictures(model, result):
        svg = Svg(draw(model, result, **options))
        assert svg.collisions() == svg.off_the_page() == [], options
        assert svg.crossed_labels("members", "bars", "tension", "compression", "moved", "diagram", "loads") == [], (
            options
        )
        assert set(model["nodes"]) <= set(svg.texts)


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_no_labels_collide_on_the_cases(path):
    model = read(path)["model"]
    outcome = outcome_of(model)
    if outcome.get("code") == "invalid_model":
        with pytest.raises(InvalidModelError):
            draw(model, outcome)
        return
    last = {options["kind"]: options for options in pictures(model, outcome)}
    # Models and moments have the most labels.
    for kind in last.keys() & {"model", "moment" if "moment" in last else "axial", "reactions", "mechanism"}:
        options = last[kind]
        text = draw(model, outcome, **options)
        svg = Svg(text)
        assert svg.collisions() == svg.off_the_page() == [], options
        assert "nan" not in text


def test_the_collision_check_sees_a_collision():
    svg = Svg(draw(cantilever()))
    svg.labels = [("left", 0j), ("right", 20 + 5j), ("far", 90 + 0j)]
    assert svg.collisions() == [("left", "right")]


def test_the_pictures_of_a_result_are_listed():
    model = simple_span(nodal(fx=-1), analysis={"kind": "buckling", "modes": 2})
    statics = [{"kind": k, "case": "load"} for k in ("model", "deflected", "axial", "shear", "moment", "reactions")]
    assert pictures(model, solve(model)) == statics + [{"kind": "buckling", "case": "load", "mode": n} for n in (1, 2)]
    assert pictures(model) == statics[:1]


@pytest.mark.parametrize(
    ("options", "pointer", "mend"),
    [
        ({"kind": "torsion"}, "/kind", "'model', 'deflected', 'axial', 'shear', 'moment', 'reactions', 'buckling'"),
        ({"kind": "moment", "case": "snow"}, "/case", "choose from 'load'"),
        ({"kind": "buckling", "mode": 0}, "/mode", "choose from '1', '2'"),
        ({"kind": "moment", "mode": 1}, "/mode", "leave it out"),
        ({"line": "x"}, "/line", "leave it out"),
        ({"view": "top"}, "/view", "choose from 'front'"),
    ],
)
def test_a_bad_option_names_the_choices(options, pointer, mend):
    model = simple_span(nodal(fx=-1), analysis={"kind": "buckling", "modes": 2})
    with pytest.raises(InvalidPictureError, match=mend) as raised:
        draw(model, solve(model), **options)
    assert raised.value.errors[0]["pointer"] == pointer


def test_the_result_of_another_model_is_refused():
    with pytest.raises(InvalidPictureError, match="not of this model"):
        draw(cantilever(), solve(read(EXAMPLES[0])), "moment")


@pytest.mark.parametrize("place", [[0], [0, 0], [0, 0, 0]])
def test_a_lone_node_is_drawn(place):
    model = {"nodes": {"a": place}, "supports": {"a": {"springs": {"ux": 5}, "fix": ["uy", "uz"][: len(place) - 1]}}}
    model["load_cases"] = {"push": [nodal("a", fx=10)]}
    assert "2" in Svg(draw(model, solve(model), "deflected")).texts
    assert Page(report(model, solve(model))).tags.count("svg") == 4


@pytest.mark.parametrize("view", ["iso", "front", "side", "top"])
def test_members_and_loads_may_point_at_the_reader(view):
    loads = nodal(fx=1, fy=2, fz=3, mx=4, my=5, mz=6), line(7, "x"), line(8, "y"), line(9, "z")
    model = cantilever(*loads, dimension=3)
    page = report(model, solve(model), view=view)
    assert "nan" not in page
    assert set("123456789") <= {text[0] for text in Svg(draw(model, view=view)).texts}


def test_the_oblique_view_turns_so_that_no_bar_hides_another():
    svg = Svg(draw(read(ROOT / "tests" / "cases" / "core" / "space-pyramid.json")["model"]))
    slopes = np.sort([np.angle(end - start, deg=True) % 180 for start, end in svg.lines("bars")])
    assert np.diff(slopes).min() > 3


def test_a_large_model_stays_small_and_labels_its_peaks():
    model = space_frame(6, 6, 6)
    result = solve(model | {"output": {"summary": True}})
    for kind in ("model", "deflected", "reactions", "moment"):
        text = draw(model, result, kind)
        svg = Svg(text)
        assert len(text) < 500_000
        assert len(svg.labels) < 25
        assert text.count("<path") < 20
        assert svg.collisions() == []
    peak = next(iter(result["cases"].values()))["summary"]["moment"]
    assert f"{peak['sign'] * peak['value']:.4g}".replace("-", "−") in svg.texts


HOSTILE = "<script>&\"'</text>\x00\x1b\u202e\uffff"


def test_ids_and_titles_stay_text():
    member = {"nodes": [HOSTILE, "b"], "material": "steel", "section": "beam"}
    model = structure({HOSTILE: [0, 0], "b": [4, 0]}, {}, {HOSTILE: "fixed"}, title=HOSTILE)
    model |= {"members": {HOSTILE: member}, "load_cases": {HOSTILE: [point(2, HOSTILE, fy=-1)]}}
    lines = {HOSTILE: {"of": "/displacements/b/uy", "path": [HOSTILE]}}
    model["output"] = {"steps": True, "summary": True, "envelopes": {HOSTILE: [HOSTILE]}, "influence_lines": lines}
    result, shown = solve(model), "<script>&\"'</text>\\u0000\\u001b\\u202e\\uffff"
    for options in pictures(model, result):
        svg = Svg(draw(model, result, **options))
        assert {element.tag.removeprefix(SVG) for element in svg.root.iter()} == {
            "svg",
            "title",
            "rect",
            "path",
            "g",
            "text",
        }
        assert shown in svg.texts
    page = Page(report(model, result, metadata={HOSTILE: [HOSTILE, "\ud800"]}))
    assert "script" not in page.tags
    assert not page.attributes & {"src", "href", "onload"}
    assert shown in page.words
    assert not set(page.text) & set("\x00\x1b\u202e\uffff")


def test_the_report_holds_the_input_the_results_and_the_checks():
    model = simple_span(line(-10), point(2, fx=3), title="Joist", output={"steps": True})
    model["nodes"]["c"], model["supports"]["c"] = [6, 0], "fixed"
    page = Page(report(model, solve(model)))
    assert page.tags.count("svg") == 6
    assert "math" in page.tags
    assert "coincident_nodes" in page.words
    assert "distributed|ab|y|-10" in page.text
    assert "Reactions|node|fx|fy|mz|a|−3|30|0|b|0|30|0" in page.text
    assert "ab|max|3|30|45|" in page.text
    assert "Loads|3|−60|Reactions|−3|60|Sum|0|0" in page.text


def test_the_equilibrium_table_shows_a_result_that_is_out_of_balance():
    model = simple_span(line(-10))
    result = solve(model)
    result["cases"]["load"]["reactions"]["a"]["fy"] += 2
    assert "Sum|0|2" in Page(report(model, result)).text


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"analysis": {"kind": "p_delta"}}, "Amplification over first order|largest|factor|"),
        ({"analysis": {"kind": "buckling"}}, "member|axis|length|factor|ab|about_z|6|1"),
        ({"analysis": {"kind": "modal"}, "gravity": 9.81}, "Vibration mode 3"),
        ({"output": {"envelopes": {"all": ["load"]}}}, "b|fy|30|load|30|load"),
        ({"output": {"influence_lines": {"R": {"of": "/reactions/b/fy", "path": ["ab"]}}}}, "|x|R|max|1|6"),
        ({"supports": {"a": "pinned"}}, "Mechanism"),
    ],
)
def test_the_report_has_the_other_analyses(parts, words):
    model = simple_span(line(-10), nodal(fx=-100), **parts)
    assert words in Page(report(model, outcome_of(model))).text


@pytest.mark.parametrize("path", PROBLEMS, ids=lambda path: path.stem)
def test_a_variants_figure_is_legible_and_owes_nothing_to_the_result(path):
    variant = Variant(Problem.model_validate(read(path)), {})
    text = variant_figure(variant)
    assert Svg(text).collisions() == Svg(text).crossed_labels() == []
    variant.result = {"units": variant.result["units"]}
    assert variant_figure(variant) == text


def test_a_variants_figure_has_its_own_values_in_the_statements_units():
    problem = Problem.model_validate(read(ROOT / "examples" / "problems" / "frame.json"))
    svg = Svg(variant_figure(Variant(problem, {"span": "17 ft", "w": "2.5 k/ft"})))
    assert sorted(svg.texts) == sorted(["A", "B", "C", "AB", "BC", "6 ft", "8 ft", "17 ft", "20 kip", "2.5 k/ft"])


def test_a_variants_figure_dimensions_the_places_of_its_loads():
    model = simple_span(point(1.25, fy=-70), line(-90, **{"from": 4, "to": 5.5}))
    questions = {"R": {"prompt": "R", "pointer": "/cases/load/reactions/a/fy"}}
    problem = Problem.model_validate({"title": "Beam", "statement": "A beam.", "model": model, "questions": questions})
    assert set(Svg(variant_figure(Variant(problem, {}))).texts) == {
        "a",
        "b",
        "ab",
        "70",
        "90",
        "1.25",
        "2.75",
        "1.5",
        "0.5",
    }


def test_the_readme_picture_is_current():
    assert PICTURE.read_text(encoding="utf-8") == picture(), "run python -m tests.engine.drawing.readme_picture"
