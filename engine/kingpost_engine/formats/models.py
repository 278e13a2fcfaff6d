"""Tells the formats of a model apart, and hands each to its reader or writer."""

import json
from typing import Any

from kingpost_engine.formats.json_text import read_json, write_json
from kingpost_engine.formats.model_file import Format, ModelFile, Written
from kingpost_engine.formats.outline import Outline, model_outline
from kingpost_engine.formats.xlsx import is_workbook
from kingpost_engine.validation.document import read_document
from kingpost_schemas.errors import InvalidModelError
from kingpost_schemas.model import Model

_LARGEST_WHOLE = 1e15


def read_model(data: bytes, name: str | None = None) -> ModelFile:
    """Reads JSON, YAML, a Kingpost workbook or SAF, going by the content.

    The file's `name` matters only for text in braces, which is JSON unless it is named as YAML.
    Raises `MalformedDocumentError` for an unreadable file, and `InvalidModelError` for SAF that cannot be translated.
    """
    if is_workbook(data):
        from kingpost_engine.formats.saf.reading import is_saf, read_saf
        from kingpost_engine.formats.workbook.reading import read_workbook
        from kingpost_engine.formats.xlsx.reading import read_sheets

        sheets = read_sheets(data)
        return read_saf(sheets) if is_saf(sheets) else read_workbook(sheets)
    start = data[:4096].decode(json.detect_encoding(data), "replace").lstrip("\ufeff \t\r\n")[:1]
    if start in ("", "{", "[", "/") and not (name or "").lower().endswith((".yaml", ".yml")):
        return ModelFile("json", *read_json(data))
    from kingpost_engine.formats.yaml_text import read_yaml_model

    return read_yaml_model(data)


def write_model(model: object, format: Format) -> Written:
    """Writes a dict or a `Model`. Raises `InexpressibleError` rather than write a file with another answer."""
    checked = read_document(model)
    if checked.faults:
        raise InvalidModelError.from_faults(checked.faults)
    if format == "saf":
        from kingpost_engine.formats.saf.writing import write_saf

        return write_saf(checked)
    # A `Model` may have been filled after it was made, which leaves those fields unset.
    is_built = isinstance(model, Model)
    dumped = checked.model.model_dump(
        mode="json", exclude_unset=not is_built, exclude_defaults=is_built, exclude_none=True
    )
    document = _tidied(dumped, model_outline())
    if format == "yaml":
        from kingpost_engine.formats.yaml_text import write_yaml

        return Written(write_yaml(document), [])
    if format == "workbook":
        from kingpost_engine.formats.workbook.writing import write_workbook

        return Written(write_workbook(document), [])
    if format == "json":
        return Written(write_json(document), [])
    raise ValueError(f"{format!r} is not one of json, yaml, workbook and saf")


def workbook_template() -> bytes:
    """A workbook with every sheet and column, help on each, and a small frame to overwrite."""
    from kingpost_engine.formats.workbook.template import write_template

    return write_template()


def _tidied(value: Any, outline: Outline) -> Any:
    """Validation makes 4 into 4.0, and a switch that is on into an empty object."""
    if isinstance(value, dict):
        if not value and "boolean" in outline.types:
            return True
        return {key: _tidied(item, outline.at(key)) for key, item in value.items()}
    if isinstance(value, list):
        return [_tidied(item, outline.item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < _LARGEST_WHOLE else value
