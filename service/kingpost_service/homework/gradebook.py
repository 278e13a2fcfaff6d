"""A problem's grades as CSV, a row a student."""

import csv
import io
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, Final, Literal

import orjson

from kingpost_engine.formats.formula_escaping import as_text
from kingpost_store.submissions import Attempt

Counting = Literal["best", "latest"]

_COLUMNS = ["student", "name", "status", "score", "points", "max_points", "attempts", "version", "submitted_at", "note"]
_TOTALS: Final = ("score", "points", "max_points")


def gradebook(attempts: Sequence[Attempt], questions: Sequence[str], counting: Counting) -> bytes:
    """Write the gradebook from attempts that are oldest first. Its byte-order mark makes Excel read it as UTF-8."""
    by_student: dict[str, list[Attempt]] = defaultdict(list)
    asked = dict.fromkeys(questions)  # then those that only earlier versions asked
    for attempt in attempts:
        by_student[attempt.student].append(attempt)
        if attempt.grade:
            asked |= dict.fromkeys(attempt.grade["questions"])
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*_COLUMNS, *(as_text(f"{name} points") for name in asked)])
    for _, own in sorted(by_student.items()):
        row, marks = _row(own, counting)
        cells = [as_text(cell) if isinstance(cell, str) else cell for cell in map(row.get, _COLUMNS)]
        writer.writerow([*cells, *map(marks.get, asked)])
    return text.getvalue().encode("utf-8-sig")


def _row(attempts: list[Attempt], counting: Counting) -> tuple[dict[str, Any], dict[str, float]]:
    graded = [(attempt.work, attempt.grade) for attempt in attempts if attempt.grade and attempt.grade["gradable"]]
    names = [name for attempt in attempts if isinstance(name := orjson.loads(attempt.work.metadata).get("name"), str)]
    status, note = _state(attempts)
    row: dict[str, Any] = {"student": orjson.loads(attempts[0].work.details)["student"], "attempts": len(graded)}
    row |= {"name": names[-1] if names else "", "status": status, "note": note}
    if not graded:
        return row, {}
    work, grade = graded[-1] if counting == "latest" else max(graded, key=lambda pair: pair[1]["score"])
    row |= {key: round(grade[key], 6) for key in _TOTALS}
    row["version"] = orjson.loads(work.details)["version"]
    row["submitted_at"] = work.created_at.isoformat(timespec="seconds")
    return row, {name: round(mark["points"], 6) for name, mark in grade["questions"].items()}


def _state(attempts: list[Attempt]) -> tuple[str, str]:
    """Return a row's status and note. Any status but "graded" means that the row lacks something the student sent."""
    last = attempts[-1]
    if any(attempt.work.finished_at is None for attempt in attempts):
        return "pending", ""
    if last.grade is None:
        return "failed", f"{last.work.id} could not be graded ({last.work.error_code}); submit it again"
    if not last.grade["gradable"]:
        return "unreadable", "; ".join(fault["detail"] for fault in last.grade["format_errors"])
    return "graded", ""
