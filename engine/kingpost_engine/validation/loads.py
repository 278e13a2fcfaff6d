"""Load cases and combinations."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from kingpost_engine.arrays import Floats, Ints, indices, join, runs, scatter
from kingpost_engine.model.structure import (
    FreeRotations,
    LineLoads,
    Loads,
    Members,
    PointLoads,
    Strains,
    Supports,
    Table,
    scaled,
    take,
)
from kingpost_engine.notation.dimensions import FORCE, LENGTH, MOMENT, PLAIN, RADIANS
from kingpost_engine.validation.load_list import LoadList
from kingpost_engine.validation.member_loads import MemberLoadReader
from kingpost_engine.validation.places import Path
from kingpost_engine.validation.properties import MemberProperties
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas.loads import NodalLoad, Settlement
from kingpost_schemas.values import DOFS, FORCES

_NEGLIGIBLE = 1e-7
"""The fraction of a moment that may lie about a skew axis which nothing resists, as rounding of its components."""


def read_loads(
    reader: ModelReader, members: Members, properties: MemberProperties, supports: Supports, free: FreeRotations
) -> Loads:
    entries: dict[str, list[tuple[int, int, Any]]] = defaultdict(list)
    for case, loads in enumerate(reader.model.load_cases.values()):
        for position, load in enumerate(loads):
            entries[load.kind].append((case, position, load))
    lists: dict[str, LoadList[Any]] = {kind: LoadList(reader, found) for kind, found in entries.items()}
    combinations = _Combinations(reader)
    on_members = MemberLoadReader(reader, members, properties)
    n, d, dimension = len(reader.model.nodes), reader.freedoms.count, reader.freedoms.dimension

    def table(empty: Table, **readers: Callable[[Any], Table]) -> Table:
        parts = [read(lists[kind]) for kind, read in readers.items() if kind in lists]
        return combinations.spread(_concatenated(parts)) if parts else empty

    nodal = _read_nodal(lists["nodal"], free) if "nodal" in lists else None
    settlements = _read_settlements(lists["settlement"], supports) if "settlement" in lists else None
    no, never = indices([]), np.zeros(0, dtype=bool)
    on_nodes = combinations.dense(nodal, n)
    return Loads(
        cases=combinations.names,
        nodal=on_nodes.reshape(len(on_nodes), n * d, len(combinations.names)),
        settlements=combinations.dense(settlements, len(supports.nodes)),
        points=table(PointLoads(no, no, np.zeros((1, 0, d)), np.zeros((1, 0))), point=on_members.points),
        lines=table(
            LineLoads(no, no, np.zeros((1, 0, dimension, 2)), np.zeros((1, 0, 2)), never, never),
            distributed=on_members.lines,
            self_weight=on_members.weights,
        ),
        strains=table(
            Strains(no, no, np.zeros((1, 0, dimension, 3))),
            temperature=on_members.temperatures,
            misfit=on_members.misfits,
        ),
    )


class _Combinations:
    """Copies each load into its own case, and with a factor into each combination that uses that case."""

    def __init__(self, reader: ModelReader) -> None:
        cases, combinations = reader.model.load_cases, reader.model.combinations
        self.names = [*cases, *combinations]
        self._d = reader.freedoms.count
        self._is_trivial = not combinations
        if self._is_trivial:
            return
        for name, factors in combinations.items():
            if name in cases:
                reader.fault(("combinations", name), f"'{name}' is both a load case and a combination; rename one")
            if not factors:
                reader.fault(("combinations", name), f"combination '{name}' has no load cases")
        terms = [(name, case, factor) for name, factors in combinations.items() for case, factor in factors.items()]

        def locate(i: int) -> tuple[Path, str]:
            return ("combinations", *terms[i][:2]), f"combination '{terms[i][0]}'"

        own = np.arange(len(cases))
        source = np.concatenate([own, reader.find("load_cases", [case for _, case, _ in terms], locate)])
        target = np.concatenate(
            [own, np.repeat(len(cases) + np.arange(len(combinations)), [len(c) for c in combinations.values()])]
        )
        order = np.argsort(source, kind="stable")
        self._source, self._target = source[order], target[order]
        self._factors = join([np.ones((1, len(cases))), reader.column([term[2] for term in terms], PLAIN, locate)])[
            :, order
        ]

    def copies(self, case: Ints, values: Floats) -> tuple[Ints, Ints, Floats]:
        """For each copy: its original, its case and its values."""
        if self._is_trivial:
            return np.arange(len(case)), case, values
        first = np.searchsorted(self._source, case)
        original, term = runs(first, np.searchsorted(self._source, case, side="right") - first)
        return original, self._target[term], scaled(values[:, original], self._factors[:, term])

    def spread(self, table: Table) -> Table:
        if self._is_trivial:
            return table
        original, case, values = self.copies(table.case, table.values)
        return take(table, original)._replace(case=case, values=values)

    def dense(self, loads: tuple[Ints, Ints, Floats] | None, size: int) -> Floats:
        """(V, size, d, C) from loads given as their targets, cases and values."""
        C = len(self.names)
        if loads is None or not size:
            return np.zeros((1, size, self._d, C))
        original, case, values = self.copies(*loads[1:])
        sums = scatter(np.maximum(loads[0][original], 0) * C + case, values, size * C)
        return sums.reshape(len(sums), size, C, self._d).swapaxes(2, 3)


def _concatenated(tables: list[Table]) -> Table:
    if len(tables) == 1:
        return tables[0]
    columns: list[Any] = [
        np.concatenate(parts) if parts[0].ndim == 1 else join(parts) for parts in zip(*tables, strict=True)
    ]
    return type(tables[0])(*columns)


def _read_nodal(loads: LoadList[NodalLoad], free: FreeRotations) -> tuple[Ints, Ints, Floats]:
    node, values = loads.targets("node"), loads.components(FORCES, (FORCE, MOMENT))
    freedoms = loads.reader.freedoms
    suspect = free.undefined[node] & (node >= 0)[:, None] & (np.abs(values) > 0)
    if suspect.any():
        if len(free.skew_nodes):
            axes = free.skew_axes
            onto_free = scatter(free.skew_nodes, axes[..., :, None] * axes[..., None, :], len(free.undefined))[:, node]
            unresisted = np.abs(onto_free @ values[..., None]).max(axis=(-1, -2))
            carried = unresisted <= _NEGLIGIBLE * np.abs(values[..., freedoms.dimension :]).max(axis=-1)
            suspect = suspect & ~(carried & np.isin(node, free.skew_nodes))[..., None]
        for k, key in enumerate(freedoms.forces):
            mend = "no member end, support or constraint there resists that rotation"
            loads.fault_where(suspect[..., k], key, f"has a moment {key}, but {mend}")
    return node, loads.case, values


def _read_settlements(loads: LoadList[Settlement], supports: Supports) -> tuple[Ints, Ints, Floats]:
    reader = loads.reader
    node, values = loads.targets("node"), loads.components(DOFS, (LENGTH, RADIANS))
    support_at = {name: i for i, name in enumerate(reader.model.supports)}
    holds = supports.fixed | supports.sprung
    for i, load in enumerate(loads.loads):
        if load.node in support_at:
            for dof, is_held in zip(reader.freedoms.names, holds[support_at[load.node]], strict=True):
                if getattr(load, dof) and not is_held:
                    loads.fault(i, dof, f"moves {dof}, in which the support is neither fixed nor sprung")
        elif node[i] >= 0 and ("supports", load.node) not in reader.document.set_aside:
            loads.fault(i, "node", "needs a support at that node")
    return indices([support_at.get(load.node, -1) for load in loads.loads]), loads.case, values
