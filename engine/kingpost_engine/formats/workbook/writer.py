"""Writes a model as the sheets of a workbook."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from kingpost_engine.formats.model_file import ModelToWrite, Written
from kingpost_engine.formats.shared.schema_types import SchemaNode, model_schema
from kingpost_engine.formats.shared.xlsx.writing import Page, Value, write_pages
from kingpost_engine.formats.workbook import SETTINGS, SETTINGS_HEADER
from kingpost_engine.formats.workbook.cell_values import ID, write_value
from kingpost_engine.formats.workbook.layout import Layout, Path, dotted_name, layouts, path_named, setting_paths


def write_workbook(model: ModelToWrite) -> Written:
    """Write a model as a workbook, with only the sheets and columns that it uses."""
    return Written(write_pages(pages_of(model.as_dict(), every_column=False)), [])


def pages_of(document: dict[str, Any], every_column: bool) -> list[Page]:
    """Lay a model document out as sheets. With `every_column`, the unused sheets and columns are there too."""
    rest = {key: value for key, value in document.items() if key not in layouts()}
    values: dict[Path, Value] = dict.fromkeys(setting_paths()) if every_column else {}
    values.update(_cells(rest, model_schema(), (), ()) if rest else ())
    pages = [Page(SETTINGS, SETTINGS_HEADER, [(dotted_name(path), value) for path, value in values.items()])]
    for key, layout in layouts().items():
        if every_column or document.get(key):
            pages.append(_table(layout, document.get(key, {}), every_column))
    return pages


def _table(layout: Layout, table: Any, every_column: bool) -> Page:
    records: list[dict[str, Value]] = []
    for ids, row in _rows(table, len(layout.ids), layout.is_list):
        record = {name: write_value(key, ID) for name, key in zip(layout.ids, ids, strict=False)}
        if row != {}:
            record |= {layout.name_of(path): cell for path, cell in _cells(row, layout.schema, (), layout.split_lists)}
        records.append(record)
    used = {name for record in records for name in record}
    shown = [name for name in layout.columns if every_column or name in used]
    schemas = {name: layout.schema.at_path(layout.columns[name]) for name in shown}
    return replace(
        Page.of_records(layout.sheet, records, [*layout.ids, *shown]),
        choices={name: list(map(str, schema.choices)) for name, schema in schemas.items() if schema.choices},
        text_columns=[*layout.ids, *(name for name, schema in schemas.items() if schema.is_text)],
    )


def _rows(value: Any, depth: int, is_list: bool) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Yield the ids and the value of each row of a table whose rows lie `depth` keys down."""
    if depth:
        for key, item in value.items():
            # A load case without loads still has its row.
            for ids, row in list(_rows(item, depth - 1, is_list)) or [((), {})]:
                yield (key, *ids), row
    else:
        yield from (((), row) for row in (value if is_list else [value]))


def _cells(value: Any, schema: SchemaNode, path: Path, split_lists: Collection[Path]) -> Iterator[tuple[Path, Value]]:
    """Yield the path and the content of each cell that a value takes."""
    parts: Any = ()
    if isinstance(value, dict) and all(key in schema.fields or _can_name_a_column(key, schema) for key in value):
        parts = value.items()
    elif isinstance(value, list) and (path in split_lists or any(isinstance(item, dict | list) for item in value)):
        parts = list(enumerate(value))
    if not parts:
        yield path, write_value(value, schema)
    for key, item in parts:
        yield from _cells(item, schema.at(key), (*path, key), split_lists)


def _can_name_a_column(key: str, schema: SchemaNode) -> bool:
    return path_named(key, schema) == (key,) and write_value(key, ID) == key
