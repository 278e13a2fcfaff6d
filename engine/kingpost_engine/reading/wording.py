"""Pydantic's errors, said in an engineer's terms."""

from collections.abc import Mapping
from typing import Any, get_args

from pydantic_core import ErrorDetails

from kingpost_engine.findings import listing
from kingpost_engine.spelling import Speller
from kingpost_schemas import model, steps
from kingpost_schemas.errors import Fault, pointer_to
from kingpost_schemas.loads import Load

Path = tuple[str | int, ...]

NOUNS = {
    "parameters": "parameter",
    "materials": "material",
    "sections": "section",
    "nodes": "node",
    "members": "member",
    "supports": "the support at node",
    "load_cases": "load case",
    "combinations": "combination",
}

# Where Pydantic puts the tag of a union's arm in an error's location.
_TAG_PLACES: dict[str | int, int] = {"load_cases": 3, "constraints": 2, "supports": 2}

_PARTS: Mapping[str | int, Any] = {
    "materials": model.Material,
    "sections": model.Section,
    "members": model.Member,
    "units": model.Units,
    "analysis": model.Analysis,
    "output": model.Output,
    "releases": model.Releases,
    "end_springs": model.EndSprings,
    "offsets": model.Offsets,
    "axes": model.SupportAxes,
    "terms": model.Term,
    "<detailed>": model.Support,
} | {
    get_args(arm.model_fields["kind"].annotation)[0]: arm
    for union in (Load, model.Constraint)
    for arm in get_args(get_args(union)[0])
}

# By the key under `output.steps`, and how far below it.
_STEPS_PARTS: Mapping[tuple[Path, int], Any] = {
    ((), 0): steps.StepsRequest,
    (("freedoms",), 2): steps.Freedom,
    (("independent",), 2): steps.Freedom,
    (("virtual_work",), 2): steps.Displacement,
    (("force_method",), 1): steps.ForceMethod,
    (("force_method",), 3): steps.Redundant,
    (("moment_area",), 2): steps.MomentArea,
    (("moment_area",), 3): steps.Place,
}

_EXPECTED = {
    **dict.fromkeys(["dict_type", "model_type", "model_attributes_type"], "should be an object"),
    "list_type": "should be a list",
    "bool_type": "should be true or false",
    "string_type": "should be text",
}


def path_of(error: ErrorDetails) -> Path:
    location = error["loc"]
    if location[-1:] == ("[key]",) and error["type"] in ("id", "literal_error"):
        location = location[:-1]
    tag = _TAG_PLACES.get(location[0], len(location)) if location else 0
    return location[:tag] + location[tag + 1 :]


def describe_shape_error(error: ErrorDetails, speller: Speller) -> Fault:
    path, context = path_of(error), error.get("ctx", {})
    match error["type"]:
        case "extra_forbidden":
            known = _keys_at(error["loc"][:-1])
            hint = speller.hint(str(path[-1]), known) or (f"; its keys are {listing(known, 20)}" if known else "")
            detail = f"{_subject(path[:-1])} has an unknown key '{path[-1]}'{hint}"
        case "missing":
            detail = f"{_subject(path[:-1])} needs '{path[-1]}'"
        case "union_tag_not_found":
            path, detail = (*path, "kind"), f"{_subject(path)} needs 'kind'"
        case "union_tag_invalid":
            kinds = context["expected_tags"]
            path, detail = (*path, "kind"), f"{_subject(path)} has kind '{context['tag'][:40]}'; use one of {kinds}"
        case "too_short" | "too_long":
            bound = (
                f"at least {context['min_length']}" if "min_length" in context else f"at most {context['max_length']}"
            )
            detail = f"{_subject(path)} should have {bound} {'entry' if bound.endswith(' 1') else 'entries'}"
        case kind:
            expected = _EXPECTED.get(kind) or error["msg"].removeprefix("Input ")
            detail = f"{_subject(path)} {expected}, not {_shown(error['input'])}"
    return Fault(pointer=pointer_to(*path), detail=detail)


def _keys_at(location: Path) -> list[str]:
    # The second step under a collection is a user's id, which may be spelt like anything.
    keys = [*location[:1], *location[2:]] if location and location[0] in NOUNS else location
    part = next((_PARTS[key] for key in reversed(keys) if key in _PARTS), model.Model)
    if location[:2] == ("output", "steps"):
        part = _STEPS_PARTS[location[2:3], len(location) - 2]
    return [field.alias or name for name, field in part.model_fields.items()]


def _subject(path: Path) -> str:
    match path:
        case ("load_cases", case, int(position), *rest):
            owner = f"load {position + 1} of case '{case}'"
        case ("constraints", int(position), *rest):
            owner = f"constraint {position + 1}"
        case (str(collection), name, *rest) if collection in NOUNS:
            owner = f"{NOUNS[collection]} '{name}'"
        case _:
            owner, rest = "the model", list(path)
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
            return f"{value:g}"
        case int():
            return str(value) if abs(value) < 10**20 else "a number this large"
        case list() | tuple():
            return f"this list of {len(value)}"
    return "an object"
