"""The docs' examples, run as a reader would run them."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import kingpost
from tests.harness.processes import environment

ROOT = Path(__file__).parents[2]
TUTORIAL = "docs/guides/tutorial.md"


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.M | re.S)
    assert found
    return found


@pytest.fixture
def run(service, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = environment(url=service.url) | {"PATH": path, "no_proxy": "127.0.0.1"}

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def test_the_shell_examples(run, tmp_path):
    script = "".join(blocks("docs/reference/client.md", "sh"))
    assert "job.succeeded" in run("bash", "-euc", script)
    assert all((tmp_path / name).stat().st_size for name in re.findall(r" -o (\S+)", script))
    assert len((tmp_path / "rows.csv").read_text().splitlines()) == 1 + 41 * 3


def test_the_python_examples(run):
    assert "A steel beam" in run(sys.executable, "-c", "".join(blocks("docs/reference/client.md", "python")))


def test_the_first_job_of_the_api(run, service):
    script = (
        blocks("docs/reference/api.md", "sh")[0]
        .replace("./run serve &", "")
        .replace("http://127.0.0.1:8000", service.url)
    )
    assert json.loads(run("bash", "-euc", script))["status"] == "succeeded"


def test_the_first_study(run, service, tmp_path):
    (tmp_path / "study.json").write_text(blocks("docs/guides/studies.md", "json")[0], encoding="utf-8")
    submit = blocks("docs/guides/studies.md", "sh")[0].splitlines()[0].replace("http://127.0.0.1:8000", service.url)
    best = json.loads(run("bash", "-euc", submit))["summary"]["best"]["parameters"]
    assert best == pytest.approx({"b": 0.08, "h": 0.42})  # 5wL⁴/384EI ≤ L/360 needs h ≥ 0.411 m at this width


def test_from_a_problem_to_a_gradebook(run, service, tmp_path):
    script = blocks("docs/guides/grading.md", "sh")[0].replace("http://127.0.0.1:8000", service.url)
    printed = run("bash", "-euc", script)
    assert "bo,Bo Chen,graded" in printed
    assert re.findall(r"^(\w+),[\w ]*,graded,", printed, re.MULTILINE) == ["ada", "bo", "cy"]
    assert (tmp_path / "ada.svg").read_text().startswith("<svg")


def test_the_smoke_test_of_the_compose_stack(run, service):
    assert "is -0.0045 m" in run(sys.executable, ROOT / ".ci/smoke_test.py", service.url)


def words(output):
    """Return the words and numbers of a command's output, without the rules and padding of its tables."""
    return " ".join(re.findall(r"-?\w[\w.+-]*", output))


def test_the_tutorial_shows_what_its_commands_give(run, tmp_path):
    for name, text in zip(("frame.yaml", "study.yaml"), blocks(TUTORIAL, "yaml"), strict=True):
        (tmp_path / name).write_text(text, encoding="utf-8")
    solve, misspell, draw, study = (script.replace("./run", "kingpost") for script in blocks(TUTORIAL, "sh"))
    tables, error, summary = blocks(TUTORIAL, "text")

    assert words(tables) in words(run("bash", "-euc", solve))
    assert words(error) == words(run("bash", "-c", f"exec 2>&1\n{misspell}test $? = 1"))
    run("bash", "-euc", draw)
    shown = ROOT / "docs/images/workshop-frame.svg"
    assert shown.read_bytes() == (tmp_path / "moment.svg").read_bytes(), f"copy {tmp_path}/moment.svg to {shown}"
    assert words(summary) in words(run("bash", "-euc", study))
    assert len((tmp_path / "rows.csv").read_text().splitlines()) == 1 + 11 * 11


def test_the_tutorials_check_by_hand():
    def thrust(model):
        return kingpost.solve(model)["cases"]["roof"]["reactions"]["A"]["fx"]

    w, L, h = 12, 12, 5
    by_hand = w * L**2 / (4 * h * (3 + 2 * h / L))
    model = kingpost.read_model(blocks(TUTORIAL, "yaml")[0].encode()).document
    assert f"= {by_hand:.2f} kN" in (ROOT / TUTORIAL).read_text(encoding="utf-8")
    assert thrust(model) == pytest.approx(by_hand, rel=1e-3)
    model["members"]["BC"]["axially_rigid"] = True
    assert thrust(model) == pytest.approx(by_hand, rel=1e-9)
