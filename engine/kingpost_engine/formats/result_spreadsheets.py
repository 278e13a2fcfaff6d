"""A result as tables, for spreadsheets. Whatever has no table of its own is listed by its pointer."""

import csv
import io
from collections.abc import Iterator, Mapping
from typing import Any

from kingpost_engine.formats.formula_escaping import as_text
from kingpost_engine.formats.xlsx import MOST_ROWS
from kingpost_schemas.errors import pointer_to

Record = dict[str, Any]

_FIRST_COLUMNS = {
    "displacements": ("case", "node"),
    "reactions": ("case", "node"),
    "members": ("case", "member"),
    "diagrams": ("case", "member", "x"),
    "extremes": ("case", "member", "quantity"),
    "envelopes": ("envelope", "of", "id", "quantity", "value", "case"),
    "warnings": ("code", "detail", "pointer"),
    "other": ("pointer", "value"),
}
RESULT_TABLES = tuple(_FIRST_COLUMNS)


def write_results_csv(result: Mapping[str, Any], table: str | None = None) -> bytes:
    """One of `RESULT_TABLES`; or, with none named, the whole result with a row for each value."""
    rows: Iterator[list[Any]]
    if table is None:
        header, rows = ["case", "part", "id", "quantity", "value"], _every_value(result)
    elif table in RESULT_TABLES:
        records = [record for name, record in _records(result) if name == table]
        header = list(dict.fromkeys([*_FIRST_COLUMNS[table], *(column for record in records for column in record)]))
        rows = ([record.get(column) for column in header] for record in records)
    else:
        raise ValueError(f"{table!r} is not one of {', '.join(RESULT_TABLES)}")
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header)
    writer.writerows([as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    # Excel reads UTF-8 only with its mark, which would trouble other programs for nothing in plain ASCII.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def write_results_xlsx(result: Mapping[str, Any]) -> bytes:
    """A sheet for each table that has rows. One that is too long for Excel goes on in further sheets."""
    from kingpost_engine.formats.xlsx.writing import Page, write_pages

    tables: dict[str, list[Record]] = {name: [] for name in RESULT_TABLES}
    for name, record in _records(result):
        tables[name].append(record)
    pages = []
    for name, records in tables.items():
        for part, start in enumerate(range(0, len(records), MOST_ROWS - 1), 1):
            title = name.capitalize() + (f" {part}" if start else "")
            pages.append(Page.of_records(title, records[start : start + MOST_ROWS - 1], _FIRST_COLUMNS[name]))
    return write_pages(pages)


def _records(result: Mapping[str, Any]) -> Iterator[tuple[str, Record]]:
    for key, part in result.items():
        if key == "cases":
            for case, answers in part.items():
                yield from _of_a_case(case, answers)
        elif key == "envelopes":
            for (envelope, of, name, *quantity), governing in _leaves(part, stop_at="value", from_depth=4):
                value = governing if isinstance(governing, Mapping) else {"value": governing}
                yield key, {"envelope": envelope, "of": of, "id": name, "quantity": _joined(quantity), **value}
        elif key == "warnings":
            yield from ((key, dict(warning)) for warning in part)
        else:
            yield from _other(part, key)


def _of_a_case(case: str, answers: Mapping[str, Any]) -> Iterator[tuple[str, Record]]:
    for key, part in answers.items():
        if key in ("displacements", "reactions"):
            yield from ((key, {"case": case, "node": node} | _flat(values)) for node, values in part.items())
        elif key == "members":
            for member, values in part.items():
                row = {"case": case, "member": member}
                yield key, row | _flat({name: values[name] for name in values if name not in ("diagram", "extremes")})
                diagram = values.get("diagram", {})
                for station in zip(*diagram.values(), strict=True):
                    yield "diagrams", row | dict(zip(diagram, station, strict=True))
                for quantity, peaks in values.get("extremes", {}).items():
                    yield "extremes", row | {"quantity": quantity} | _flat(peaks)
        else:
            yield from _other(part, "cases", case, key)


def _other(part: Any, *keys: str) -> Iterator[tuple[str, Record]]:
    return (("other", {"pointer": pointer_to(*keys, *path), "value": value}) for path, value in _leaves(part))


def _every_value(result: Mapping[str, Any]) -> Iterator[list[Any]]:
    for path, value in _leaves(result):
        case, (part, *rest) = (path[1], path[2:]) if path[0] == "cases" else (None, path)
        name = rest.pop(0) if len(rest) > 1 else None
        yield [case, part, name, _joined(rest), value]


def _flat(values: Mapping[str, Any]) -> Record:
    return {_joined(path): value for path, value in _leaves(values)}


def _joined(path: list[Any]) -> str:
    return ".".join(map(str, path))


def _leaves(tree: Any, stop_at: str | None = None, from_depth: int = 0) -> Iterator[tuple[list[Any], Any]]:
    """An object with the key `stop_at` counts as a leaf, once it is too deep for that key to be someone's id."""
    if isinstance(tree, list) or (isinstance(tree, Mapping) and not (stop_at in tree and from_depth <= 0)):
        for key, branch in enumerate(tree) if isinstance(tree, list) else tree.items():
            for path, leaf in _leaves(branch, stop_at, from_depth - 1):
                yield [key, *path], leaf
    else:
        yield [], tree
