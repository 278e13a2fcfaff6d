"""Rewrites Pydantic's errors in an engineer's terms."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from kingpost_engine.findings import join_names
from kingpost_engine.spelling import Speller
from kingpost_engine.validation.places import NOUNS, Path
from kingpost_schemas.errors import MOST_FAULTS, Fault, pointer_to

Shape = TypeVar("Shape", bound=BaseModel)

_EXPECTED = {
    **dict.fromkeys(["dict_type", "model_type", "model_attributes_type"], "should be an object"),
    "int_type": "should be a whole number, written without a decimal point",
    "list_type": "should be a list",
    "bool_type": "should be true or false",
    "string_type": "should be text",
}


class SchemaError(NamedTuple):
    """One of Pydantic's errors: its type, its place in the document, and what to tell the user."""

    kind: str
    path: Path
    fault: Fault | None
    """None if it is among the faults that were known before."""


def validated(shape: type[Shape], raw: object, known: Sequence[Fault], noun: str) -> tuple[Shape | None, list[Fault]]:
    """Validate a document, and return either it or all of its faults. `noun` is what to call the whole of it."""
    try:
        document = shape.model_validate(raw)
    except ValidationError as error:
        return None, [*known, *(found.fault for found in explain(shape, error, known, noun) if found.fault)]
    return None if known else document, list(known)


def explain(shape: type[BaseModel], failure: ValidationError, known: Sequence[Fault], noun: str) -> list[SchemaError]:
    """Rewrite each of Pydantic's errors, except those that repeat a `known` fault."""
    speller, named, found = Speller(), {fault["pointer"] for fault in known}, []
    for error in failure.errors(include_url=False)[:MOST_FAULTS]:
        path, keys = _follow(shape, error["loc"])
        is_known = error["type"] == "number" and pointer_to(*path) in named
        found.append(
            SchemaError(error["type"], path, None if is_known else _describe(error, path, keys, speller, noun))
        )
    return found


def _follow(shape: type[BaseModel], location: Path) -> tuple[Path, list[str]]:
    """Return an error's place without the tags that Pydantic adds for unions, and the keys of the last object."""
    schema: Any = shape.__pydantic_core_schema__
    definitions = {definition["ref"]: definition for definition in schema.get("definitions", ())}
    path: list[str | int] = []
    fields: dict[str, Any] = {}
    for step in location:
        while "schema" in schema or "schema_ref" in schema:
            schema = schema.get("schema") or definitions[schema["schema_ref"]]
        if schema.get("type") == "tagged-union" and step in schema["choices"]:
            schema = schema["choices"][step]
            continue
        if schema.get("type") == "model-fields":
            fields = {field.get("validation_alias", name): field for name, field in schema["fields"].items()}
            schema = fields.get(str(step), {})
        else:
            schema = schema.get("values_schema") or schema.get("items_schema") or {}
        path.append(step)
    is_about_a_key = len(path) > 1 and path[-1] == "[key]"
    return tuple(path[:-1] if is_about_a_key else path), list(fields)


def _describe(error: ErrorDetails, path: Path, keys: list[str], speller: Speller, noun: str) -> Fault:
    context, subject, owner = error.get("ctx", {}), _subject(path, noun), _subject(path[:-1], noun)
    match error["type"]:
        case "extra_forbidden":
            hint = speller.hint(str(path[-1]), keys) or f"; its keys are {join_names(keys, most=20)}"
            detail = f"{owner} has an unknown key '{path[-1]}'{hint}"
        case "missing":
            detail = f"{owner} needs '{path[-1]}'"
        case "union_tag_not_found" | "union_tag_invalid":
            path = (*path, key := context["discriminator"].strip("'"))
            detail = f"{subject} needs '{key}'"
            if "tag" in context:
                detail = f"{subject} has {key} '{context['tag'][:40]}'; use one of {context['expected_tags']}"
        case "too_short" | "too_long":
            bound = (
                f"at least {context['min_length']}" if "min_length" in context else f"at most {context['max_length']}"
            )
            detail = f"{subject} should have {bound} {'entry' if bound.endswith(' 1') else 'entries'}"
        case kind:
            expected = _EXPECTED.get(kind) or error["msg"].removeprefix("Input ")
            detail = f"{subject} {expected}, not {_shown(error['input'])}"
    # Half of a surrogate pair in the input must not make its own error unprintable.
    pointer, detail = (text.encode(errors="backslashreplace").decode() for text in (pointer_to(*path), detail))
    return Fault(pointer=pointer, detail=detail)


def _subject(path: Path, noun: str) -> str:
    match path:
        case ("load_cases", case, int(position), *rest):
            owner = f"load {position + 1} of case '{case}'"
        case ("constraints", int(position), *rest):
            owner = f"constraint {position + 1}"
        case (str(collection), name, *rest) if collection in NOUNS:
            owner = f"{NOUNS[collection]} '{name}'"
        case _:
            owner, rest = noun, list(path)
    return f"'{'/'.join(map(str, rest))}' of {owner}" if rest else owner


def _shown(value: object) -> str:
    match value:
        case None:
            return "null"
        case bool():
            return str(value).lower()
        case str():
            return f"'{value[:40]}'"
        case float():
            return repr(value)
        case int():
            return str(value) if abs(value) < 10**20 else "a number this large"
        case list() | tuple():
            return f"this list of {len(value)}"
    return "an object"
