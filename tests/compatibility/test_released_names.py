"""The released settings, commands, error codes and metrics, saved in released/names.json, all still exist."""

import ast
import json
from pathlib import Path
from types import SimpleNamespace

import pytest
from prometheus_client import generate_latest

import kingpost
from kingpost_service.monitoring.metrics import metric_families
from kingpost_store.queue_stats import QueueStats
from tests.compatibility import names

ROOT = Path(__file__).parents[2]
RELEASED = json.loads(Path(__file__).with_name("released").joinpath("names.json").read_bytes())


def released_part(today, kind):
    return {name: today[name] for name in RELEASED[kind] if name in today}


def test_the_public_python_names():
    assert set(RELEASED["python"]) <= set(kingpost.__all__)


def test_settings_keep_their_names_and_defaults():
    assert released_part(names.settings(), "settings") == RELEASED["settings"]


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_a_command_takes_all_that_it_took_and_requires_no_more(command):
    then, now = RELEASED["commands"][command], names.commands()[command]
    for flag, old in then.items():
        assert now[flag]["takes_value"] == old["takes_value"], flag
        if now[flag]["choices"]:
            assert old["choices"], flag
            assert set(old["choices"]) <= set(now[flag]["choices"]), flag
    for flag, new in now.items():
        assert not new["required"] or then[flag]["required"], flag


def test_errors_keep_their_codes_and_statuses():
    assert released_part(names.error_classes(), "error_classes") == RELEASED["error_classes"]


def test_the_codes_that_have_no_class_are_still_in_the_source():
    """tests/service and tests/users provoke them; here a rename is caught without a server."""
    files = [path for folder in ("client", "service", "store", "worker") for path in (ROOT / folder).rglob("*.py")]
    nodes = [node for path in files for node in ast.walk(ast.parse(path.read_bytes()))]
    assert set(RELEASED["other_error_codes"]) <= {node.value for node in nodes if isinstance(node, ast.Constant)}


def test_metrics_keep_their_names_types_and_labels():
    one = {"small": 1, "large": 1}
    counters = {("finished", "job", "succeeded", ""): 1, ("delivery", "delivered"): 1}
    families = metric_families(QueueStats(one, one, one, 1), one, counters)
    text = generate_latest(SimpleNamespace(collect=lambda: families)).decode()
    assert released_part(names.metrics(text), "metrics") == RELEASED["metrics"]
