"""Errors and warnings as lines of text."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any

from kingpost.terminal.printing import printable

_ALWAYS_LISTED = ("invalid_model", "invalid_study", "invalid_problem")


def format_error(error: Mapping[str, Any]) -> str:
    """Return an error's sentence, or a list of its faults where the sentence only repeats the first."""
    faults = error.get("errors") or []
    is_list = len(faults) > 1 or (faults and error["code"] in _ALWAYS_LISTED)
    if not is_list or faults[0]["detail"] not in error["detail"]:
        return f"error: {printable(error['detail'])}"
    subject = error["code"].removeprefix("invalid_") if error["code"].startswith("invalid_") else "model"
    count = "1 fault" if len(faults) == 1 else f"{len(faults)} faults"
    lines = (printable("  " + ": ".join(filter(None, (fault["pointer"], fault["detail"])))) for fault in faults)
    return "\n".join([f"error: the {subject} has {count}.", *lines])


def format_warnings(warnings: Iterable[Mapping[str, Any]]) -> list[str]:
    """Return a line for each warning."""
    return [printable(f"warning: {warning['detail']}") for warning in warnings]


def warn(warnings: Iterable[Mapping[str, Any]]) -> None:
    """Print warnings on standard error."""
    for line in format_warnings(warnings):
        print(line, file=sys.stderr)
