"""A line on the terminal that shows how long work is going."""

import os
import sys
import threading
import time
from collections.abc import Mapping
from typing import Any, Self

_PATIENCE_SECONDS = 0.5
_BAR_WIDTH = 24


class Progress:
    """Shows nothing for quick work, or where standard error is not a terminal. Leaving it clears the line."""

    def __init__(self, label: str) -> None:
        self._text, self._started = label, time.monotonic()
        self._finished = threading.Event()
        self._painter = threading.Thread(target=self._paint, daemon=True)

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            self._painter.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._finished.set()
        if self._painter.is_alive():
            self._painter.join()

    def follow(self, work: Mapping[str, Any]) -> None:
        """Shows a job's status, or how far a study is."""
        if counts := work.get("progress"):
            self.count(counts["done"], counts["total"], counts["seconds_left"])
        else:
            self._text = work["status"].capitalize()

    def count(self, done: int, total: int, seconds_left: float | None = None) -> None:
        bar = ("#" * (_BAR_WIDTH * done // max(total, 1))).ljust(_BAR_WIDTH, ".")
        self._text = f"[{bar}] {done:,} of {total:,}" + (f", {seconds_left:.0f} s left" if seconds_left else "")

    def _paint(self) -> None:
        if self._finished.wait(_PATIENCE_SECONDS):
            return
        while True:
            columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            line = f"{self._text} ({time.monotonic() - self._started:.0f} s)"
            print(f"\r{line[: columns - 1]}\x1b[K", end="", file=sys.stderr, flush=True)
            if self._finished.wait(0.2):
                break
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)
