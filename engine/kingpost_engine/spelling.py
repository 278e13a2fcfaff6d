"""Suggests what a mistyped name was meant to be."""

from collections.abc import Collection
from difflib import get_close_matches

_LONGEST_NAME = 100


class Speller:
    """Finds the nearest known name, within a budget, so that a model full of wrong names is still refused quickly."""

    def __init__(self) -> None:
        self._comparisons_left = 200_000

    def hint(self, name: str, known: Collection[str]) -> str:
        """Return "; did you mean 'x'?" to append to a sentence, or nothing if no known name is close."""
        if len(known) > self._comparisons_left or len(name) > _LONGEST_NAME:
            return ""
        self._comparisons_left -= len(known)
        folded = {candidate.casefold(): candidate for candidate in known if len(candidate) <= _LONGEST_NAME}
        matches = get_close_matches(name.casefold(), folded, n=1)
        return f"; did you mean '{folded[matches[0]]}'?" if matches else ""
