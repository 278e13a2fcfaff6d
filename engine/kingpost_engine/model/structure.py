"""A checked model as arrays: what the solver works on.

Shapes are written with V variants, n nodes, d freedoms a node, m members, s supports and C cases.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints
from kingpost_engine.model.freedoms import Freedoms
from kingpost_engine.sections.shapes import Properties, Shape


@dataclass(frozen=True)
class Nodes:
    ids: list[str]
    coordinates: Floats  # (V, n, 3)


@dataclass(frozen=True)
class Taper:
    """The tapered members of one shape."""

    shape: Shape
    members: Ints  # (t,)
    start: Floats  # (V, t, dimensions of the shape)
    end: Floats


@dataclass(frozen=True)
class Members:
    """Frame members, bars and springs, all as one kind of thing.

    A bar is a member with every end rotation released. A spring is a rigid bar on an axial end spring.
    """

    ids: list[str]
    nodes: Ints  # (m, 2)
    is_frame: Bools  # (m,)
    is_spring: Bools
    has_line: Bools  # False for a spring that joins a global freedom
    has_offsets: Bools
    is_round: Bools
    start: Floats  # (V, m, 3), the tip of any offset
    L: Floats  # (V, m)
    axes: Floats  # (V, m, 3, 3), local x, y and z as rows
    T: Floats  # (V, m, 2, d, d), from each node's global displacements to its end's local ones
    moduli: Floats  # (V, m, d), E or G
    deforms: Bools  # (m, d), False for rigid, ignored or absent modes of deformation
    section: Properties  # each (V, m), at the start; NaN where not known
    knows_stress: Bools  # (m,)
    tapers: list[Taper]
    released: Bools  # (m, 2d)
    sprung: Bools  # (m, 2d)
    end_flexibility: Floats  # (V, m, 2d)
    alpha: Floats  # (V, m)
    unit_weight: Floats
    only: Ints  # (m,), 1 for tension only, −1 for compression only, otherwise 0
    slack: Floats  # (m,), axial flexibility for having gone slack: 0 while taut, and infinite or merely large

    @cached_property
    def is_tapered(self) -> Bools:
        tapered = np.zeros(len(self.ids), dtype=bool)
        for taper in self.tapers:
            tapered[taper.members] = True
        return tapered

    @cached_property
    def is_rigid(self) -> Bools:
        """Members whose length is a constraint."""
        d = self.deforms.shape[1]
        return ~(self.deforms[:, 0] | (self.released | self.sprung)[:, ::d].any(axis=1) | (self.slack > 0))


@dataclass(frozen=True)
class Supports:
    """In each support's own axes."""

    nodes: Ints  # (s,)
    fixed: Bools  # (s, d)
    sprung: Bools  # (s, d)
    k: Floats  # (V, s, d)
    is_inclined: Bools  # (s,)
    T: Floats  # (V, s, d, d)
    only: Ints  # (s, d), the one sign that a reaction may have, or 0


class Equations(NamedTuple):
    """r equations of e terms each: the sum of factors times global displacements is zero."""

    owner: Ints  # (r,), the place of each one's constraint in the model's list
    dofs: Ints  # (r, e)
    factors: Floats  # (V, r, e)
    kind: Literal["equation", "rigid_link", "diaphragm"]


class PointLoads(NamedTuple):
    member: Ints  # (k,)
    case: Ints
    values: Floats  # (V, k, d), local
    at: Floats  # (V, k)


class LineLoads(NamedTuple):
    member: Ints  # (k,)
    case: Ints
    values: Floats  # (V, k, dimension, 2), local, at each end of the load
    extent: Floats  # (V, k, 2)
    is_partial: Bools  # (k,)
    is_per_area: Bools  # (k,), weight: to be multiplied by the section's area


class Strains(NamedTuple):
    """Strains without stress: the mean, and the differences across the depth and the width."""

    member: Ints  # (k,)
    case: Ints
    values: Floats  # (V, k, dimension, 3), at the start, middle and end


Table = TypeVar("Table", PointLoads, LineLoads, Strains)


