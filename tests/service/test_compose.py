"""The Compose file and the Dockerfile, checked as far as they can be without building an image."""

import os
import re
import subprocess
import sys
import tomllib
from contextlib import ExitStack, closing
from pathlib import Path

import yaml

from tests.harness.api import Api
from tests.harness.models import cantilever, is_cantilever_result
from tests.harness.polling import eventually, free_port
from tests.harness.processes import Process, environment
from tests.harness.servers import POSTGRES_IMAGE, REDIS_IMAGE, Redis

ROOT = Path(__file__).parents[2]
TEXT = (ROOT / "docker-compose.yml").read_text()


def test_the_file_is_whole_and_holds_no_secret():
    validate = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    subprocess.run([*validate, ROOT / "docker-compose.yml"], check=True)
    compose = yaml.safe_load(TEXT)
    services = compose["services"]
    assert [services[name]["image"] for name in ("postgres", "redis")] == [POSTGRES_IMAGE, REDIS_IMAGE]
    for name, service in services.items():
        assert ("healthcheck" in service and "restart" in service) or name == "migrate"
        assert "container_name" not in service, "a named container cannot be scaled"
        assert "ports" not in service or name == "api"
        for other, need in service.get("depends_on", {}).items():
            assert ("healthcheck" in services[other]) == (need["condition"] == "service_healthy")
    mounted = {volume.partition(":")[0] for name in ("postgres", "redis") for volume in services[name]["volumes"]}
    assert mounted == set(compose["volumes"])
    for name in ("api", "worker"):
        assert services[name]["depends_on"]["migrate"] == {"condition": "service_completed_successfully"}
    secret_lines = [line for line in TEXT.splitlines() if re.search(r"PASSWORD|_AUTH|requirepass|://\S*@", line)]
    assert len(secret_lines) == 5
    assert all(re.search(r"\$\{\w+:\?", line) for line in secret_lines), "a password must be required, with no default"


def test_the_image_has_every_package_and_is_not_root():
    dockerfile, project = (ROOT / "Dockerfile").read_text(), tomllib.loads((ROOT / "pyproject.toml").read_text())
    copied = {source for line in re.findall(r"^COPY (.+) \S+$", dockerfile, re.MULTILINE) for source in line.split()}
    roots = {package.partition("/")[0] for package in project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]}
    assert copied == roots | {"pyproject.toml", "README.md", "requirements.txt"}
    assert int(re.findall(r"^USER (.+)", dockerfile, re.MULTILINE)[-1]) > 0


def test_its_commands_and_environment_run_as_plain_processes(tmp_path, postgres):
    """Only passwords, host names and ports are replaced; the API listens on loopback."""
    passwords, port = {"POSTGRES_PASSWORD": postgres.password, "REDIS_PASSWORD": "chosen"}, str(free_port())
    text = re.sub(r"\$\{(\w+):\?[^}]*}", lambda match: passwords[match[1]], TEXT)
    services = yaml.safe_load(text)["services"]
    postgres.execute(f"CREATE DATABASE {services['postgres']['environment']['POSTGRES_DB']}")
    with ExitStack() as cleanup:
        redis = cleanup.enter_context(closing(Redis(services["redis"]["command"][1:])))
        for old, new in [
            ("@postgres:5432", f"@{postgres.host}:{postgres.port}"),
            ("@redis:6379", f"@{redis.host}:{redis.port}"),
            ("0.0.0.0", "127.0.0.1"),
        ]:
            text = text.replace(old, new)
        services = yaml.safe_load(re.sub(r'(?<=[":])8000(?=["/])', port, text))["services"]

        def env(name):
            path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
            return environment(concurrency=1) | services[name]["environment"] | {"PATH": path}

        def run(name, command):
            return subprocess.run(command, env=env(name), capture_output=True, text=True, timeout=60)

        def healthy(name):
            return run(name, services[name]["healthcheck"]["test"][1:]).returncode == 0

        assert "kingpost migrate" in run("worker", services["worker"]["command"]).stderr
        assert run("migrate", services["migrate"]["command"]).returncode == 0
        key = run("api", ["kingpost", "keys", "create"]).stdout.strip()
        assert not healthy("api")
        for name in ("api", "worker", "worker"):
            cleanup.callback(Process(services[name]["command"], env(name), tmp_path / f"{name}.log").kill)
        api = cleanup.enter_context(closing(Api(f"http://127.0.0.1:{port}", key)))
        eventually(lambda: api.answers("/readyz"))
        assert healthy("api")
        assert healthy("worker")
        assert is_cantilever_result(api.solve(cantilever())["result"])
