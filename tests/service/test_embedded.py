"""`kingpost serve` and `kingpost demo`, as a newcomer meets them."""

import json
import re
import shutil
import signal
import site
import subprocess
import sys
import venv
from contextlib import ExitStack, closing
from importlib import metadata
from pathlib import Path

import psutil
import pytest
from packaging.requirements import Requirement

from tests.harness.api import Api
from tests.harness.models import cantilever, is_cantilever_result, is_tangle_result, tangle
from tests.harness.polling import eventually
from tests.harness.processes import KINGPOST, Process, environment, is_gone, kingpost

ROOT = Path(__file__).parents[2]


@pytest.fixture
def serve(tmp_path):
    with ExitStack() as cleanup:

        def start():
            output = tmp_path / "output"
            output.write_text("")
            command = [*KINGPOST, "serve", "--port", "0", "--data-dir", tmp_path / "my data?"]
            launcher = Process(command, environment(concurrency=1, lease_seconds=2), output)
            cleanup.callback(launcher.kill)
            eventually(lambda: "Ctrl-C" in output.read_text() or not launcher.running)
            assert launcher.running, output.read_text()
            return launcher, cleanup.enter_context(closing(Api(re.search(r"http://\S+", output.read_text())[0])))

        yield start


def test_serve_from_start_to_ctrl_c(serve, tmp_path):
    launcher, api = serve()
    [curl] = re.findall(r"^curl .*", launcher.log_path.read_text(), re.MULTILINE)
    pasted = subprocess.run(curl, shell=True, capture_output=True, check=True)
    assert is_cantilever_result(json.loads(pasted.stdout)["result"])

    example = [sys.executable, ROOT / "examples/webhook_round_trip.py", str(api.base_url)]
    assert "job.succeeded" in subprocess.run(example, capture_output=True, text=True, check=True, timeout=60).stdout

    for options, words in [
        (["--port", api.base_url.port, "--data-dir", tmp_path / "other"], "is in use"),
        (["--port", 0, "--data-dir", tmp_path / "my data?"], "Another Kingpost"),
        (["--port", 0, "--data-dir", tmp_path / "other", "--host", "0.0.0.0"], "without API keys"),
    ]:
        refused = kingpost("serve", *options)
        assert (refused.returncode, refused.stderr.count("\n"), words in refused.stderr) == (1, 1, True), refused.stderr

    for part in psutil.Process(launcher.pid).children():
        part.kill()
    eventually(lambda: api.answers("/readyz"))
    assert is_cantilever_result(api.solve(cantilever())["result"])
    for process in launcher.descendants("kingpost_worker.pool"):
        process.kill()
    assert is_tangle_result(api.solve(tangle(800))["result"])

    family = launcher.descendants()
    launcher.signal_all(signal.SIGINT)
    assert launcher.wait() == 0
    eventually(lambda: all(map(is_gone, family)))


@pytest.mark.skipif(not psutil.LINUX, reason="only Linux lets a child ask to die with its parent")
def test_kill_9_of_the_whole_stack_leaves_no_process_and_loses_no_job(serve, receiver):
    launcher, api = serve()
    jobs = [api.submit(tangle(800), webhook=receiver.hook("/")) for _ in range(2)]
    api.running(jobs[0])
    family = launcher.descendants()
    launcher.signal(signal.SIGKILL)
    eventually(lambda: all(map(is_gone, family)))

    launcher, api = serve()
    assert all(is_tangle_result(api.ended(job_id)["result"]) for job_id in jobs)
    assert {call.event["data"]["id"] for call in receiver.received("/", 2)} == set(jobs)
    family = launcher.descendants()
    launcher.signal(signal.SIGTERM)
    assert launcher.wait() == 0
    eventually(lambda: all(map(is_gone, family)))


def test_serve_gives_up_on_solvers_that_die_as_they_start_whatever_is_logged(tmp_path):
    (tmp_path / "celery.py").write_text("raise ImportError('a broken installation')")
    env = environment(log_level="error") | {"PYTHONPATH": str(tmp_path)}
    failed = kingpost("serve", "--port", 0, "--data-dir", tmp_path / "data", env=env)
    assert (failed.returncode, "solvers keep dying as they start" in failed.stderr) == (1, True), failed.stderr
    assert "a broken installation" in (tmp_path / "data/kingpost.log").read_text()


def declared_dependencies(name, extras=()):
    for requirement in map(Requirement, metadata.requires(name) or ()):
        if not requirement.marker or any(requirement.marker.evaluate({"extra": extra}) for extra in ("", *extras)):
            yield requirement.name
            yield from declared_dependencies(requirement.name, requirement.extras)


def top_level_names(distributions):
    return {file.parts[0] for name in set(distributions) for file in metadata.files(name)} - {"..", "__pycache__"}


def test_the_demo_runs_from_a_built_wheel(tmp_path):
    """The wheel is built from the source distribution, and installed beside only the dependencies that it declares."""

    def run(*command, cwd=tmp_path):
        return subprocess.run(command, cwd=cwd, env=environment(), capture_output=True, text=True, check=True).stdout

    run(sys.executable, "-m", "hatchling", "build", "-t", "sdist", "-d", tmp_path, cwd=ROOT)
    shutil.unpack_archive(next(tmp_path.glob("*.tar.gz")), tmp_path / "source", filter="data")
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=next(tmp_path.glob("source/*")))
    shutil.rmtree(tmp_path / "source")
    venv.create(tmp_path / "venv", symlinks=True)
    [packages], python = tmp_path.glob("venv/lib/*/site-packages"), tmp_path / "venv/bin/python"
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), packages, "zip")
    for name in top_level_names(declared_dependencies("kingpost")):
        (packages / name).symlink_to(Path(site.getsitepackages()[0]) / name)
    assert run(python, "-c", "import kingpost_migrations as m; print(m.__file__)").startswith(str(packages))
    output = run(python, "-m", "kingpost", "demo")
    assert all(words in output for words in ("succeeded", "Displacements", "Member end forces", "Reactions"))
