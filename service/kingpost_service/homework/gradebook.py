"""A problem's grades as CSV, a row a student."""

import csv
import io
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, Literal

import orjson

from kingpost_engine.formats.formula_escaping import as_text
from kingpost_schemas.grading import Grade
from kingpost_store.students import Attempt

Counting = Literal["best", "latest"]

_COLUMNS = ["student", "name", "status", "score", "points", "max_points", "attempts", "version", "submitted_at", "note"]


def gradebook(attempts: Sequence[Attempt], questions: Sequence[str], counting: Counting) -> bytes:
    """`attempts` are oldest first. The byte-order mark makes Excel read names as UTF-8."""
    by_student: dict[str, list[Attempt]] = defaultdict(list)
    for attempt in attempts:
        by_student[attempt.student].append(attempt)
    asked = dict.fromkeys([*questions, *(name for a in attempts if a.grade for name in a.grade["questions"])])
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*_COLUMNS, *(as_text(f"{name} points") for name in asked)])
    for _, own in sorted(by_student.items()):
        row, marks = _row(own, counting)
        cells = [as_text(cell) if isinstance(cell := row.get(column), str) else cell for column in _COLUMNS]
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
    row |= {key: round(value, 6) for key, value in _totals(grade).items()}
    row |= {
        "version": orjson.loads(work.details)["version"],
        "submitted_at": work.created_at.isoformat(timespec="seconds"),
    }
    return row, {name: round(mark["points"], 6) for name, mark in grade["questions"].items()}


def _totals(grade: Grade) -> dict[str, float]:
    return {"score": grade["score"], "points": grade["points"], "max_points": grade["max_points"]}


def _state(attempts: list[Attempt]) -> tuple[str, str]:
    """Anything but "graded" means that the row does not yet reflect all that the student sent."""
    last = attempts[-1]
    if any(attempt.work.finished_at is None for attempt in attempts):
        return "pending", ""
    if last.grade is None:
        return "failed", f"{last.work.id} could not be graded ({last.work.error_code}); submit it again"
    if not last.grade["gradable"]:
        return "unreadable", "; ".join(fault["detail"] for fault in last.grade["format_errors"])
    return "graded", ""
