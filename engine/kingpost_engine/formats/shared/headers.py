"""Finds a table's header, and matches its names to those expected."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence

from kingpost_schemas.errors import MalformedDocumentError

ROWS_SEARCHED = 30
"""The header is among this many rows from the top, not counting empty ones."""

_SPACES = re.compile(r"[\s_.\-\u200b\ufeff]+")
_LOOKS_NUMERIC = re.compile(r"[-+]?[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?")


def fold(name: str) -> str:
    """Return a name without its letter case, spaces, dots, hyphens and underscores, for comparing it with others."""
    return _SPACES.sub("", name).casefold()


class ColumnNames:
    """The names that a table's columns may have."""

    def __init__(self, expected: Collection[str], fold: Callable[[str], str] = fold) -> None:
        self._fold = fold
        self._by_fold: dict[str, list[str]] = defaultdict(list)
        for name in dict.fromkeys(expected):
            self._by_fold[fold(name)].append(name)

    def fit(self, row: Sequence[str]) -> tuple[int, int]:
        """Score how much a row looks like the header: by the expected names that it has, then by its filled cells."""
        return len({cell for cell in row if cell and self._fold(cell) in self._by_fold}), sum(map(bool, row))

    def find_header(self, rows: Sequence[list[str]], places: Sequence[str], is_strict: bool) -> tuple[int, list[str]]:
        """Return the index of the header among the first rows, and the names of its columns.

        The rows above it are a title, and are refused if they look like data. A model's rows are mostly words, so there
        `is_strict` lets a title be only one cell, or a labelled note. `places` name the rows in messages.
        """
        header = max(range(len(rows)), key=lambda i: self.fit(rows[i]))
        width = self.fit(rows[header])[1]
        for row, place in zip(rows[:header], places, strict=False):
            first, *rest = filled = [cell for cell in row if cell] or [""]
            is_numbers = len(filled) >= width and all(map(_LOOKS_NUMERIC.fullmatch, rest if len(rest) > 1 else filled))
            is_title = not rest or first.startswith("#") or first.endswith(":")
            if is_numbers or (not is_title and (is_strict or self.fit(row)[0] > 1)):
                raise MalformedDocumentError(
                    f"There are {'numbers' if is_numbers else 'values'} on {place}, above the header on "
                    f"{places[header]}; keep one header at the top, and begin a note above it with #."
                )
        return header, self._match(rows[header], places[header])

    def _match(self, header: Sequence[str], place: str) -> list[str]:
        """Return each column's expected name, or else its own."""
        matched: dict[str, str] = {}
        names = []
        for cell in header:
            candidates = self._by_fold.get(self._fold(cell), [cell]) if cell else [cell]
            if cell not in candidates and len(candidates) > 1:
                options = " or ".join(f"'{name}'" for name in candidates)
                raise MalformedDocumentError(f"Column '{cell}' on {place} could be {options}; spell it as one of them.")
            name = cell if cell in candidates else candidates[0]
            if name and name in matched:
                raise MalformedDocumentError(
                    f"Columns '{matched[name]}' and '{cell}' on {place} are both '{name}'; keep one, or rename it."
                )
            matched[name] = cell
            names.append(name)
        return names
