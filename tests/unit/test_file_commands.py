"""`solve`, `plot`, `report` and `convert` on files, and the tables beyond statics."""

import csv
import json
import math
from pathlib import Path

import openpyxl
import pytest

from kingpost.cli import main
from tests.harness.models import is_cantilever_result, mechanism
from tests.users.samples import FORMATS, LEFT_OUT, beam, file_with_a_warning

EI, L = 2e4, 3


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, model=None):
        Path("in.json").write_text(json.dumps(model or beam()))
        return main(arguments), *capsys.readouterr()

    return run


@pytest.fixture
def rows(run):
    return lambda **changes: [line.split() for line in run("solve", "in.json", model=beam() | changes)[1].splitlines()]


@pytest.mark.parametrize("name", FORMATS.values())
def test_every_format_is_written_by_its_name_and_solves(run, name):
    assert run("convert", "in.json", "-o", name)[0] == 0
    assert is_cantilever_result(json.loads(run("solve", name, "--json")[1]))


def test_the_template_solves(run):
    assert [run("convert", "--template", "-o", "t.xlsx")[0], run("solve", "t.xlsx")[0]] == [0, 0]


@pytest.mark.parametrize("command", ["solve -o r.csv", "plot", "plot --kind shear", "report", "convert"])
def test_a_files_warnings_reach_the_user(run, command):
    Path("m.xlsx").write_bytes(file_with_a_warning())
    status, _, err = run(*command.split(), "m.xlsx")
    assert (status, err.count(LEFT_OUT)) == (0, 1)


def test_results_are_saved_by_their_name(run):
    for name in ("r.json", "r.XLSX"):
        assert run("solve", "in.json", "-o", name) == (0, "", "")
    assert is_cantilever_result(json.loads(Path("r.json").read_text()))
    assert "Reactions" in openpyxl.load_workbook("r.XLSX")
    [row] = csv.DictReader(run("solve", "in.json", "--table", "reactions")[1].splitlines())
    assert float(row["mz"]) == pytest.approx(30)


@pytest.mark.parametrize(
    "command",
    [
        "solve in.json -o r.txt",
        "solve in.json -o nowhere/r.csv",
        "solve in.json --table none",
        "solve in.json --table reactions -o r.xlsx",
        "convert in.json -o m.txt",
        "convert in.json --to ifc",
        "convert in.json -o in.json --template",
        "plot in.json -o picture.png",
        "report in.json -o in.json",
        "result study_1",
        "result job_1 --partial",
        "status --wait",
    ],
)
def test_wrong_usage_exits_2_and_writes_nothing(run, command):
    with pytest.raises(SystemExit, match="2"):
        run(*command.split())
    assert [path.name for path in Path().iterdir()] == ["in.json"]


def test_pictures_are_listed_drawn_and_refused(run):
    assert ["moment", "tip"] in [line.split() for line in run("plot", "in.json", "--list")[1].splitlines()]
    assert all("−30" in run(*command, "in.json")[1] for command in (["plot", "--kind", "moment"], ["report"]))
    assert "'tip'" in run("plot", "in.json", "--case", "wind")[2]
    status, out, err = run("plot", "in.json", "--kind", "moment", model=mechanism())
    assert (status, out, "--kind mechanism" in err) == (1, "", True)
    assert run("plot", "in.json", "--kind", "mechanism", model=mechanism())[0] == 0


def test_tables_of_buckling_and_second_order(rows):
    loads = {"tip": [{"kind": "nodal", "node": "B", "fx": -1000, "fy": -1}]}
    table = rows(load_cases=loads, analysis={"kind": "buckling"})
    assert ["1", f"{math.pi**2 * EI / (2 * L) ** 2 / 1000:.6g}"] in table
    assert ["m0", "about_z", "6", "2"] in table
    assert ["1", "B", "0", "1", f"{math.pi / (2 * L):.6g}"] in table  # 1 − cos(πx/2L)
    kL = L * math.sqrt(1000 / EI)
    assert ["moment", f"{math.tan(kL) / kL:.6g}"] in rows(load_cases=loads, analysis={"kind": "p_delta"})


def test_tables_of_modes_and_influence_lines(rows):
    frequency = math.sqrt(3 * EI / L**3 / 2) / (2 * math.pi)
    table = rows(masses={"B": 2}, analysis={"kind": "modal", "modes": 1})
    assert ["1", f"{frequency:.6g}", f"{1 / frequency:.6g}"] in [row[:3] for row in table]
    line = {"of": "/reactions/A/mz", "path": ["m0"], "stations": 3, "train": [{"at": 0, "load": 7}]}
    table = rows(output={"influence_lines": {"root": line}})
    assert ["root", "1.5", "1.5"] in table
    assert ["root", "max", "21", "3"] in [row[:4] for row in table]


def test_tables_of_shown_work(rows):
    steps = {"virtual_work": {"prop": {"node": "B", "dof": "rz"}}, "force_method": True}
    steps["moment_area"] = {"all": {"tangent_at": {"node": "A"}, "point": {"node": "B"}}}
    loads = {"tip": [{"kind": "distributed", "member": "m0", "direction": "y", "w": -8}]}
    table = rows(supports={"A": "fixed", "B": "roller"}, load_cases=loads, output={"steps": steps})
    turn = f"{8 * L**3 / (48 * EI):.6g}"
    assert ["B", "rz", "0", f"{4 * EI / L:.6g}"] in table
    assert ["B", "rz", "0", "-6", "0", "6", turn] in table  # wL²/12
    assert ["all", turn] in [[row[0], row[-1]] for row in table if row]
    assert ["X1", "9"] in [[row[0], row[-1]] for row in table if row]  # 3wL/8, and wL²/8 too
    assert ["slope", turn, "rad,"] in [row[4:7] for row in table]


def test_the_input_is_never_overwritten(run, capsys):
    with pytest.raises(SystemExit):
        run("solve", "in.json", "-o", "./in.json")
    assert "would overwrite in.json" in capsys.readouterr().err
    assert json.loads(Path("in.json").read_text()) == beam()


def test_an_empty_table_says_what_would_fill_it(run):
    assert "output.extremes" in run("solve", "in.json", "--table", "extremes")[2]
