"""The reader that every step of checking a model shares: it converts numbers, looks up names and notes faults."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, indices, of_variant
from kingpost_engine.batch import fail_variants
from kingpost_engine.findings import Findings, join_names
from kingpost_engine.model.freedoms import FREEDOMS
from kingpost_engine.notation.dimensions import FORCE_PER_LENGTH, MOMENT, UnitKind, Value
from kingpost_engine.notation.number_reader import NumberReader
from kingpost_engine.spelling import Speller
from kingpost_engine.validation.document import Document
from kingpost_engine.validation.places import NOUNS, Path
from kingpost_schemas.errors import MOST_FAULTS, Fault, InvalidModelError, pointer_to
from kingpost_schemas.values import Dof

Locate = Callable[[int], tuple[Path, str]]
"""Gives an item's place in the model, and what to call it in a sentence."""


class ModelReader:
    """Reads the values of one model, for one variant or a batch.

    Reading never stops at a fault. A bad number becomes NaN and a bad reference −1, and neither fails a later check.
    `varied` replaces parameters with their values in each variant.
    """

    def __init__(self, document: Document, warnings: Findings, varied: Mapping[str, Value] | None) -> None:
        self.document = document
        self.model = document.model
        self.faults = Findings()
        self.warnings = warnings
        self.numbers = NumberReader(self.model.units, self.model.parameters, self.faults, varied)
        dimensions = Counter(map(len, self.model.nodes.values()))
        self.freedoms = FREEDOMS[max(dimensions, key=dimensions.__getitem__)]
        self.up = "xyz".index(self.model.up)
        self.properties: dict[tuple[str, ...], Any] = {}
        """The materials and sections that have been read, which several steps need and only one may check."""
        self._speller = Speller()
        self._positions: dict[str, dict[str, int]] = {}

    @property
    def has_faults(self) -> bool:
        """Tell whether anything is wrong so far, in which case arrays may hold NaN or −1."""
        return bool(self.faults or self.document.faults)

    def fault(self, place: Path, detail: str) -> None:
        """Note a fault that every variant has."""
        self.faults.add(pointer_to(*place), detail)

    def fault_where(self, found: Bools, describe: Callable[[int], tuple[Path, str]]) -> None:
        """Note a fault for each true entry of `found`, (V, k) or (k,). `describe` gives its place and sentence."""

        def with_pointer(_variant: int, i: int) -> tuple[str, str]:
            place, detail = describe(i)
            return pointer_to(*place), detail

        self.faults.add_where(found, with_pointer)

    def find_one(self, collection: str, name: str, place: Path, subject: str) -> int | None:
        """Return the position of one name in a collection, or note a fault and return None."""
        found = int(self.find(collection, [name], lambda _: (place, subject))[0])
        return None if found < 0 else found

    def find(self, collection: str, names: Sequence[str | None], locate: Locate) -> Ints:
        """Return the position (k,) of each name in one of the model's collections, with −1 for None or a fault."""
        if collection not in self._positions:
            self._positions[collection] = {name: i for i, name in enumerate(getattr(self.model, collection))}
        known = self._positions[collection]
        found = [-1 if name is None else known.get(name, -1) for name in names]
        if -1 in found:
            for i, name in enumerate(names):
                if name is not None and found[i] < 0:
                    self.undefined_name(*locate(i), collection, name, known)
        return indices(found)

    def nodes_of(self, family: str, count: int) -> Ints:
        """Return the positions (m, count) of the `nodes` that each of a family's elements names."""
        elements = getattr(self.model, family)
        ids, names = list(elements), [name for element in elements.values() for name in element.nodes]

        def locate(i: int) -> tuple[Path, str]:
            return (family, ids[i // count], "nodes", i % count), f"{NOUNS[family]} '{ids[i // count]}'"

        return self.find("nodes", names, locate).reshape(-1, count)

    def undefined_name(
        self, place: Path, subject: str, collection: str, name: str, known: Collection[str], noun: str = ""
    ) -> None:
        """Note that `subject` uses a name that is not among the `known`, unless its entry has a fault of its own."""
        if (collection, name) not in self.document.set_aside:
            hint = self._speller.hint(name, known)
            self.fault(place, f"{subject} uses {noun or NOUNS[collection]} '{name}', which is not defined{hint}")

    def column(
        self, written: Sequence[float | str | None], need: UnitKind, locate: Locate, default: float = np.nan
    ) -> Floats:
        """Convert k numbers, quantities or expressions to an array (V, k) in the model's units. None is `default`."""
        return self.numbers.column(written, need, lambda i: pointer_to(*locate(i)[0]), default)

    def positive(self, written: Sequence[float | str | None], need: UnitKind, locate: Locate) -> Floats:
        """Convert k numbers to (V, k) as `column` does, and note a fault for each that is not positive."""
        numbers = self.column(written, need, locate)

        def describe(variant: int, i: int) -> tuple[str, str]:
            place, subject = locate(i)
            value = of_variant(numbers, variant)[i]
            return pointer_to(*place), f"{place[-1]} of {subject} is {value:g}; it must be positive"

        wrong = numbers <= 0
        if not np.count_nonzero(wrong):
            return numbers
        self.faults.add_where(wrong, describe)
        return np.where(wrong, np.nan, numbers)

    def vectors(self, written: Sequence[Sequence[float | str]], need: UnitKind, locate: Locate) -> Floats:
        """Convert k vectors of the model's dimension to (V, k, 3), padded with zeros."""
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
        """Return a freedom's position among a node's, or note a fault if the model's dimension lacks it."""
        if dof in self.freedoms.names:
            return self.freedoms.names.index(dof)
        has = join_names(self.freedoms.names)
        self.fault(place, f"{subject} names {dof}, but a model {self.freedoms.place} has only {has}")
        return None

    def refuse_faults(self) -> None:
        """Raise the faults of the document's shape, or else fail each variant that has a fault of its own."""

        def error_of(variant: int) -> InvalidModelError:
            found = islice(self.faults.of_variant(variant), MOST_FAULTS)
            faults = [Fault(pointer=self.document.original_pointer(f.pointer), detail=f.detail) for f in found]
            return InvalidModelError.from_faults([*self.document.faults, *faults])

        if self.document.faults:
            raise error_of(0)
        for variants in self.faults.variants_by_code().values():
            fail_variants(variants, error_of)

    def stiffnesses(self, springs: Sequence[tuple[float | str | None, Dof, Path, str]]) -> Floats:
        """Convert k spring stiffnesses, each given with its freedom, place and subject, to (V, k)."""
        numbers = self.numbers.column(
            [spring[0] for spring in springs],
            lambda i: MOMENT if springs[i][1].startswith("r") else FORCE_PER_LENGTH,
            lambda i: pointer_to(*springs[i][2]),
        )
        self.fault_where(
            numbers <= 0, lambda i: (springs[i][2], f"the spring stiffness of {springs[i][3]} must be positive")
        )
        return numbers


def pick(table: Floats, index: Ints) -> Floats:
    """Take entries of (V, k, ...) by position along k, with NaN for the −1 of a bad reference."""
    if not table.shape[1]:
        return np.full((1, *index.shape, *table.shape[2:]), np.nan)
    picked = table[:, index]
    if np.count_nonzero(index < 0):
        picked[:, index < 0] = np.nan
    return picked
