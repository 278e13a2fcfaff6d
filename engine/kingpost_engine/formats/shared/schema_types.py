"""What the model's JSON Schema allows at each place, for formats whose text does not show a value's type."""

from collections.abc import Iterable, Iterator
from functools import cache, cached_property, reduce
from itertools import chain
from typing import Any

from kingpost_schemas.model import Model

Schema = dict[str, Any]


class SchemaNode:
    """What the schema allows at one place, with all its alternatives merged. An empty one stands for any value."""

    def __init__(self, schemas: Iterable[Schema] = (), definitions: Schema | None = None) -> None:
        self._definitions = definitions or {}
        given = list(schemas)
        self._options = [option for schema in given for option in self._expanded(schema)]
        self.types = {option["type"] for option in self._options if "type" in option}
        listed = ([option["const"]] if "const" in option else option.get("enum", ()) for option in self._options)
        self.choices: list[Any] = list(dict.fromkeys(chain.from_iterable(listed)))
        self.is_text = "string" in self.types and not self.types & {"number", "boolean"}
        """True for ids and titles, where 1.10 and true are names."""
        self.is_scalar = bool(self.types - {"object", "array", "null"})
        self.description: str = next((schema["description"] for schema in given if "description" in schema), "")

    @cached_property
    def fields(self) -> dict[str, "SchemaNode"]:
        """Return the node of each key that the schema names, such as a member's keys or the freedoms of a spring."""
        found: dict[str, list[Schema]] = {}
        for option in self._options:
            for key, schema in option.get("properties", {}).items():
                found.setdefault(key, []).append(schema)
            for key in self._below([option.get("propertyNames")]).choices:
                found.setdefault(key, []).append(option.get("additionalProperties", {}))
        return {key: self._below(schemas) for key, schemas in found.items()}

    @cached_property
    def entry(self) -> "SchemaNode":
        """Return the node under a key that the user chooses, such as a member's id."""
        return self._below(option.get("additionalProperties") for option in self._options)

    @cached_property
    def item(self) -> "SchemaNode":
        """Return the node of a list's items."""
        return self._below(
            schema for option in self._options for schema in (option.get("items"), *option.get("prefixItems", ()))
        )

    def at(self, key: str | int) -> "SchemaNode":
        """Return the node under a key of an object or an index of a list."""
        return self.item if isinstance(key, int) else self.fields.get(key) or self.entry

    def at_path(self, path: Iterable[str | int]) -> "SchemaNode":
        """Return the node that several keys and indexes lead to."""
        return reduce(SchemaNode.at, path, self)

    def _below(self, schemas: Iterable[object]) -> "SchemaNode":
        return SchemaNode((schema for schema in schemas if isinstance(schema, dict)), self._definitions)

    def _expanded(self, schema: Schema) -> Iterator[Schema]:
        if "$ref" in schema:
            yield from self._expanded(self._definitions[schema["$ref"].rpartition("/")[2]])
        elif options := schema.get("anyOf") or schema.get("oneOf"):
            for option in options:
                yield from self._expanded(option)
        else:
            yield schema


@cache
def model_schema() -> SchemaNode:
    """Return the node of a whole model."""
    root = Model.model_json_schema()
    return SchemaNode([root], root["$defs"])
