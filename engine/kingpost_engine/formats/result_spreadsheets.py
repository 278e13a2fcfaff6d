"""A result as CSV or as a workbook. Whatever has no table of its own is listed by its pointer."""

import csv
import io
from collections.abc import Iterator, Mapping
from itertools import chain, product
from math import inf
from typing import Any

from kingpost_engine.formats.formula_escaping import as_text
from kingpost_engine.formats.shared.xlsx import MOST_ROWS
from kingpost_schemas.errors import pointer_to
from kingpost_schemas.result_description import CASE_SPECS
from kingpost_schemas.result_tables import Record, find_rows

# The order of these tables and their first columns are fixed, since people's formulas refer to them.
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
RESULT_TABLES = tuple(dict.fromkeys([*_FIRST_COLUMNS, *(spec.sheet for spec in CASE_SPECS if spec.sheet)]))


def write_results_csv(result: Record, table: str | None = None) -> bytes:
    """Return one of `RESULT_TABLES` as CSV; or, with none named, the whole result with a row for each value."""
    rows: Iterator[list[Any]]
    if table is None:
        header, rows = ["case", "part", "id", "quantity", "value"], _every_value(result)
    elif table in RESULT_TABLES:
        records = list(_records(result, table))
        header = list(dict.fromkeys(chain(_FIRST_COLUMNS.get(table, ()), *records)))
        rows = ([record.get(column) for column in header] for record in records)
    else:
        raise ValueError(f"{table!r} is not one of {', '.join(RESULT_TABLES)}")
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header)
    writer.writerows([as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    # Excel reads UTF-8 only with its mark, which would trouble other programs for nothing in plain ASCII.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def write_results_xlsx(result: Record) -> bytes:
    """Return a workbook with a sheet for each table that has rows. One too long for Excel takes further sheets."""
    from kingpost_engine.formats.shared.xlsx.writing import Page, write_pages

    pages = []
    for name in RESULT_TABLES:
        records, first = list(_records(result, name)), _FIRST_COLUMNS.get(name, ())
        for part, start in enumerate(range(0, len(records), MOST_ROWS - 1), 1):
            title = name.capitalize() + (f" {part}" if start else "")
            pages.append(Page.of_records(title, records[start : start + MOST_ROWS - 1], first))
    return write_pages(pages)


def _records(result: Record, table: str) -> Iterator[Record]:
    """Yield the rows of one of `RESULT_TABLES`, each by column."""
    specs = [spec for spec in CASE_SPECS if spec.sheet]
    if table == "warnings":
        yield from result.get("warnings", ())
    elif table == "envelopes":
        for (envelope, of, name, *quantity), governing in _leaves(result.get("envelopes", {}), peaks_from=4):
            value = governing if isinstance(governing, dict) else {"value": governing}
            yield {"envelope": envelope, "of": of, "id": name, "quantity": ".".join(map(str, quantity)), **value}
    elif table == "other":
        tabled = {spec.place.rstrip("/*") for spec in specs}
        cases = {name: {key: case[key] for key in case if key not in tabled} for name, case in result["cases"].items()}
        for path, value in _leaves({**result, "cases": cases, "envelopes": {}, "warnings": []}):
            yield {"pointer": pointer_to(*path), "value": value}
    for (name, case), spec in product(result["cases"].items(), [spec for spec in specs if spec.sheet == table]):
        for labels, values in find_rows(case, spec, specs):
            yield {"case": name, **dict(zip(spec.labels, labels, strict=True)), **values}


def _every_value(result: Record) -> Iterator[list[Any]]:
    for path, value in _leaves(result):
        case, (part, *rest) = (path[1], path[2:]) if path[0] == "cases" else (None, path)
        name = rest.pop(0) if len(rest) > 1 else None
        yield [case, part, name, ".".join(map(str, rest)), value]


def _leaves(tree: Any, path: tuple[Any, ...] = (), peaks_from: float = inf) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """Yield each value with its keys. From the depth `peaks_from`, past all ids, an object with a `value` is one."""
    if isinstance(tree, list) or (isinstance(tree, Mapping) and not ("value" in tree and len(path) >= peaks_from)):
        for key, branch in enumerate(tree) if isinstance(tree, list) else tree.items():
            yield from _leaves(branch, (*path, key), peaks_from)
    else:
        yield path, tree
