"""The commands that call a service."""

import csv
import json
from pathlib import Path

import pytest
import yaml

from tests.harness.models import cantilever, is_cantilever_result, mechanism
from tests.harness.polling import free_port
from tests.users import samples
from tests.users.samples import LEFT_OUT, file_of, file_with_a_warning, tip


def saved(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
    return name


def table_in(name):
    return list(csv.DictReader(Path(name).read_text(encoding="utf-8-sig").splitlines()))


def test_a_job_gives_what_solving_here_does(command):
    file = saved("m.xlsx", file_with_a_warning())
    status, out, err = command("submit", file)
    assert (status, LEFT_OUT in err) == (0, True)
    job_id = out.strip()
    assert command("status", job_id, "--wait")[:1] == (0,)
    assert job_id in command("status")[1]
    assert command("result", job_id)[1] == command("submit", file, "--wait")[1] == command("solve", file)[1]
    assert is_cantilever_result(json.loads(command("result", job_id, "--json")[1]))
    assert json.loads(command("result", job_id, "--pointer", "/cases/tip/reactions/A/mz")[1]) == pytest.approx(30)
    assert command("plot", job_id, "--kind", "reactions") == command("plot", file, "--kind", "reactions")
    assert LEFT_OUT in command("report", job_id)[1]


def test_a_failed_job_exits_1(command):
    status, out, err = command("submit", saved("m.json", mechanism()), "--wait", "--json")
    assert (status, json.loads(out)["code"]) == (1, "unstable")
    assert [command(name, err.strip())[0] for name in ("status", "result", "report")] == [1, 1, 1]


def test_unfinished_work_exits_3_and_can_be_cancelled(command, idle, monkeypatch):
    monkeypatch.setenv("KINGPOST_URL", idle.url)
    file = saved("m.json", cantilever())
    assert "needs an API key" in command("submit", file)[2]
    monkeypatch.setenv("KINGPOST_API_KEY", idle.key)
    status, out, _ = command("submit", file, "--timeout", 0.1, "--json")
    job_id, study_id = json.loads(out)["id"], command("study", saved("s.json", samples.study()), "--no-wait")[1].strip()
    assert [status, command("result", job_id)[0], command("report", job_id)[0], command("plot", job_id)[0]] == [
        3,
        3,
        3,
        0,
    ]
    for work_id in (job_id, study_id):
        assert [command(name, work_id)[0] for name in ("status", "cancel", "status")] == [3, 0, 1]
    assert [command("result", study_id, "-o", "r.csv", *flags)[0] for flags in ([], ["--partial"])] == [1, 0]


def test_no_service_exits_4_and_says_how_to_start_one(command):
    status, _, err = command("status", "--url", f"http://127.0.0.1:{free_port()}")
    assert (status, "kingpost serve" in err) == (4, True)


def test_a_study_in_yaml_with_its_model_in_a_workbook(command):
    Path("sub").mkdir()
    saved("sub/m.xlsx", file_of("workbook"))
    file = saved("sub/s.yaml", yaml.safe_dump(samples.study(model="m.xlsx", objective={"maximize": "tip"})).encode())
    status, out, _ = command("study", file, "-o", "rows.csv")
    assert (status, "3 solved" in out, "The best feasible variant is 0" in out) == (0, True, True)
    assert [float(row["tip"]) for row in table_in("rows.csv")] == pytest.approx([tip(2), tip(3), tip(4)])
    command("study", file, "--variants", saved("v.csv", "l\r\n1,5\r\n".encode("utf-16")), "-o", "rows.csv")
    assert [float(row["tip"]) for row in table_in("rows.csv")] == pytest.approx([tip(1.5)])
    status, _, err = command("study", saved("bad.json", samples.study(outputs={"tip": "/cases/none"})))
    assert (status, "/outputs/tip" in err) == (1, True)


def test_from_a_problem_to_a_gradebook(command):
    problem_id = command("problem", saved("p.json", samples.problem()))[1].strip()
    assert problem_id in command("problem")[1]
    answers = saved("a.csv", b"Student;R\nada;10 kN up\ngrace;-10\nemmy;lots\n")
    status, out, _ = command("grade", problem_id, answers, "-o", "book.csv")
    assert (status, "R: sign" in out, "unreadable" in out) == (1, True, True)
    assert {row["student"]: row["points"] for row in table_in("book.csv")} == {"ada": "1.0", "grace": "0.0", "emmy": ""}
