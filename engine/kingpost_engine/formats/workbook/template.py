"""The workbook to start from."""

from collections.abc import Iterator
from typing import Any

from kingpost_engine.findings import join_names
from kingpost_engine.formats.shared.schema_types import SchemaNode, model_schema
from kingpost_engine.formats.shared.xlsx.writing import Page, write_pages
from kingpost_engine.formats.workbook import NOTE, SETTINGS
from kingpost_engine.formats.workbook.layout import Path, dotted_name, layouts, setting_paths
from kingpost_engine.formats.workbook.writer import pages_of

_PORTAL_FRAME: dict[str, Any] = {
    "title": "Portal frame",
    "units": {"force": "kN", "length": "m"},
    "parameters": {"span": 6},
    "materials": {"steel": {"E": "200 GPa"}},
    "sections": {"beam": {"A": 0.01, "Iz": 2e-4}},
    "nodes": {"A": [0, 0], "B": [0, 4], "C": ["=span", 4], "D": ["=span", 0]},
    "members": {ends: {"nodes": list(ends), "material": "steel", "section": "beam"} for ends in ("AB", "BC", "CD")},
    "supports": {"A": "pinned", "D": {"fix": ["ux", "uy"]}},
    "load_cases": {
        "dead": [{"kind": "distributed", "member": "BC", "direction": "y", "w": -12}],
        "wind": [{"kind": "nodal", "node": "B", "fx": 10}],
    },
    "combinations": {"uls": {"dead": 1.35, "wind": 1.5}},
}
_RULES = [
    "Overwrite the portal frame with your own model. Leave empty, or delete, what you do not need.",
    "A number may be a quantity (200 GPa) or, after an apostrophe, an expression of the parameters ('=2*span).",
    "Semicolons part a list in one cell: ux; uy",
    "A setting may go deeper, with dots: output.envelopes.design, or output.steps.freedoms.1.node",
    "Fill x for a model on a line, x and y for one in a plane, and x, y and z for one in space.",
    f"A sheet or column whose name begins with {NOTE} is a note, and is not read.",
]


def write_template() -> bytes:
    """Return a workbook with every sheet and column, a portal frame, and a sheet of help."""
    help_page = Page(f"{NOTE} Help", ("sheet", "column", "holds"), [*((None, None, rule) for rule in _RULES), *_help()])
    return write_pages([*pages_of(_PORTAL_FRAME, every_column=True), help_page])


def _help() -> Iterator[tuple[str, str, str]]:
    for path in setting_paths():
        yield SETTINGS, dotted_name(path), _described(model_schema(), path)
    for layout in layouts().values():
        for name, path in layout.columns.items():
            yield layout.sheet, name, _described(layout.schema, path)


def _described(schema: SchemaNode, path: Path) -> str:
    meaning = ""
    for key in path:
        schema = schema.at(key)
        meaning = schema.description or meaning
    words = [] if meaning.startswith("A number") else meaning.replace("`", "").split()
    if schema.is_scalar:
        form = _form(schema)
        words.insert(0, f"{form[0].upper()}{form[1:]}.")
    elif schema.item.types:
        words.insert(0, f"A list, each {_form(schema.item)}.")
    return " ".join(words)


def _form(schema: SchemaNode) -> str:
    if schema.choices:
        return "one of: " + join_names(list(map(str, schema.choices)), 20, "or")
    if schema.is_text:
        return "text"
    return "TRUE or FALSE" if "boolean" in schema.types else "a number"
