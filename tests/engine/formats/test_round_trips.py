import json
import subprocess
import sys
from pathlib import Path

import pytest

from kingpost_engine import solve
from kingpost_engine.formats import InexpressibleError, read_model, write_model
from kingpost_schemas.errors import InvalidModelError
from kingpost_schemas.model import Model, Output
from tests.cases.checking import CASES
from tests.engine.comparing import answers, assert_same
from tests.engine.formats.spreadsheets import records
from tests.engine.random_frames import random_frame

EXAMPLES = {
    f"{path.parent.name}/{path.stem}": document.get("model", document)
    for path in sorted((Path(__file__).parents[3] / "examples").glob("*/*.json"))
    if "nodes" in (document := json.loads(path.read_text())) or "model" in document
}
SOLVABLE = {name: case["model"] for name, case in CASES.items() if "error" not in case} | EXAMPLES
MODELS = {name: case["model"] for name, case in CASES.items()} | EXAMPLES
NOT_IN_SAF = {"shear", "tapers", "axially_rigid", "springs", "dof_springs", "equations", "diaphragms", "offsets"}
NOT_IN_SAF |= {"inclined_supports", "misfit", "temperature", "settlement"}
CANTILEVER = {
    "units": {"force": "kN", "length": "m"},
    "materials": {"steel": {"E": 2e8, "nu": 0.3, "alpha": 1e-5, "unit_weight": 77}},
    "sections": {"s": {"shape": "i", "depth": 0.3, "width": 0.15, "flange_thickness": 0.01, "web_thickness": 0.007}},
    "nodes": {"a": [0, 0, 0], "b": [4, 0, 0]},
    "members": {"ab": {"nodes": ["a", "b"], "material": "steel", "section": "s"}},
    "supports": {"a": "fixed"},
    "load_cases": {"main": [{"kind": "nodal", "node": "b", "fy": -10}]},
}


def through(model, format):
    file = read_model(write_model(model, format).data)
    assert (file.format, list(file.faults)) == (format, [])
    return file


def assert_same_model(document, model):
    read, given = Model.model_validate(document), Model.model_validate(model)
    assert read == given
    for table in ("nodes", "members", "load_cases", "combinations"):
        assert list(getattr(read, table)) == list(getattr(given, table))


def assert_same_through_saf(model):
    file = through(model, "saf")
    units = file.document["units"]
    # The same numbers in other units: a bare number of the file's is a quantity in the model's.
    expected, actual = solve(model | {"analysis": {"kind": "linear"}, "output": {}}), file.solve()
    force, length = (_size(model, kind, units) for kind in ("force", "length"))
    sizes = {"u": length, "r": 1, "f": force, "a": force, "m": force * length}

    def converted(tree):
        return {key: converted(v) if isinstance(v, dict) else v * sizes[key[0]] for key, v in tree.items()}

    assert list(actual["cases"]) == list(expected["cases"])
    for name, case in expected["cases"].items():
        assert_same(answers(actual["cases"][name]), converted(answers(case)))


def _size(model, kind, units):
    in_si = {"N": 1, "kN": 1e3, "MN": 1e6, "lb": 4.4482216152605, "kip": 4448.2216152605}
    in_si |= {"mm": 1e-3, "cm": 1e-2, "m": 1, "in": 0.0254, "ft": 0.3048, "lbf": in_si["lb"]}
    return in_si[model.get("units", units)[kind]] / in_si[units[kind]]


@pytest.mark.parametrize("format", ["json", "yaml", "workbook"])
@pytest.mark.parametrize("name", MODELS)
def test_every_model_comes_back_the_same(name, format):
    assert_same_model(through(MODELS[name], format).document, MODELS[name])


@pytest.mark.parametrize("name", SOLVABLE)
def test_every_model_has_the_same_answer_through_saf_or_is_refused_by_name(name):
    try:
        assert_same_through_saf(SOLVABLE[name])
    except InexpressibleError as error:
        causes = [fault["detail"] for fault in error.errors]
    else:
        causes = []
    known = ("spring", "axially_rigid", "shear areas", "has angle", "has axes", "section_end", "misfit", "temperature")
    known += ("equation", "diaphragm", "offset along", "only one way")
    assert [cause for cause in causes if not any(word in cause for word in known)] == []


