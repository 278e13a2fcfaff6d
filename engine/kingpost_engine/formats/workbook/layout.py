"""Which sheet and column each value of a model has. All but a few names come from the schema."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property

from kingpost_engine.formats.shared.headers import fold
from kingpost_engine.formats.shared.schema_types import SchemaNode, model_schema

Path = tuple[str | int, ...]

SETTINGS = "Model"
"""The sheet of everything that is not a table."""
SETTINGS_HEADER = ("setting", "value")
NOTE = "#"
"""Begins the name of a sheet, a column or a setting that is for people only."""

_ITEMS_SHOWN = 2
_MOST_ITEMS = 16_384


@dataclass(frozen=True)
class Layout:
    """One table of the model."""

    key: str
    sheet: str
    ids: tuple[str, ...] = ("id",)
    """The columns that hold the keys on the way to a row."""
    is_list: bool = False
    """Whether rows with the same ids make a list."""
    renamed: Mapping[Path, str] = field(default_factory=dict)

    @cached_property
    def schema(self) -> SchemaNode:
        """That of a row."""
        schema = model_schema().fields[self.key]
        for _ in self.ids:
            schema = schema.entry
        return schema.item if self.is_list else schema

    @cached_property
    def spread(self) -> set[Path]:
        """The lists that have a column for each item."""
        return {path[:-1] for path in self.renamed if path}

    @cached_property
    def columns(self) -> dict[str, Path]:
        paths = [
            each
            for path in paths_in(self.schema)
            for each in ([named for named in self.renamed if named[:-1] == path] if path in self.spread else [path])
        ]
        return {
            self.name_of(path): path for path in sorted(paths, key=lambda path: path != ("kind",) or not self.is_list)
        }

    def name_of(self, path: Path) -> str:
        return self.renamed.get(path) or name_of(path) or "value"


_NAMED = [
    Layout("nodes", "Nodes", renamed={(0,): "x", (1,): "y", (2,): "z"}),
    Layout("members", "Members", renamed={("nodes", 0): "start", ("nodes", 1): "end"}),
    Layout("supports", "Supports", ("node",), renamed={(): "type"}),
    Layout("masses", "Masses", ("node",), renamed={(): "mass"}),
    Layout("load_cases", "Loads", ("case",), is_list=True),
    Layout("combinations", "Combinations", ("combination", "case"), renamed={(): "factor"}),
]


@cache
def layouts() -> dict[str, Layout]:
    named, found = {layout.key: layout for layout in _NAMED}, {}
    for key, schema in model_schema().fields.items():
        if schema.entry.types:
            found[key] = named.get(key) or Layout(key, key.capitalize())
        elif schema.item.fields:
            found[key] = Layout(key, key.capitalize(), (), is_list=True)
    return found


def settings() -> list[Path]:
    """The usual ones. Any other place in the model can be named too."""
    shallow = dict.fromkeys(path[:2] for path in paths_in(model_schema()))
    return [path for path in shallow if path[0] not in (*layouts(), "$schema")]


def paths_in(schema: SchemaNode, path: Path = ()) -> Iterator[Path]:
    """The places below that take a cell each."""
    if schema.is_scalar or not (schema.fields or schema.item.fields):
        yield path
    for key, below in schema.fields.items():
        yield from paths_in(below, (*path, key))
    for index in range(_ITEMS_SHOWN if schema.item.fields else 0):
        yield from paths_in(schema.item, (*path, index))


def name_of(path: Path) -> str:
    """Keys are joined by dots, and the items of a list count from 1."""
    return ".".join(key if isinstance(key, str) else str(key + 1) for key in path)


def path_named(name: str, schema: SchemaNode) -> Path | None:
    path: list[str | int] = []
    for part in map(str.strip, name.split(".")):
        alike = [key for key in schema.fields if fold(key) == fold(part)]
        if part in schema.fields or len(alike) == 1:
            path.append(part if part in schema.fields else alike[0])
        elif schema.item.types and part.isdecimal() and len(part) < 6 and 0 < int(part) <= _MOST_ITEMS:
            path.append(int(part) - 1)
        elif schema.entry.types and part:
            path.append(part)
        else:
            return None
        schema = schema.at(path[-1])
    return tuple(path)


def schema_at(schema: SchemaNode, path: Path) -> SchemaNode:
    for key in path:
        schema = schema.at(key)
    return schema
