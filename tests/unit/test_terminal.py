"""Tables and the progress bar as a terminal, or a pipe, receives them."""

import os
import pty
import re
import subprocess
import sys

import pytest

from kingpost.terminal.printing import print_blocks
from kingpost.terminal.progress import Progress
from kingpost_schemas.result_tables import simple_table

HEADER = ["[b]id", "v [kN]", "note", "n"]
ROWS = [("柱柱", 1.5, "[red]x[/red] :smile:", 1), ("e\u0301\x1b[2J", -1234.5678, "[/]", None)]
LINES = [
    ":smile: [i]",
    "  [b]id       v [kN]  note                  n",
    "  -------------------------------------------",
    "  柱柱           1.5  [red]x[/red] :smile:  1",
    "  e\u0301\\x1b[2J  -1234.57  [/]",
]


@pytest.fixture
def terminal(monkeypatch):
    """The reading and the writing end of a terminal."""
    monkeypatch.setenv("TERM", "xterm")
    screen, line = pty.openpty()
    with os.fdopen(screen, "rb", 0) as seen, os.fdopen(line, "w", encoding="utf-8") as written:
        yield seen, written


def read_until(seen, wanted):
    shown = b""
    while wanted not in shown:
        shown += seen.read(1000)
    return shown


@pytest.mark.parametrize("repeats", [1, 1000], ids=["short", "long"])
def test_piped_tables_line_up_whole_and_keep_text_as_text(capsys, monkeypatch, repeats):
    monkeypatch.setenv("COLUMNS", "10")
    monkeypatch.setenv("FORCE_COLOR", "1")
    print_blocks([simple_table(":smile: [i]", HEADER, ROWS * repeats)])
    assert capsys.readouterr().out.splitlines() == LINES[:3] + LINES[3:] * repeats


def test_a_terminal_gets_the_same_table_with_a_bold_header(terminal, monkeypatch):
    seen, written = terminal
    monkeypatch.setattr(sys, "stdout", written)
    print_blocks([simple_table(":smile: [i]", HEADER, ROWS)])
    shown = read_until(seen, b"[/]\r\n").decode()
    assert "\x1b[1m[b]id" in shown
    assert re.sub("\x1b\\[[01]m", "", shown).splitlines() == LINES


def test_a_progress_bar_shows_on_a_terminal_and_is_cleared(terminal, monkeypatch):
    seen, written = terminal
    monkeypatch.setattr(sys, "stderr", written)
    with Progress("Queued") as bar:
        bar.follow({"progress": {"done": 250, "total": 1000, "seconds_left": 3.2}})
        assert ("━" * 6).encode() in read_until(seen, b"250 of 1,000, 3 s left")
    print("done", file=written, flush=True)
    assert read_until(seen, b"done\r\n").endswith(b"\x1b[2Kdone\r\n")


def test_printing_a_result_needs_no_engine():
    script = "import sys, kingpost.terminal.results; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not set(loaded) & {"kingpost_engine", "numpy"}
