"""Which sheet and column each value of a model has. All but a few names come from the schema."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property

from kingpost_engine.formats.shared.headers import fold
from kingpost_engine.formats.shared.schema_types import SchemaNode, model_schema
from kingpost_engine.formats.shared.xlsx import MOST_COLUMNS

Path = tuple[str | int, ...]
"""The keys and indexes that lead to a value."""

_ITEMS_SHOWN = 2


@dataclass(frozen=True)
class Layout:
    """The sheet and the columns of one table of the model, such as its members."""

    key: str
    sheet: str
    ids: tuple[str, ...] = ("id",)
    """The columns that hold the keys on the way to a row."""
    is_list: bool = False
    """Whether rows with the same ids make a list."""
    renamed: Mapping[Path, str] = field(default_factory=dict)
    """The columns that are not named by their path in a row."""

    @cached_property
    def schema(self) -> SchemaNode:
        """Return the schema of one row."""
        schema = model_schema().fields[self.key]
        for _ in self.ids:
            schema = schema.entry
        return schema.item if self.is_list else schema

    @cached_property
    def split_lists(self) -> set[Path]:
        """Return the paths of the lists that have a column for each item, such as a member's nodes."""
        return {path[:-1] for path in self.renamed if path}

    @cached_property
    def columns(self) -> dict[str, Path]:
        """Return the path in a row of each column, by the column's name. A list's `kind` comes first."""
        paths: list[Path] = []
        for path in paths_in(self.schema):
            paths += [item for item in self.renamed if item[:-1] == path] if path in self.split_lists else [path]
        if self.is_list:
            paths.sort(key=lambda path: path != ("kind",))
        return {self.name_of(path): path for path in paths}

    def name_of(self, path: Path) -> str:
        """Return the name of the column that holds a path in a row."""
        return self.renamed.get(path) or dotted_name(path) or "value"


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
    """Return the layout of each table, by its key in the model."""
    named, found = {layout.key: layout for layout in _NAMED}, {}
    for key, schema in model_schema().fields.items():
        if schema.entry.types:
            found[key] = named.get(key) or Layout(key, key.capitalize())
        elif schema.item.fields:
            found[key] = Layout(key, key.capitalize(), (), is_list=True)
    return found


def setting_paths() -> list[Path]:
    """Return the paths of the usual settings. Any other place in the model can be named as one too."""
    shallow = dict.fromkeys(path[:2] for path in paths_in(model_schema()))
    return [path for path in shallow if path[0] not in (*layouts(), "$schema")]


def paths_in(schema: SchemaNode, path: Path = ()) -> Iterator[Path]:
    """Yield the paths below a node of the schema that take a cell each."""
    if schema.is_scalar or not (schema.fields or schema.item.fields):
        yield path
    for key, below in schema.fields.items():
        yield from paths_in(below, (*path, key))
    for index in range(_ITEMS_SHOWN if schema.item.fields else 0):
        yield from paths_in(schema.item, (*path, index))


def dotted_name(path: Path) -> str:
    """Join a path's keys with dots, counting the items of a list from 1."""
    return ".".join(key if isinstance(key, str) else str(key + 1) for key in path)


def path_named(name: str, schema: SchemaNode) -> Path | None:
    """Return the path that a dotted name stands for, or None if the schema has no such place."""
    path: list[str | int] = []
    for part in map(str.strip, name.split(".")):
        alike = [key for key in schema.fields if fold(key) == fold(part)]
        if part in schema.fields or len(alike) == 1:
            path.append(part if part in schema.fields else alike[0])
        elif schema.item.types and part.isdecimal() and len(part) < 6 and 0 < int(part) <= MOST_COLUMNS:
            path.append(int(part) - 1)
        elif schema.entry.types and part:
            path.append(part)
        else:
            return None
        schema = schema.at(path[-1])
    return tuple(path)
