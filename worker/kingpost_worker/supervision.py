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

RESTARTING = "a part died and will be restarted"
_TETHER = (sys.executable, "-I", "-S", str(Path(__file__).with_name("tether.py")))
_STEADY_AFTER_SECONDS = 5.0
_LONGEST_PAUSE_SECONDS = 4.0
logger = logging.getLogger(__name__)


def python_module(module: str, *arguments: str) -> list[str]:
    """A command for one of our own modules. `-P` keeps files in the current folder from shadowing them."""
    return [sys.executable, "-P", "-m", module, *arguments]


class Supervised:
    """One child. Use it from the main thread only: Linux ties the child's life to the thread that started it."""

    def __init__(self, name: str, command: Sequence[str], **popen_options: Any) -> None:
        self.name = name
        self._command, self._options = command, popen_options
        self._pause = 0.0
        self._session_ended = False
        self._restart_at: float | None = None
        self._start()

    @property
    def running(self) -> bool:
        return self._process.poll() is None

    def keep_alive(self) -> None:
        """Restarts the child if it has died: at once, or after a growing pause if it keeps dying young."""
        if self.running:
            return
        if self._restart_at is None:
            fields = {"part": self.name, "exit_status": self._process.returncode}
            logger.warning(RESTARTING, extra=fields)
            steady = time.monotonic() - self._started_at > _STEADY_AFTER_SECONDS
            self._pause = 0.0 if steady else min(2 * self._pause + 0.1, _LONGEST_PAUSE_SECONDS)
            self._restart_at = time.monotonic() + self._pause
            self.kill()
        if time.monotonic() >= self._restart_at:
            self._start()

    def terminate(self) -> None:
        self._process.terminate()

    def kill(self) -> None:
        """Kills the child, and what is left of its session if it has its own."""
        if self._options.get("start_new_session") and not self._session_ended:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._session_ended = True
        self._process.kill()
        self._process.wait()

    def _start(self) -> None:
        command = [*_TETHER, str(os.getpid()), *self._command]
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
