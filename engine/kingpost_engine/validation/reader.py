"""What every step of reading a model shares."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np

from kingpost_engine.arrays import Floats, Ints, indices, of_variant
from kingpost_engine.findings import Findings, join_names
from kingpost_engine.model.freedoms import FREEDOMS
from kingpost_engine.notation.dimensions import FORCE_PER_LENGTH, MOMENT, UnitKind, Value
from kingpost_engine.notation.number_reader import NumberReader
from kingpost_engine.spelling import Speller
from kingpost_engine.validation.document import Document
from kingpost_engine.validation.places import NOUNS, Path
from kingpost_schemas.errors import pointer_to
from kingpost_schemas.values import Dof

Locate = Callable[[int], tuple[Path, str]]
"""Gives an item's place in the model, and what to call it in a sentence."""


class ModelReader:
    """Reading never stops at a fault: a bad number becomes NaN and a bad reference −1, and fails no later check."""

    def __init__(self, document: Document, warnings: Findings, varied: Mapping[str, Value] | None) -> None:
        self.document = document
        self.model = document.model
        self.faults = Findings()
        self.warnings = warnings
        self.numbers = NumberReader(self.model.units, self.model.parameters, self.faults, varied)
        self.freedoms = FREEDOMS[Counter(map(len, self.model.nodes.values())).most_common(1)[0][0]]
        self.up = "xyz".index(self.model.up)
        self._speller = Speller()
        self._positions: dict[str, dict[str, int]] = {}

    def fault(self, place: Path, detail: str) -> None:
        self.faults.add(pointer_to(*place), detail)

    def find(self, collection: str, names: Sequence[str | None], locate: Locate) -> Ints:
        """The position of each name in one of the model's collections; −1 for None."""
        if collection not in self._positions:
            self._positions[collection] = {name: i for i, name in enumerate(getattr(self.model, collection))}
        known = self._positions[collection]
        found = [-1 if name is None else known.get(name, -1) for name in names]
        if -1 in found:
            for i, name in enumerate(names):
                if name is not None and found[i] < 0:
                    self.dangling(*locate(i), collection, name, known)
        return indices(found)

    def dangling(
        self, place: Path, subject: str, collection: str, name: str, known: Collection[str], noun: str = ""
    ) -> None:
        if (collection, name) not in self.document.set_aside:
            hint = self._speller.hint(name, known)
            self.fault(place, f"{subject} uses {noun or NOUNS[collection]} '{name}', which is not defined{hint}")

    def column(
        self, written: Sequence[float | str | None], need: UnitKind, locate: Locate, default: float = np.nan
    ) -> Floats:
        return self.numbers.column(written, need, lambda i: pointer_to(*locate(i)[0]), default)

    def positive(self, written: Sequence[float | str | None], need: UnitKind, locate: Locate) -> Floats:
        numbers = self.column(written, need, locate)

        def describe(variant: int, i: int) -> tuple[str, str]:
            place, subject = locate(i)
            value = of_variant(numbers, variant)[i]
            return pointer_to(*place), f"{place[-1]} of {subject} is {value:g}; it must be positive"

        wrong = numbers <= 0
        if not wrong.any():
            return numbers
        self.faults.add_where(wrong, describe)
        return np.where(wrong, np.nan, numbers)

    def vectors(self, written: Sequence[Sequence[float | str]], need: UnitKind, locate: Locate) -> Floats:
        """(V, k, 3) from lists that each have as many entries as the model has dimensions."""
        n = self.freedoms.dimension
        if wrong := [i for i, vector in enumerate(written) if len(vector) != n]:
            written = list(written)
            for i in wrong:
                place, subject = locate(i)
                self.fault(place, f"{subject} has {len(written[i])} coordinates, but the model's nodes have {n}")
                written[i] = [np.nan] * n
        flat = [number for vector in written for number in vector]
        numbers = self.numbers.column(flat, need, lambda i: pointer_to(*locate(i // n)[0], i % n))
        vectors = np.zeros((len(numbers), len(written), 3))
        vectors[..., :n] = numbers.reshape(len(numbers), len(written), n)
        return vectors

    def freedom(self, dof: Dof, place: Path, subject: str) -> int | None:
        """A freedom's position among a node's, if the model has it."""
        if dof in self.freedoms.names:
            return self.freedoms.names.index(dof)
        has = join_names(self.freedoms.names)
        self.fault(place, f"{subject} names {dof}, but a model {self.freedoms.place} has only {has}")
        return None

    def stiffnesses(self, springs: Sequence[tuple[float | str | None, Dof, Path, str]]) -> Floats:
        """(V, k) for springs given as their stiffness, freedom, place and subject."""
        numbers = self.numbers.column(
            [spring[0] for spring in springs],
            lambda i: MOMENT if springs[i][1].startswith("r") else FORCE_PER_LENGTH,
            lambda i: pointer_to(*springs[i][2]),
        )
        self.faults.add_where(
            numbers <= 0,
            lambda _, i: (pointer_to(*springs[i][2]), f"the spring stiffness of {springs[i][3]} must be positive"),
        )
        return numbers


def pick(table: Floats, index: Ints) -> Floats:
    """Entries of (V, k, ...) by position, with NaN for the −1 of a bad reference."""
    if not table.shape[1]:
        return np.full((1, *index.shape, *table.shape[2:]), np.nan)
    picked = table[:, index]
    picked[:, index < 0] = np.nan
    return picked
