"""Places in a model document, and what to call them in a sentence."""

from typing import get_origin

from kingpost_schemas.errors import pointer_to
from kingpost_schemas.model import Model

Path = tuple[str | int, ...]
"""The keys that lead to a value, such as ("members", "AB", "section")."""

NOUNS = {
    name: name.removesuffix("s").replace("_", " ")
    for name, field in Model.model_fields.items()
    if get_origin(field.annotation) is dict and name != "masses"
} | {"supports": "the support at node"}
"""What one entry of each of the model's collections is called: "load case" for `load_cases`."""


def name_entry(collection: str, name: str) -> tuple[str, str]:
    """Return the pointer to an entry of one of the model's collections, and what to call it in a sentence."""
    return pointer_to(collection, name), f"{NOUNS[collection]} '{name}'"
