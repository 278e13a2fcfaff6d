"""A program written against the release still runs. This test lives here so as to share the running service."""

import subprocess
import sys
from pathlib import Path

from tests.harness.processes import environment

PROGRAM = Path(__file__).parents[1] / "compatibility/released_program.py"


def test_the_released_program_runs_unedited(service):
    command = [sys.executable, "-P", PROGRAM, service.url]
    ran = subprocess.run(command, env=environment(), capture_output=True, text=True, timeout=300)
    assert (ran.returncode, ran.stdout) == (0, "Every call worked.\n"), ran.stderr