@pytest.mark.parametrize("seed", range(2, 4))
def test_random_frames(seed):
    model = random_frame(seed)
    assert_same_model(through(model, "workbook").document, model)
    assert_same_through_saf(random_frame(seed, without=NOT_IN_SAF))


@pytest.mark.parametrize("units", [("kN", "m", "degC"), ("N", "mm", "degF"), ("kip", "in", "degC")])
def test_offsets_heat_and_settlement_through_saf(units):
    member = {"offsets": {"start": [0, "0.2 m", 0], "end": [0, "0.5 m", "-0.3 m"]}, "roll": 20}
    member |= {"releases": {"end": ["ry"]}, "end_springs": {"start": {"rz": "9000 kN*m", "uz": "4000 kN/m"}}}
    sizes = {key: f"{value} m" for key, value in CANTILEVER["sections"]["s"].items() if key != "shape"}
    loads = [
        {"kind": "temperature", "member": "ab", "change": 20, "difference_y": 15, "difference_z": -8},
        {"kind": "settlement", "node": "a", "uy": "-5 mm", "rz": 0.002},
        {"kind": "point", "member": "ab", "at": "1 m", "fy": "3 kN", "fz": "2 kN", "my": "1 kN*m", "axes": "local"},
        {"kind": "distributed", "member": "ab", "direction": "z", "w": ["1 kN/m", "3 kN/m"], "from": "2 m"},
        {"kind": "self_weight", "factor": 1.1},
    ]
    assert_same_through_saf(
        {
            "units": dict(zip(("force", "length", "temperature"), units, strict=True)),
            "materials": {"steel": {"E": "200 GPa", "nu": 0.3, "alpha": "1e-5 /degC", "unit_weight": "77 kN/m^3"}},
            "sections": {"s": {"shape": "i", **sizes}},
            "nodes": {"a": [0, 0, 0], "b": ["4 m", 0, 0]},
            "members": {"ab": CANTILEVER["members"]["ab"] | member},
            "supports": {"a": "fixed", "b": {"fix": ["ux", "uz"], "springs": {"uy": "500 kN/m", "rz": "800 kN*m"}}},
            "load_cases": {"main": loads, "own": [{"kind": "self_weight"}]},
            "combinations": {"both": {"main": 1.5, "own": 1.35}},
        }
    )


def test_saf_is_written_in_its_own_axes_and_units():
    data = write_model(CANTILEVER, "saf").data
    (material,), (section,) = records(data, "StructuralMaterial"), records(data, "StructuralCrossSection")
    (member,) = records(data, "StructuralCurveMember")
    assert material["E modulus [MPa]"] == 200_000
    assert material["Unit mass [kg/m3]"] == pytest.approx(77_000 / 9.80665)
    assert section["Parameters [mm]"] == "300;150;150;10;10;7"
    assert section["Iy [m4]"] == pytest.approx((0.15 * 0.3**3 - 0.143 * 0.28**3) / 12)
    assert [member[key] for key in ("LCS", *(f"Coordinate {axis} [m]" for axis in "XYZ"))] == ["z by vector", 0, 1, 0]


def test_saf_says_what_it_leaves_out_and_what_it_cannot_say():
    written = write_model(CANTILEVER | {"output": {"stations": 5}, "parameters": {"a": 1}}, "saf")
    assert {(w["code"], w["pointer"]) for w in written.warnings} == {
        ("left_out", "/output"),
        ("left_out", "/parameters"),
    }
    misfit = {"load_cases": {"main": [{"kind": "misfit", "member": "ab", "length": 0.01}]}}
    with pytest.raises(InexpressibleError, match="misfit") as raised:
        write_model(CANTILEVER | misfit, "saf")
    assert [fault["pointer"] for fault in raised.value.errors] == ["/load_cases/main/0"]


