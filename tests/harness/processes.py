"""Kingpost's own commands as child processes."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil

from tests.harness.polling import PATIENCE, eventually

KINGPOST = (sys.executable, "-m", "kingpost")


def environment(**settings):
    """This process's environment, with no Kingpost settings but these."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("KINGPOST_")}
    inherited.pop("PYTHONDONTWRITEBYTECODE", None)  # dozens of processes would each compile the project
    return inherited | {f"KINGPOST_{name.upper()}": str(value) for name, value in settings.items()}


def kingpost(*arguments, env=None, **options):
    """Runs a command to its end."""
    command = [*KINGPOST, *map(str, arguments)]
    return subprocess.run(command, env=env or environment(), capture_output=True, text=True, timeout=120, **options)


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Process:
    """A long-running command in its own session, with its output in a file."""

    def __init__(self, command, env, log_path, **options):
        self.log_path = log_path
        with log_path.open("a") as log:
            self._popen = subprocess.Popen(command, env=env, stdout=log, stderr=log, start_new_session=True, **options)
        self.pid = self._popen.pid
        self._handle = psutil.Process(self.pid)

    @property
    def running(self):
        return self._popen.poll() is None

    def descendants(self, *words):
        """Those whose command line has all of `words`."""
        found = []
        with suppress(psutil.NoSuchProcess):
            for process in self._handle.children(recursive=True):
                with suppress(psutil.NoSuchProcess):
                    if set(words) <= set(process.cmdline()) and not is_gone(process):
                        found.append(process)
        return found

    def solvers(self, lane):
        """The children of a lane's Celery worker, which share its command line."""
        pool = self.descendants("kingpost_worker.pool", lane)
        pids, found = {process.pid for process in pool}, []
        for process in pool:
            with suppress(psutil.NoSuchProcess):
                found += [process] if process.ppid() in pids else []
        return found

    def signal(self, number):
        self._popen.send_signal(number)

    def signal_all(self, number):
        os.killpg(self.pid, number)

    def wait(self):
        return self._popen.wait(PATIENCE)

    def kill(self):
        """SIGKILL for it and all that it started."""
        family = self.descendants()
        self._popen.kill()
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGKILL)
        self.wait()
        eventually(lambda: all(map(is_gone, family)))
