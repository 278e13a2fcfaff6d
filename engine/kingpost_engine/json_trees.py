"""Walking through a JSON document, such as a model or a result."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np


def children(tree: Any) -> dict[str, Any]:
    """Return the items of an object, a list or a batch's (items, V) array by their pointer keys. Others have none."""
    if isinstance(tree, list) or (isinstance(tree, np.ndarray) and tree.ndim > 1):
        return {str(index): item for index, item in enumerate(tree)}
    return tree if isinstance(tree, dict) else {}


def is_number(value: Any) -> bool:
    """Return whether a JSON value is a number. True and false are not."""
    return isinstance(value, int | float) and not isinstance(value, bool)


def expressions_in(tree: Any) -> Iterator[str]:
    """Yield every text that starts with "=", at any depth."""
    if isinstance(tree, str) and tree.lstrip().startswith("="):
        yield tree
    elif isinstance(tree, list | Mapping):
        for item in tree if isinstance(tree, list) else tree.values():
            yield from expressions_in(item)
