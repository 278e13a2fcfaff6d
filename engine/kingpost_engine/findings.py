"""Faults and warnings, gathered for a whole batch and put into words only when someone asks."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from kingpost_engine.arrays import Bools, of_variant
from kingpost_schemas.errors import pointer_to
from kingpost_schemas.result import ResultWarning

Describe = Callable[[int, int], tuple[str, str]]
"""Gives the pointer and the sentence for a variant and an item."""

_MOST_WARNINGS_OF_A_KIND = 20
_ALWAYS = np.ones((1, 1), dtype=bool)


class Finding(NamedTuple):
    """One fault or warning, with a JSON Pointer to its place in the model. Only warnings have a code."""

    code: str
    pointer: str
    detail: str


class Findings:
    """A collection of faults or of warnings, each of which may hold in only some variants. It is true if it has any."""

    def __init__(self) -> None:
        self._groups: list[tuple[str, Bools, Describe]] = []

    def __bool__(self) -> bool:
        return bool(self._groups)

    def add(self, pointer: str, detail: str, code: str = "") -> None:
        """Note something that holds in every variant."""
        self._groups.append((code, _ALWAYS, lambda _variant, _item: (pointer, detail)))

    def add_where(self, found: Bools, describe: Describe, code: str = "") -> None:
        """Note each true entry of `found`, which is (V, items) or (items,)."""
        if np.count_nonzero(found):
            self._groups.append((code, np.atleast_2d(found), describe))

    def add_for_entries(self, found: Bools, place: str, ids: Sequence[Any], detail: str, code: str = "") -> None:
        """Note each true entry of `found`, where `place` and `detail` have {} in place of the entry's id.

        For example, `place` may be "members/{}/offsets". Neither may hold the user's own text.
        """

        def describe(_variant: int, i: int) -> tuple[str, str]:
            return pointer_to(*(key.format(ids[i]) for key in place.split("/"))), detail.format(ids[i])

        self.add_where(found, describe, code)

    def extend(self, other: "Findings") -> None:
        """Take in all the findings of another collection."""
        self._groups += other._groups

    def variants_by_code(self) -> dict[str, Bools]:
        """Mark, for each code, the variants (V,) that have a finding with it."""
        affected: dict[str, Bools] = {}
        for code, found, _ in self._groups:
            affected[code] = np.asarray(found.any(axis=1) | affected.get(code, False))
        return affected

    def as_warnings(self) -> list[ResultWarning]:
        """Return the first variant's findings as a result's warnings, without repeats and a few from each check."""
        found = dict.fromkeys(self.of_variant(0, _MOST_WARNINGS_OF_A_KIND))
        return [ResultWarning(code=code, detail=detail, pointer=pointer) for code, pointer, detail in found]

    def of_variant(self, variant: int, most_of_a_kind: int | None = None) -> Iterator[Finding]:
        """Put one variant's findings into words, listing at most so many from each check."""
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
    """Join names as in a sentence, "a, b and c", counting any past the first `most`."""
    shown = list(islice(names, most))
    if len(names) > most:
        shown.append(f"{len(names) - most} more")
    return f"{', '.join(shown[:-1])} {conjunction} {shown[-1]}" if len(shown) > 1 else "".join(shown)
