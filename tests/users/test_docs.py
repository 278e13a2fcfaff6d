"""The docs' examples, run as a reader would run them."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.harness.processes import environment

ROOT = Path(__file__).parents[2]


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
