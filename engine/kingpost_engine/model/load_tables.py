"""Loads as tables of arrays. Every kind of load becomes rows of these tables, or of one that its family defines."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any, Self, TypeVar

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, indices, join, scatter
from kingpost_engine.model.freedoms import Freedoms
from kingpost_schemas.loads import Load

_NO_ROWS = indices([])


@dataclass(frozen=True)
class LoadTable:
    """A table of k loads. A column of floats is (V, k, ...), and any other column is (k, ...)."""

    source: Ints  # (k,), the row's load among `Loads.sources`, or −1 for a load that the engine made
    case: Ints  # (k,)
    values: Floats  # (V, k, ...), the one column that a load factor multiplies

    @classmethod
    def without_source(cls, values: Floats, *columns: Any, case: int = 0) -> Self:
        """Make rows in one case that come from no load of the model. `columns` are the subclass's own."""
        count = values.shape[1]
        return cls(np.full(count, -1), np.full(count, case), values, *columns)

    @classmethod
    def concatenate(cls, tables: Sequence[Self]) -> Self:
        """Join tables of one class into one."""
        if len(tables) == 1:
            return tables[0]
        by_column = zip(*(vars(table).values() for table in tables), strict=True)
        columns: list[Any] = [join(c) if c[0].dtype.kind == "f" else np.concatenate(c) for c in by_column]
        return cls(*columns)

    def take(self, rows: Ints | Bools) -> Self:
        """Return these rows, which may repeat."""
        columns = [column[:, rows] if column.dtype.kind == "f" else column[rows] for column in vars(self).values()]
        return type(self)(*columns)

    def factored(self, rows: Ints, case: Ints, factors: Floats) -> Self:
        """Copy these rows (r,) into the cases (r,), each multiplied by its factor (V, r)."""
        taken = self.take(rows)
        factors = factors.reshape(factors.shape + (1,) * (self.values.ndim - 2))
        return replace(taken, case=case, values=taken.values * factors)


@dataclass(frozen=True)
class NodalLoads(LoadTable):
    """Forces and moments on nodes. `values` is (V, k, d), in global axes."""

    node: Ints  # (k,)


@dataclass(frozen=True)
class Settlements(LoadTable):
    """Movements of supports. `values` is (V, k, d), in each support's own axes."""

    support: Ints  # (k,)


@dataclass(frozen=True)
class MemberLoads(LoadTable):
    """Any loads that act between the ends of members, in local axes."""

    member: Ints  # (k,)


@dataclass(frozen=True)
class PointLoads(MemberLoads):
    """Forces and moments at points of members. `values` is (V, k, d)."""

    at: Floats  # (V, k), from the member's start


@dataclass(frozen=True)
class Dislocations(PointLoads):
    """Jumps in members' own displacements, whose deflected shapes are influence lines. `values` is (V, k, d)."""


@dataclass(frozen=True)
class LineLoads(MemberLoads):
    """Forces per length that vary linearly. `values` is (V, k, dimension, 2), at the two ends of the load."""

    extent: Floats  # (V, k, 2), where the load starts and ends, from the member's start
    is_partial: Bools  # (k,), False only if the load covers its whole member in every variant
    is_per_area: Bools  # (k,), for weight, which is to be multiplied by the section's area


@dataclass(frozen=True)
class Strains(MemberLoads):
    """Strains without stress. `values` is (V, k, dimension, 3), at the member's start, middle and end.

    The components are the mean strain and its differences across the depth and the width.
    """


Table = TypeVar("Table", bound=LoadTable)


@dataclass(frozen=True)
class Loads:
    """All the loads of C cases. A combination is a case like any other, holding factored copies of its cases' rows."""

    freedoms: Freedoms
    node_count: int
    support_count: int
    cases: Sequence[str] = ()
    tables: Sequence[LoadTable] = ()  # at most one of each class
    sources: Sequence[Load] = ()  # the loads as the model states them

    def table(self, kind: type[Table]) -> Table | None:
        """Return the table of exactly this class, or None if no load fills it."""
        return next((table for table in self.tables if type(table) is kind), None)

    def source_of(self, table: LoadTable, row: int) -> Load:
        """Return the load of the model that a row came from."""
        return self.sources[int(table.source[row])]

    @cached_property
    def nodal(self) -> Floats:
        """Sum the nodal loads into one array (V, n·d, C), in global axes."""
        table = self.table(NodalLoads)
        sums = self._summed(table, table.node if table else _NO_ROWS, self.node_count)
        return sums.reshape(len(sums), self.node_count * self.freedoms.count, len(self.cases))

    @cached_property
    def settlements(self) -> Floats:
        """Sum the settlements into one array (V, s, d, C), in each support's own axes."""
        table = self.table(Settlements)
        return self._summed(table, table.support if table else _NO_ROWS, self.support_count)

    @cached_property
    def points(self) -> PointLoads:
        """Return the point loads on members, as an empty table if there are none."""
        values = np.zeros((1, 0, self.freedoms.count))
        return self.table(PointLoads) or PointLoads(_NO_ROWS, _NO_ROWS, values, _NO_ROWS, np.zeros((1, 0)))

    @cached_property
    def lines(self) -> LineLoads:
        """Return the line loads on members, as an empty table if there are none."""
        values, extent, flags = np.zeros((1, 0, self.freedoms.dimension, 2)), np.zeros((1, 0, 2)), np.zeros(0, bool)
        return self.table(LineLoads) or LineLoads(_NO_ROWS, _NO_ROWS, values, _NO_ROWS, extent, flags, flags)

    @cached_property
    def strains(self) -> Strains:
        """Return the strains without stress in members, as an empty table if there are none."""
        values = np.zeros((1, 0, self.freedoms.dimension, 3))
        return self.table(Strains) or Strains(_NO_ROWS, _NO_ROWS, values, _NO_ROWS)

    def replaced(self, cases: Sequence[str], tables: Iterable[LoadTable]) -> "Loads":
        """Return other loads on the same structure."""
        return replace(self, cases=cases, tables=[table for table in tables if len(table.case)])

    def combined(self, name: str, factors: Floats) -> "Loads":
        """Return one case that is the sum of these multiples (C,) of the cases."""
        tables = []
        for table in self.tables:
            rows = np.flatnonzero(factors[table.case])
            tables.append(table.factored(rows, np.zeros_like(rows), factors[None, table.case[rows]]))
        return self.replaced([name], tables)

    def only(self, names: Sequence[str]) -> "Loads":
        """Return these cases alone, in the order that they have here."""
        is_kept = np.array([case in names for case in self.cases])
        renumbered = np.cumsum(is_kept) - 1
        tables = [replace(table, case=renumbered[table.case]).take(is_kept[table.case]) for table in self.tables]
        return self.replaced(list(compress(self.cases, is_kept)), tables)

    def _summed(self, table: LoadTable | None, target: Ints, count: int) -> Floats:
        """Sum a table's values into (V, count, d, C). A target of −1 is a fault that is reported already."""
        d, C = self.freedoms.count, len(self.cases)
        if table is None or not count:
            return np.zeros((1, count, d, C))
        sums = scatter(np.maximum(target, 0) * C + table.case, table.values, count * C)
        return sums.reshape(len(sums), count, C, d).swapaxes(2, 3)
