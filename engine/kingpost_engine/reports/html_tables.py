"""The report's tables as HTML: those of the result, and those that repeat the model's input."""

import json
from collections.abc import Mapping
from itertools import islice
from typing import Any

from kingpost_engine.markup import Html, number_text, tag
from kingpost_schemas.result_tables import BRIEF_ROWS, Column, Table, with_unit

_LONGEST_CELL = 400
_ROWS_SIDE_BY_SIDE = 16


def html_table(table: Table) -> Html:
    """Return a table under its title, with numbers to five figures and a note if rows were left off."""
    classes = ["number" if column.dimension else "" for column in table.columns]

    def row(name: str, cells: Any) -> Html:
        return tag("tr", *(tag(name, _text(cell), class_=class_) for cell, class_ in zip(cells, classes, strict=True)))

    head = tag("thead", row("th", [with_unit(column.name, column.unit) for column in table.columns]))
    parts = [tag("h3", table.title), tag("table", head, tag("tbody", *(row("td", cells) for cells in table.rows)))]
    if (shown := len(table.rows)) < table.row_count:
        note = f"The first {shown:,} of {table.row_count:,} rows; the JSON has them all."
        parts.insert(1, tag("p", note, class_="note"))
    return tag("div", *parts, class_="table long" if shown > _ROWS_SIDE_BY_SIDE else "table")


def input_table(title: str, label: str, records: Mapping[Any, Mapping[str, Any]]) -> Html:
    """Return a table of records as they were written, with a column for each key that any has, if there are any."""
    shown = dict(islice(records.items(), BRIEF_ROWS))
    if not (keys := list(dict.fromkeys(key for record in shown.values() for key in record))):
        return Html()
    rows = [[str(name), *(_input_cell(record.get(key)) for key in keys)] for name, record in shown.items()]
    return html_table(Table(title, [Column(name) for name in (label, *keys)], rows, len(records)))


def _text(cell: object) -> str:
    return number_text(cell) if isinstance(cell, int | float) else str(cell or "")


def _input_cell(value: Any) -> str:
    text = "" if value is None else _as_written(value)
    return text if len(text) <= _LONGEST_CELL else text[:_LONGEST_CELL] + "…"


def _as_written(value: Any) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {_nested(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_nested, value))
    if isinstance(value, float):
        return f"{value:.12g}"
    return value if isinstance(value, str) else json.dumps(value, default=str)


def _nested(value: Any) -> str:
    return f"({_as_written(value)})" if isinstance(value, Mapping | list | tuple) else _as_written(value)