@dataclass(frozen=True)
class Loads:
    """A combination is a case like any other, holding factored copies of its cases' loads."""

    cases: list[str]
    nodal: Floats  # (V, n·d, C)
    settlements: Floats  # (V, s, d, C)
    points: PointLoads
    lines: LineLoads
    strains: Strains
    dislocations: PointLoads | None = None  # jumps in a member's own displacements, which give influence lines

    @property
    def on_members(self) -> list[PointLoads | LineLoads | Strains]:
        tables = (self.points, self.lines, self.strains, self.dislocations)
        return [table for table in tables if table is not None]

    def combined(self, name: str, factors: Floats) -> "Loads":
        """One case that is these multiples, (C,), of the cases."""

        def merged(table: Table) -> Table:
            rows = np.flatnonzero(factors[table.case])
            taken = take(table, rows)
            return taken._replace(case=np.zeros_like(rows), values=scaled(taken.values, factors[None, taken.case]))

        nodal, settlements = (dense @ factors[:, None] for dense in (self.nodal, self.settlements))
        return Loads([name], nodal, settlements, merged(self.points), merged(self.lines), merged(self.strains))

    def only(self, names: Sequence[str]) -> "Loads":
        """These cases, in the order that they have here."""
        is_kept = np.array([case in names for case in self.cases])

        def kept(table: Table) -> Table:
            taken = take(table, np.flatnonzero(is_kept[table.case]))
            return taken._replace(case=np.cumsum(is_kept)[taken.case] - 1)

        cases, nodal, settlements = (
            list(compress(self.cases, is_kept)),
            self.nodal[..., is_kept],
            self.settlements[..., is_kept],
        )
        return Loads(cases, nodal, settlements, kept(self.points), kept(self.lines), kept(self.strains))


def take(table: Table, rows: Ints) -> Table:
    columns: list[Any] = [column[rows] if column.ndim == 1 else column[:, rows] for column in table]
    return type(table)(*columns)


def scaled(values: Floats, factors: Floats) -> Floats:
    """(V, k, ...) times (V, k)."""
    return values * factors.reshape(factors.shape + (1,) * (values.ndim - 2))


@dataclass(frozen=True)
class FreeRotations:
    """Rotations of nodes that nothing resists. They are not unknowns, and not results."""

    undefined: Bools  # (n, d), the global components that such a rotation has a part in
    held: Ints  # those about a global axis, as freedoms
    skew_nodes: Ints  # (k,), the others
    skew_axes: Floats  # (V, k, d)


class Masses(NamedTuple):
    """Of one variant."""

    gravity: float
    nodal: Floats  # (n,)
    loads: Loads  # one case, whose downward part is mass


class InfluenceRequest(NamedTuple):
    """Of one variant. By reciprocity, the influence line is the deflection of the path under the `adjoint` load."""

    name: str
    adjoint: Loads
    path: Ints
    is_reversed: Bools
    direction: Floats  # (3,)
    stations: int
    axles: Floats  # (axles, 2): distance behind the front, and load


@dataclass(frozen=True)
class Structure:
    freedoms: Freedoms
    up: int
    nodes: Nodes
    members: Members
    supports: Supports
    equations: list[Equations]
    free_rotations: FreeRotations
    loads: Loads
    masses: Masses | None = field(default=None, kw_only=True)
    influence_lines: tuple[InfluenceRequest, ...] = field(default=(), kw_only=True)

    def under_case(self, case: int) -> "Structure":
        alone = (np.arange(len(self.loads.cases)) == case).astype(float)
        return replace(self, loads=self.loads.combined(self.loads.cases[case], alone))

    @cached_property
    def is_one_way(self) -> bool:
        return bool(self.members.only.any() or self.supports.only.any())

    @cached_property
    def dof_count(self) -> int:
        return len(self.nodes.ids) * self.freedoms.count

    @cached_property
    def typical_length(self) -> Floats:
        """(V,) the mean length of a member."""
        lengths = self.members.L[:, self.members.has_line]
        return lengths.sum(axis=1) / lengths.shape[1] if lengths.size else np.ones(1)

    @cached_property
    def dof_scales(self) -> Floats:
        """(V, n·d) factors that make rotations comparable with translations."""
        return np.tile(self.freedoms.dof_scales(self.typical_length), len(self.nodes.ids))
