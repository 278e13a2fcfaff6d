"""One value of a model as one cell. Semicolons separate a list's items, and what has no plainer form is JSON."""

import json
import re
from contextlib import suppress
from typing import Any

from kingpost_engine.formats.json_text import read_json
from kingpost_engine.formats.shared.headers import fold
from kingpost_engine.formats.shared.schema_types import SchemaNode
from kingpost_engine.formats.shared.table_numbers import AmbiguousNumberError, TableNumbers
from kingpost_engine.formats.shared.xlsx.sheets import Cell, Unusable
from kingpost_engine.formats.shared.xlsx.tables import text_of
from kingpost_engine.formats.shared.xlsx.writing import Value
from kingpost_schemas.errors import MalformedDocumentError

ID = SchemaNode([{"type": "string"}])

_SWITCHES = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_AS_WRITTEN = TableNumbers(tuple, expects_point=True)


class CellError(ValueError):
    """Says what is wrong with a cell, to follow its place in a sentence."""


def read_value(cell: Cell, schema: SchemaNode, numbers: TableNumbers) -> Any:
    """Return the value that a cell stands for at this place in the schema. Raises `CellError` if it has none."""
    if isinstance(cell, Unusable):
        # Typing =2*span makes a formula that the spreadsheet cannot work out, and Kingpost can.
        if cell.formula and "number" in schema.types | schema.item.types:
            return cell.formula if schema.is_scalar else [cell.formula]
        raise CellError(cell.reason)
    may_nest = "array" in schema.types or "object" in schema.types
    if isinstance(cell, str) and (cell.startswith('"') or (may_nest and cell.startswith(("[", "{")))):
        try:
            document, faults = read_json(cell.encode())
        except MalformedDocumentError as error:
            if not schema.is_text:
                raise CellError(f"begins like JSON. {error.detail.removesuffix('.')}") from None
        else:
            if faults:
                raise CellError(f"has JSON in which {faults[0]['detail']}")
            return document
    if "array" in schema.types and (not schema.is_scalar or (isinstance(cell, str) and ";" in cell)):
        if not isinstance(cell, str):
            return [_scalar(cell, schema.item, numbers)]
        parts = re.split(r"[;,\s]+" if schema.item.choices else ";", cell.strip("; "))
        return [_scalar(part.strip(), schema.item, numbers) for part in parts]
    return _scalar(cell, schema, numbers)


def write_value(value: Any, schema: SchemaNode) -> Value:
    """Return the plainest cell that `read_value` reads back as the same value."""
    if isinstance(value, bool | int | float):
        return value
    plain = value
    if isinstance(value, list) and not any(isinstance(item, dict | list) for item in value):
        plain = "; ".join(map(text_of, value))
    if isinstance(plain, str) and plain.isprintable() and plain and plain == plain.strip() and "_x" not in plain:
        with suppress(CellError):
            if read_value(plain, schema, _AS_WRITTEN) == value:
                return plain
    # The format reads _x0041_ as an escape of its own.
    return json.dumps(value).replace("_x", "\\u005fx")


def _scalar(cell: str | float | bool, schema: SchemaNode, numbers: TableNumbers) -> Any:
    text = text_of(cell)
    for choice in schema.choices:
        if isinstance(choice, str) and fold(choice) == fold(text):
            return choice
    if "boolean" in schema.types and text.lower() in _SWITCHES and not (text.isdigit() and "integer" in schema.types):
        return _SWITCHES[text.lower()]
    if schema.is_text:
        return text
    try:
        value = numbers.value(cell) if isinstance(cell, str) else cell
    except AmbiguousNumberError as error:
        raise CellError(f"is ambiguous: {error}") from None
    return int(value) if isinstance(value, float) and "integer" in schema.types and value.is_integer() else value
