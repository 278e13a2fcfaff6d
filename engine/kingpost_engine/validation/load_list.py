"""Reads the values of all the loads of one kind at once, and writes their error messages."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, indices
from kingpost_engine.findings import join_names
from kingpost_engine.notation.dimensions import UnitKind
from kingpost_engine.validation.places import NOUNS, Path
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas.errors import pointer_to
from kingpost_schemas.loads import Load

Kind = TypeVar("Kind", bound=Load)

_LOAD_NOUNS = {"misfit": "the misfit", "settlement": "the settlement", "self_weight": "self-weight"}


class LoadList(Generic[Kind]):
    """The k loads of one kind, from all load cases. Each entry is a load's case, its position there, and the load.

    `source` and `case`, each (k,), are the first two columns of any table with a row for each of the `loads`.
    """

    def __init__(self, reader: ModelReader, entries: Sequence[tuple[int, int, Kind]], first_source: int) -> None:
        self.reader = reader
        self.loads = [load for _, _, load in entries]
        self.source = first_source + np.arange(len(entries))
        self.case = indices([case for case, _, _ in entries])
        self._entries = entries
        self._case_names = list(reader.model.load_cases)

    def __len__(self) -> int:
        return len(self.loads)

    def place(self, i: int, *keys: str) -> Path:
        """Return the place of load i, or of a key in it, in the model."""
        case, position, _ = self._entries[i]
        return "load_cases", self._case_names[case], position, *keys

    def subject(self, i: int) -> str:
        """Name load i in a sentence, as in "the point load on member 'AB' in case 'live'"."""
        load = self.loads[i]
        targets = [f" on {key} '{getattr(load, key)}'" for key in NOUNS.values() if hasattr(load, key)]
        noun = _LOAD_NOUNS.get(load.kind, f"the {load.kind} load")
        return f"{noun}{''.join(targets)} in case '{self._case_names[self.case[i]]}'"

    def fault(self, i: int, key: str | None, predicate: str) -> None:
        """Note a fault of load i, at one of its keys or with None at the whole load. `predicate` ends the sentence."""
        self.reader.fault(self.place(i, key) if key else self.place(i), f"{self.subject(i)} {predicate}")

    def fault_where(self, found: Bools, key: str, predicate: str | Callable[[int, int], str]) -> None:
        """Note a fault at this key of each load that `found`, (V, k) or (k,), marks.

        `predicate` ends the sentence. It may be a function of the variant and the load.
        """

        def describe(variant: int, i: int) -> tuple[str, str]:
            said = predicate if isinstance(predicate, str) else predicate(variant, i)
            return pointer_to(*self.place(i, key)), f"{self.subject(i)} {said}"

        self.reader.faults.add_where(found, describe)

    def warn_where(self, found: Bools, predicate: str, code: str) -> None:
        """Warn of each load that `found`, (V, k) or (k,), marks. `predicate` ends the sentence."""
        self.reader.warnings.add_where(
            found, lambda _, i: (pointer_to(*self.place(i)), f"{self.subject(i)} {predicate}"), code
        )

    def targets(self, key: str) -> Ints:
        """Return the position (k,) of what each load names under a key such as "node", with −1 for a fault."""
        return self.reader.find(
            key + "s",
            [getattr(load, key) for load in self.loads],
            lambda i: (self.place(i, key), f"a {self.loads[i].kind} load in case '{self._case_names[self.case[i]]}'"),
        )

    def column(self, key: str, need: UnitKind, default: float = np.nan) -> Floats:
        """Convert one number of each load to (V, k), in the model's units."""
        written = [getattr(load, key) for load in self.loads]
        return self.reader.column(written, need, lambda i: (self.place(i, key.rstrip("_")), ""), default)

    def components(self, every_key: Sequence[str], needs: tuple[UnitKind, UnitKind]) -> Floats:
        """Convert six keys such as fx to mz to (V, k, d). `needs` are the dimensions of the first and last three."""
        freedoms = self.reader.freedoms
        keys = [every_key[k] for k in freedoms.among_six]
        self.check_keys(every_key, keys)
        d = len(keys)
        numbers = self.reader.numbers.column(
            [getattr(load, key) for load in self.loads for key in keys],
            lambda i: needs[i % d >= freedoms.dimension],
            lambda i: pointer_to(*self.place(i // d, keys[i % d])),
            default=0.0,
        )
        return numbers.reshape(len(numbers), -1, d)

    def check_keys(self, every_key: Sequence[str], usable: Sequence[str]) -> None:
        """Check that each load has one of these keys, and none that the model's dimension has no place for."""
        foreign, place = [key for key in every_key if key not in usable], self.reader.freedoms.place
        for i, load in enumerate(self.loads):
            if load.model_fields_set.isdisjoint(every_key):
                self.fault(i, None, f"has no value; give it {join_names(usable, conjunction='or')}")
            for key in foreign:
                if getattr(load, key):
                    self.fault(i, key, f"has {key}, but a model {place} has only {join_names(usable)}")

    def profiles(self, key: str, need: UnitKind) -> Floats:
        """Convert one, two or three numbers of each load to its values (V, k, 3) at the start, middle and end."""
        written = [getattr(load, key) for load in self.loads]
        if list not in set(map(type, written)):
            return np.repeat(self.column(key, need, default=0.0)[..., None], 3, axis=-1)
        lists = [value if isinstance(value, list) else [value] for value in written]
        counts = indices([len(values) for values in lists])
        first = np.cumsum(counts) - counts

        def pointer(i: int) -> str:
            load = int(np.searchsorted(first, i, side="right")) - 1
            place = self.place(load, key)
            return pointer_to(*place, i - first[load]) if counts[load] > 1 else pointer_to(*place)

        numbers = self.reader.numbers.column([value for values in lists for value in values], need, pointer, 0.0)
        start, end = numbers[:, first], numbers[:, first + counts - 1]
        middle = np.where(counts == 3, numbers[:, first + counts // 2], (start + end) / 2)
        return np.stack([start, middle, end], axis=-1)
