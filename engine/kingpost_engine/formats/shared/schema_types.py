"""What the model's JSON Schema allows at each place, for formats whose text does not show a value's type."""

from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from typing import Any

from kingpost_schemas.model import Model

Schema = dict[str, Any]


class SchemaNode:
    """All the alternatives at one place, merged. With none, nothing is known of that place."""

    def __init__(self, schemas: Iterable[Schema] = (), definitions: Schema | None = None) -> None:
        self._definitions = definitions or {}
        self._given = list(schemas)
        self._options = [option for schema in self._given for option in self._expanded(schema)]
        self.types = {option["type"] for option in self._options if "type" in option}
        self.choices: list[Any] = list(
            dict.fromkeys(
                choice
                for option in self._options
                for choice in ([option["const"]] if "const" in option else option.get("enum", ()))
            )
        )

    @cached_property
    def is_text(self) -> bool:
        """True for ids and titles, where 1.10 and true are names."""
        return "string" in self.types and not self.types & {"number", "boolean"}

    @cached_property
    def is_scalar(self) -> bool:
        return bool(self.types - {"object", "array", "null"})

    @cached_property
    def description(self) -> str:
        return next((schema["description"] for schema in self._given if "description" in schema), "")

    @cached_property
    def fields(self) -> dict[str, "SchemaNode"]:
        """The keys of an object that the schema names, such as a member's, or the freedoms of its springs."""
        found: dict[str, list[Schema]] = {}
        for option in self._options:
            for key, schema in option.get("properties", {}).items():
                found.setdefault(key, []).append(schema)
            for key in self._below([option.get("propertyNames")]).choices:
                found.setdefault(key, []).append(option.get("additionalProperties", {}))
        return {key: self._below(schemas) for key, schemas in found.items()}

    @cached_property
    def entry(self) -> "SchemaNode":
        """What stands under a key of the user's choosing."""
        return self._below(option.get("additionalProperties") for option in self._options)

    @cached_property
    def item(self) -> "SchemaNode":
        """What stands in a list."""
        return self._below(
            schema for option in self._options for schema in (option.get("items"), *option.get("prefixItems", ()))
        )

    def at(self, key: str | int) -> "SchemaNode":
        return self.item if isinstance(key, int) else self.fields.get(key) or self.entry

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
    root = Model.model_json_schema()
    return SchemaNode([root], root["$defs"])
