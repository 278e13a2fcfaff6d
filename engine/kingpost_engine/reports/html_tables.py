"""The report's tables, made from the documents' own keys so that no input or result is passed over."""

import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from kingpost_engine.markup import Html, figure, tag

MOST_ROWS = 200
_LONGEST_CELL = 400


def as_written(value: Any) -> str:
    """A part of a document, on one line."""
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {_nested(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_nested, value))
    if isinstance(value, float):
        return f"{value:.12g}"
    return value if isinstance(value, str) else json.dumps(value, default=str)


def _nested(value: Any) -> str:
    return f"({as_written(value)})" if isinstance(value, Mapping | list | tuple) else as_written(value)


def flattened(record: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key} ")
        else:
            yield prefix + key, value


def table(
    title: str,
    first: str,
    rows: Mapping[str, Mapping[str, Any]] | Sequence[tuple[str, Mapping[str, Any]]],
    round_off: Mapping[str, float] | None = None,
) -> Html:
    """Named rows, with a column for each key that any has.

    With `round_off` the numbers are results, shown to five figures, and as zero up to the size given for their
    column's last word.
    """
    shown = list(islice(rows.items() if isinstance(rows, Mapping) else rows, MOST_ROWS))
    columns = list(dict.fromkeys(key for _, row in shown for key in row))
    if not columns:
        return Html()

    def cell(column: str, value: Any) -> Html:
        if round_off is not None and isinstance(value, int | float):
            is_zero = abs(value) <= round_off.get(column.rpartition(" ")[2], 0)
            return tag("td", "0" if is_zero else figure(value), class_="number")
        text = "" if value is None else as_written(value)
        return tag("td", text if len(text) <= _LONGEST_CELL else text[:_LONGEST_CELL] + "…")

    def head(column: str) -> Html:
        is_number = round_off is not None and any(isinstance(row.get(column), int | float) for _, row in shown)
        return tag("th", column, class_="number" * is_number)

    body = [tag("tr", tag("td", name), *(cell(column, row.get(column)) for column in columns)) for name, row in shown]
    whole = tag("table", tag("thead", tag("tr", tag("th", first), *map(head, columns))), tag("tbody", *body))
    cut = f"The first {len(shown):,} of {len(rows):,} rows; the JSON has them all."
    return tag(
        "div",
        tag("h3", title),
        tag("p", cut, class_="note") if len(rows) > len(shown) else "",
        whole,
        class_="table" + " long" * (len(shown) > 16),
    )
