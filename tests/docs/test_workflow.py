"""The GitHub workflow, checked as far as it can be without GitHub."""

import re
import subprocess
import sys
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
WORKFLOW = ROOT / ".github/workflows/ci.yml"


def test_it_fits_the_schema():
    validate = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.github-workflows"]
    subprocess.run([*validate, WORKFLOW], check=True)


def test_its_commands_parse_and_its_scripts_exist():
    jobs = yaml.safe_load(WORKFLOW.read_text())["jobs"].values()
    commands = "\n".join(step.get("run", "") for job in jobs for step in job["steps"])
    subprocess.run(["bash", "-n"], input=commands, text=True, check=True)
    scripts = re.findall(r"\.ci/\S+", commands)
    assert ".ci/run" in scripts
    assert [script for script in scripts if not (ROOT / script).is_file()] == []
