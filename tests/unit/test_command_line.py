"""`kingpost.solve`, and the commands that need no server."""

import json
import subprocess
import sys

import jsonschema_rs
import pytest

import kingpost
from kingpost.cli import main
from kingpost_schemas.examples import MODELS as EXAMPLES
from tests.cases.checking import CASES, assert_answer
from tests.harness.models import cantilever, is_cantilever_result, mechanism


@pytest.fixture
def solve(tmp_path, capsys):
    def run(model, *flags):
        path = tmp_path / "model.json"
        path.write_bytes(model if isinstance(model, bytes) else json.dumps(model).encode())
        return main(["solve", str(path), *flags]), *capsys.readouterr()

    return run


def rows(text):
    return [line.split() for line in text.splitlines()]


def test_the_library_takes_a_dict_or_a_model():
    assert is_cantilever_result(kingpost.solve(cantilever()))
    assert is_cantilever_result(kingpost.solve(kingpost.Model.model_validate(cantilever())))
    with pytest.raises(kingpost.UnstableError):
        kingpost.solve(mechanism())


def test_the_library_reads_and_writes_files():
    file = kingpost.read_model(kingpost.write_model(cantilever() | {"output": {"steps": True}}, "yaml").data)
    result = file.solve()
    assert is_cantilever_result(result)
    assert kingpost.write_results_csv(result, "reactions").startswith(b"case,node,fx,fy,mz")
    assert kingpost.write_results_xlsx(result)[:2] == kingpost.workbook_template()[:2] == b"PK"
    assert kingpost.worked_fragment(result) in kingpost.worked_page(file.document, result)
    assert issubclass(kingpost.InexpressibleError, kingpost.KingpostError)


@pytest.mark.slow
def test_importing_the_library_loads_nothing_slow():
    script = "import sys, kingpost; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not set(loaded) & {"kingpost_engine", "numpy", "urllib3", "rich"}


@pytest.mark.parametrize("name", CASES)
def test_every_case_as_json_and_as_tables(solve, name):
    case, expected = CASES[name], int("error" in CASES[name])
    status, out, _ = solve(case["model"], "--json")
    assert status == expected
    assert_answer(case, json.loads(out))
    status, out, err = solve(case["model"])
    tabled = "Reactions" in out or "Natural modes" in out
    assert (status, tabled, err.startswith("error: ")) == (expected, not expected, bool(expected))


def test_tables_show_the_hand_solution_with_its_units(solve):
    _, out, _ = solve(EXAMPLES["cantilever"].read_bytes())
    for row in (["B", "0", "-0.0045", "-0.00225"], ["AB", "end", "0", "-10", "0"], ["A", "0", "10", "30"]):
        assert row in rows(out)
    assert "mz [kN·m]" in out
    # The post hangs the 6 kN; each rafter takes half of 24 kN at a slope of 3 in 5.
    forces = [row[:3] for row in rows(solve(EXAMPLES["king-post-truss"].read_bytes())[1])]
    assert all(row in forces for row in (["king", "post", "6"], ["left", "rafter", "-20"], ["left", "tie", "16"]))


def test_tables_show_extremes_envelopes_and_the_summary(solve):
    table = rows(solve(EXAMPLES["continuous-beam"].read_bytes())[1])
    # wL² = 480: 9/128 of it at 3L/8 and 1/8 over the support; with one span loaded, 49/512 at 7L/16.
    assert ["AB", "Mz", "[kip·ft]", "33.75", "7.5", "-60", "20"] in table
    assert ["AB", "Mz", "[kip·ft]", "45.9375", "8.75", "left", "-60", "20", "both"] in table
    assert any(row[:4] == ["moment", "[kip·ft]", "-60", "Mz"] for row in table)


def test_warnings_come_last_and_ids_cannot_drive_the_terminal(solve):
    model = cantilever(load=10_000)
    _, out, _ = solve(model | {"title": "\x1b[2J", "load_cases": {"a\x1b[0m": model["load_cases"]["tip"]}})
    assert out.splitlines()[-1].startswith("warning: ")
    assert "\x1b" not in out


def test_errors_name_their_place(solve, capsys):
    err = solve(CASES["core/three-faults"]["model"])[2]
    assert all(pointer in err for pointer in CASES["core/three-faults"]["error"]["pointers"])
    assert "line 2, column 1" in solve(b"{\n")[2]
    assert "/title" in solve(json.dumps(cantilever()).replace("{", '{"title": "",', 1).encode())[2]
    assert main(["solve", "no-such-file.json", "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["code"] == "unreadable_file"


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_fits_the_schema_and_solves_without_warnings(name, capsys):
    main(["schema"])
    validator = jsonschema_rs.validator_for(json.loads(capsys.readouterr().out))
    main(["example", name])
    model = json.loads(capsys.readouterr().out)
    assert validator.is_valid(model)
    assert not validator.is_valid(model | {"node": {}})
    assert kingpost.solve(model)["warnings"] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "loads_rich"), [([], True), (["--json"], False), (["-o", "r.json"], False), (["-o", "r.csv"], False)]
)
def test_only_tables_load_rich(tmp_path, flags, loads_rich):
    script = "import sys, kingpost.cli; print(kingpost.cli.main(sys.argv[1:]), 'rich' in sys.modules)"
    command = [sys.executable, "-c", script, "solve", str(EXAMPLES["cantilever"]), *flags]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert run.stdout.splitlines()[-1] == f"0 {loads_rich}"


@pytest.mark.slow
def test_solving_loads_no_part_of_the_service():
    command = [sys.executable, "-X", "importtime", "-m", "kingpost", "solve", "-", "--json"]
    run = subprocess.run(command, input=json.dumps(cantilever()), capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in run.stderr.splitlines()}
    assert is_cantilever_result(json.loads(run.stdout))
    assert "kingpost_engine" in loaded
    assert not loaded & {"kingpost_service", "kingpost_worker", "kingpost_store", "sqlalchemy", "celery", "pint"}
