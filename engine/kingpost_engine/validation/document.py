"""Checks a model against its schema, and sets the invalid parts aside so that the rest can still be checked."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from kingpost_engine.notation.number_reader import ALREADY_REPORTED
from kingpost_engine.validation.places import NOUNS, Path
from kingpost_engine.validation.schema_errors import SchemaError, explain
from kingpost_schemas.errors import Fault, InvalidModelError, keys_of, pointer_to
from kingpost_schemas.model import Model

_REMOVED = object()


@dataclass(frozen=True)
class Document:
    """A model without the parts in `set_aside`, whose `faults` are known."""

    model: Model
    faults: Sequence[Fault] = ()
    set_aside: frozenset[Path] = frozenset()
    kept_places: Mapping[str, list[int]] = field(default_factory=dict)
    """For each list that lost items: where its remaining ones stood."""

    def original_pointer(self, pointer: str) -> str:
        """Turn a pointer into `model` into one into the document as it was given."""
        for prefix, places in self.kept_places.items():
            if pointer.startswith(prefix + "/"):
                index, *rest = keys_of(pointer.removeprefix(prefix))
                return prefix + pointer_to(places[int(index)], *rest)
        return pointer


def read_document(raw: object, faults: Sequence[Fault] = ()) -> Document:
    """Validate a dict or a `Model`. `faults` are those that were found in its text.

    Faults are kept in the document, to be raised with all others, unless nothing usable is left.
    """
    try:
        model = Model.model_validate(raw)
    except ValidationError as error:
        return _without_invalid_parts(raw, explain(Model, error, faults, "the model"), faults)
    return Document(model, [*faults, *_merged_ids(raw, model)])


def _merged_ids(raw: object, model: Model) -> list[Fault]:
    """Find the ids that are given both as 1 and as "1", which a Python dict allows."""
    if not isinstance(raw, Mapping):
        return []
    pairs: list[tuple[Path, Any, Any]] = [
        ((name,), raw.get(name, ()), getattr(model, name)) for name in (*NOUNS, "masses")
    ]
    for name, factors in raw.get("combinations", {}).items():
        pairs.append((("combinations", name), factors, model.combinations[str(name)]))
    detail = "has the same id twice, once as an integer and once as text"
    return [
        Fault(pointer=pointer_to(*at), detail=f"{at[-1]} {detail}")
        for at, given, kept in pairs
        if len(given) > len(kept)
    ]


def _without_invalid_parts(raw: object, errors: list[SchemaError], earlier: Sequence[Fault]) -> Document:
    faults = [*earlier, *(error.fault for error in errors if error.fault)]
    edits = dict(_smallest_edit(error.kind, error.path) for error in errors)
    kept_places: dict[str, list[int]] = {}
    try:
        model = Model.model_validate(_edited(raw, edits, (), kept_places))
    except ValidationError:
        raise InvalidModelError.from_faults(faults) from None
    set_aside = frozenset(tuple(map(str, place)) for place, replacement in edits.items() if replacement is _REMOVED)
    return Document(model, faults, set_aside, kept_places)


def _smallest_edit(kind: str, path: Path) -> tuple[Path, object]:
    """Return the place and the new value that take an error away without causing others."""
    if kind == "number":
        return path, ALREADY_REPORTED
    if path[:1] == ("units",) and kind != "extra_forbidden":
        return ("units",), dict.fromkeys(("force", "length"), ALREADY_REPORTED)
    if kind == "extra_forbidden":
        return path, _REMOVED
    match path:
        case ("load_cases", case, position, *_):
            return ("load_cases", case, position), _REMOVED
        case ("load_cases", case):
            return ("load_cases", case), []
        case ("title" | "analysis" | "output" | "$schema" as name, *_):
            return (name,), _REMOVED
        case (collection, key, *_):
            return (collection, key), _REMOVED
    return (), None


def _edited(value: Any, edits: dict[Path, object], here: Path, kept_places: dict[str, list[int]]) -> Any:
    """Return a copy with the edits made. Only the containers on the way to an edit are copied."""
    if () in edits:
        return edits[()]
    below: dict[str | int, dict[Path, object]] = defaultdict(dict)
    for (key, *rest), replacement in edits.items():
        below[key][tuple(rest)] = replacement
    if not isinstance(value, Mapping | list | tuple):
        return value
    items = dict(value) if isinstance(value, Mapping) else dict(enumerate(value))
    for key in below.keys() & items.keys():
        items[key] = _edited(items[key], below[key], (*here, key), kept_places)
    kept = {key: item for key, item in items.items() if item is not _REMOVED}
    if isinstance(value, Mapping):
        return kept
    if len(kept) < len(items):
        kept_places[pointer_to(*here)] = list(kept)
    return list(kept.values())
