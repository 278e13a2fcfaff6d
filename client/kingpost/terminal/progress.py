"""A progress bar on standard error, for work that takes long."""

import sys
import threading
import time
from collections.abc import Mapping
from typing import Any, Self

_DELAY_SECONDS = 0.5


class Progress:
    """Shows a bar inside a `with` block, and clears it afterwards.

    Nothing is shown, and Rich is not loaded, for quick work, if `hidden`, or where standard error is not a terminal.
    """

    def __init__(self, label: str, *, hidden: bool = False) -> None:
        self._state: dict[str, Any] = {"description": label, "total": None}
        self._started, self._finished = time.monotonic(), threading.Event()
        self._is_shown = sys.stderr.isatty() and not hidden
        self._thread = threading.Thread(target=self._show, daemon=True)

    def __enter__(self) -> Self:
        if self._is_shown:
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._finished.set()
        if self._is_shown:
            self._thread.join()

    def follow(self, work: Mapping[str, Any]) -> None:
        """Show a job's status, or how far a study is."""
        if counts := work.get("progress"):
            self.count(counts["done"], counts["total"], counts["seconds_left"])
        else:
            self._state = {"description": work["status"].capitalize(), "total": None}

    def count(self, done: int, total: int, seconds_left: float | None = None) -> None:
        """Show how many of the items are done."""
        left = f", {seconds_left:.0f} s left" if seconds_left else ""
        self._state = {"description": f"{done:,} of {total:,}{left}", "completed": done, "total": total}

    def _show(self) -> None:
        if self._finished.wait(_DELAY_SECONDS):
            return
        from rich import console, progress

        columns = progress.BarColumn(24), "{task.description} ({task.fields[seconds]:.0f} s)"
        screen = console.Console(file=sys.stderr)
        with progress.Progress(*columns, console=screen, transient=True, redirect_stdout=False) as display:
            task = display.add_task(seconds=_DELAY_SECONDS, **self._state)
            while not self._finished.wait(0.1):
                display.update(task, seconds=time.monotonic() - self._started, **self._state)
