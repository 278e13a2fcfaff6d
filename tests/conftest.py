"""How a run is shared among processes, and what it says at its end."""

import os
import signal

import pytest

from tests.harness import servers

# The processes of a run already fill the cores, and idle BLAS threads spin.
os.environ.setdefault("OMP_NUM_THREADS", "1")


def pytest_configure():
    """A run that is cut short, as by CI's timeout, still stops its servers."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share servers stay in one process, and go first since they take longest."""
    for item in items:
        if item.path.parent.name == "users":
            item.add_marker(pytest.mark.xdist_group("users"))
        elif item.path.parent.name == "service":
            database = item.callspec.params.get("new_database_url") if hasattr(item, "callspec") else None
            item.add_marker(pytest.mark.xdist_group(database or item.path.stem))
    items.sort(key=lambda item: not item.get_closest_marker("xdist_group"))


def pytest_terminal_summary(terminalreporter):
    """Say how the servers ran, if any test needed them."""
    reports = [report for outcome in ("passed", "failed", "error") for report in terminalreporter.getreports(outcome)]
    if not any(report.nodeid.startswith(("tests/service/", "tests/users/")) for report in reports):
        return
    where = {"docker": "in containers, by testcontainers", "local": "as local processes, without Docker"}
    terminalreporter.write_line(f"Test servers (PostgreSQL and Redis) run {where[servers.route()]}.")
