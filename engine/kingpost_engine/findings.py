"""Faults and warnings, gathered for a whole batch and put into words only when someone asks."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Bools, of_variant

Describe = Callable[[int, int], tuple[str, str]]
"""Gives the pointer and the sentence for a variant and an item."""

_ALWAYS = np.ones((1, 1), dtype=bool)


class Finding(NamedTuple):
    code: str
    pointer: str
    detail: str


class Findings:
    def __init__(self) -> None:
        self._groups: list[tuple[str, Bools, Describe]] = []

    def __bool__(self) -> bool:
        return bool(self._groups)

    def add(self, pointer: str, detail: str, code: str = "") -> None:
        """Notes something that holds in every variant."""
        self._groups.append((code, _ALWAYS, lambda _variant, _item: (pointer, detail)))

    def add_where(self, found: Bools, describe: Describe, code: str = "") -> None:
        """Notes each true entry of `found`, which is (V, items) or (items,)."""
        if found.any():
            self._groups.append((code, np.atleast_2d(found), describe))

    def extend(self, other: "Findings") -> None:
        self._groups += other._groups

    def variants_by_code(self) -> dict[str, Bools]:
        affected: dict[str, Bools] = {}
        for code, found, _ in self._groups:
            affected[code] = np.asarray(found.any(axis=1) | affected.get(code, False))
        return affected

    def of_variant(self, variant: int, most_of_a_kind: int | None = None) -> Iterator[Finding]:
        for code, found, describe in self._groups:
            items = np.flatnonzero(of_variant(found, variant)).tolist()
            shown = items[:most_of_a_kind]
            for item in shown:
                pointer, detail = describe(variant, item)
                if item == shown[-1] and len(shown) < len(items):
                    detail += f" ({len(items) - len(shown)} more like this are not listed)"
                yield Finding(code, pointer, detail)


def plural(noun: str, count: int) -> str:
    """Return the noun as it goes with this count: "node" or "nodes"."""
    return noun if count == 1 else f"{noun}s"


def join_names(names: Sequence[str], most: int = 8, conjunction: str = "and") -> str:
    """Names in a sentence: "a, b and c"."""
    shown = list(islice(names, most))
    if len(names) > most:
        shown.append(f"{len(names) - most} more")
    return f"{', '.join(shown[:-1])} {conjunction} {shown[-1]}" if len(shown) > 1 else "".join(shown)