@pytest.mark.parametrize("format", ["json", "yaml", "workbook"])
def test_awkward_names_stay_as_they_are(format):
    names = ["01", "1.10", "2e8", "on", "null", "=1+1", " a ", "a;b", '"q"', "[1]", "#N/A", "a\nb", "\x01", "_x0041_"]
    names += ["<<", "节点", "1,200", "id", "# note", "TRUE", "a.b", "\x85"]
    model = {
        "title": "[draft] =cmd",
        "nodes": {name: [i] for i, name in enumerate(names)},
        "members": {name: {"nodes": [name, names[0]], "section": name} for name in names},
        "sections": {name: {} for name in names},
        "constraints": [{"kind": "diaphragm", "nodes": pair} for pair in (names, names[:2])],
        "load_cases": {name: [] for name in names},
        "combinations": {"c": dict.fromkeys(names, 1)},
        "output": {"envelopes": {name: [name] for name in names}},
    }
    assert_same_model(through(model, format).document, model)


def test_the_workbook_carries_shown_work():
    steps = {
        "freedoms": [{"node": "b", "dof": "rz", "sign": -1}, {"node": "b", "dof": "uy"}, {"node": "b", "dof": "ux"}],
        "virtual_work": {"tip": {"node": "b", "dof": "uy"}},
        "force_method": True,
    }
    for asked in (True, steps):
        model = CANTILEVER | {"output": {"steps": asked}}
        assert through(model, "workbook").document == model


def test_the_workbook_carries_masses_and_influence_lines():
    line = {"of": "/reactions/a/fy", "path": ["ab"], "direction": "-y", "train": [{"at": 0, "load": "9 kN"}]}
    model = CANTILEVER | {
        "masses": {"b": "500 kg"},
        "gravity": 9.81,
        "analysis": {"kind": "modal", "modes": 1, "mass_cases": {"main": 0.3}},
        "output": {"influence_lines": {"up": line, "other": line | {"direction": "y"}}},
    }
    assert through(model, "workbook").document == model


def test_one_way_parts_through_the_workbook_and_saf():
    tie = {"nodes": ["b", "c"], "kind": "truss", "material": "steel", "section": "s", "only": "tension"}
    model = CANTILEVER | {
        "nodes": CANTILEVER["nodes"] | {"c": [4, 3, 0]},
        "members": CANTILEVER["members"] | {"tie": tie},
        "supports": {"a": "fixed", "b": {"springs": {"uy": 900}, "only": {"uy": "negative"}}, "c": "pinned"},
        "combinations": {"uplift": {"main": -1}},
    }
    assert through(model, "workbook").document == model
    assert_same_through_saf(model)


def test_a_model_filled_after_it_was_made_is_written_whole():
    model = Model(nodes={"a": [0]})
    model.supports["a"] = "fixed"
    model.output = Output(extremes=True)
    assert through(model, "json").document == {
        "nodes": {"a": [0]},
        "supports": {"a": "fixed"},
        "output": {"extremes": True},
    }


def test_a_misshapen_model_is_not_written():
    with pytest.raises(InvalidModelError, match="colour"):
        write_model(CANTILEVER | {"colour": "red"}, "workbook")


@pytest.mark.slow
def test_json_and_csv_load_no_other_formats_library():
    script = """
import sys
from kingpost_engine.formats import input_tables, read_model
read_model(b"{}"), input_tables.read_table(b"a", "a")
assert not {"yaml", "openpyxl"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_example_in_the_docs_runs(monkeypatch):
    root = Path(__file__).parents[3]
    monkeypatch.chdir(root)
    names = {}
    exec((root / "docs/reference/files.md").read_text().split("```python")[1].split("```")[0], names)
    assert read_model(names["workbook"].data).solve() == names["result"]


def test_the_examples_are_among_the_models():
    assert {"models/portal-frame", "problems/truss"} <= set(EXAMPLES)
