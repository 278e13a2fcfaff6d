"""What users touch: the client, the command line, uploads and the page, all against one real service."""

import pytest

import kingpost
from kingpost.cli import main
from tests.harness.deployment import Deployment


@pytest.fixture(scope="package")
def service(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("users")) as deployment:
        yield deployment.start()


@pytest.fixture(scope="package")
def idle(tmp_path_factory):
    """A service that needs a key, and has little memory and no worker: its jobs stay queued."""
    with Deployment(tmp_path_factory.mktemp("idle"), max_job_memory_mb=64) as deployment:
        deployment.key = deployment.new_key("acme")
        yield deployment.start(worker=False)


@pytest.fixture
def api(service):
    return service.api


@pytest.fixture
def client(service):
    with kingpost.Client(service.url, "") as opened:
        yield opened


@pytest.fixture
def command(service, tmp_path, monkeypatch, capsys):
    """Runs `kingpost` in an empty folder, and gives its exit status, output and error output."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("KINGPOST_URL", service.url)
    monkeypatch.delenv("KINGPOST_API_KEY", raising=False)
    return lambda *arguments: (main([str(argument) for argument in arguments]), *capsys.readouterr())
