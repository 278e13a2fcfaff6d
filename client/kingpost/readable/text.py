"""Numbers, headings and small tables."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from kingpost.grid import grid, printable

Values = Mapping[str, Any]

# A value this far below the largest of its kind in its table is rounding error, and is shown as 0.
_NOISE = 1e-11


def number(value: float | None, scale: float = 0) -> str:
    return "" if value is None else "0" if abs(value) <= _NOISE * scale else f"{value:.6g}"


def heading(text: str, rule: str) -> str:
    return f"{printable(text)}\n{rule * min(len(text), 100)}"


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]], labels: int = 1) -> str:
    """Nothing, without rows. Each column of numbers is taken to be of one kind."""
    if not (listed := list(rows)):
        return ""
    scales = [max(abs(v) if isinstance(v, float) else 0 for v in column) for column in zip(*listed, strict=True)]
    cells = [
        [
            number(v, scale) if v is None or isinstance(v, float) else str(v)
            for v, scale in zip(row, scales, strict=True)
        ]
        for row in listed
    ]
    return f"{printable(title)}\n{grid(header, cells, labels)}"
