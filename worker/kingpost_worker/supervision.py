"""Child processes that are restarted when they die, and that do not outlive their parent."""

import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

# The exit status of a process that gives up because its own children keep dying as they start.
CHILDREN_KEEP_DYING = 70
_DIE_WITH_PARENT = (sys.executable, "-I", "-S", str(Path(__file__).with_name("die_with_parent.py")))
_STEADY_AFTER_SECONDS = 5.0
_RESTART_PAUSES = (0.0, 0.1, 0.3, 0.7, 1.5, 3.1, 4.0)  # in seconds, by the number of failed starts in a row
logger = logging.getLogger(__name__)


def python_module(module: str, *arguments: str) -> list[str]:
    """Return the command that runs one of our modules. `-P` keeps files in the current folder from shadowing it."""
    return [sys.executable, "-P", "-m", module, *arguments]


class Supervised:
    """A child process. Use it from the main thread only: Linux ties the child's life to the thread that started it."""

    def __init__(self, name: str, command: Sequence[str], **popen_options: Any) -> None:
        self.name = name
        self._command, self._options = command, popen_options
        self.failed_starts = 0
        self._session_ended = False
        self._restart_at: float | None = None
        self._start()

    @property
    def exit_status(self) -> int | None:
        """The child's exit status, or None while it runs."""
        return self._process.poll()

    @property
    def running(self) -> bool:
        """Whether the child is still running."""
        return self.exit_status is None

    def keep_alive(self) -> None:
        """Restart the child if it has died: at once, or after a growing pause if it keeps dying as it starts."""
        if self.running:
            return
        if self._restart_at is None:
            fields = {"part": self.name, "exit_status": self.exit_status}
            logger.warning("a part died and will be restarted", extra=fields)
            steady = time.monotonic() - self._started_at > _STEADY_AFTER_SECONDS
            self.failed_starts = 0 if steady else self.failed_starts + 1
            self._restart_at = time.monotonic() + _RESTART_PAUSES[min(self.failed_starts, len(_RESTART_PAUSES) - 1)]
            self.kill()
        if time.monotonic() >= self._restart_at:
            self._start()

    def terminate(self) -> None:
        """Ask the child to stop, with SIGTERM."""
        self._process.terminate()

    def kill(self) -> None:
        """Kill the child, and what is left of its session if it has its own."""
        if self._options.get("start_new_session") and not self._session_ended:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._session_ended = True
        self._process.kill()
        self._process.wait()

    def _start(self) -> None:
        command = [*_DIE_WITH_PARENT, str(os.getpid()), *self._command]
        self._process = subprocess.Popen(command, stdin=subprocess.DEVNULL, **self._options)
        self._started_at, self._restart_at, self._session_ended = time.monotonic(), None, False


class StopSignals:
    """Counts requests to stop. By convention the first asks for a drain, and the second ends it."""

    def __init__(self) -> None:
        self.count = 0
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # respects nohup
                signal.signal(number, self._note)

    def _note(self, _number: int, _frame: object) -> None:
        self.count += 1
