"""Frame members, truss bars and springs, as arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, writable
from kingpost_engine.model.elements import Elements
from kingpost_engine.model.freedoms import Freedoms
from kingpost_engine.sections.shapes import Properties, Shape


@dataclass(frozen=True)
class Taper:
    """The t tapered members whose sections have one shape."""

    shape: Shape
    members: Ints  # (t,)
    start: Floats  # (V, t, dimensions of the shape)
    end: Floats

    def area(self, fraction: float) -> Floats:
        """Return the areas (V, t) at this fraction of each member's length."""
        dimensions = self.start * (1 - fraction) + self.end * fraction
        return self.shape.properties(*np.moveaxis(dimensions, -1, 0))["A"]


@dataclass(frozen=True)
class Members(Elements):
    """Frame members, bars and springs, all as one kind of two-node element.

    A bar is a member with every end rotation released. A spring is a rigid bar on an axial end spring.
    A member's tips are its nodes, or the far ends of its rigid offsets if it has any.
    """

    is_frame: Bools  # (m,)
    is_spring: Bools
    has_line: Bools  # False for a spring that joins a global freedom
    has_offsets: Bools
    is_round: Bools
    start: Floats  # (V, m, 3), the first tip
    L: Floats  # (V, m), between the tips
    axes: Floats  # (V, m, 3, 3), local x, y and z as rows
    T: Floats  # (V, m, 2, d, d), from each node's global displacements to its tip's local ones
    moduli: Floats  # (V, m, d), E or G
    deforms: Bools  # (m, d), False for rigid, ignored or absent modes of deformation
    section: Properties  # each (V, m), at the start; NaN where not known
    knows_stress: Bools  # (m,)
    tapers: list[Taper]
    transmits: Bools  # (m, 2, d), the local forces that each end can pass to its node
    released: Bools  # (m, 2d)
    sprung: Bools  # (m, 2d)
    end_flexibility: Floats  # (V, m, 2d)
    alpha: Floats  # (V, m)
    unit_weight: Floats
    only: Ints  # (m,), 1 for tension only, −1 for compression only, otherwise 0
    slack: Floats  # (m,), axial flexibility for having gone slack: 0 while taut, and infinite or merely large

    @cached_property
    def is_tapered(self) -> Bools:
        """Mark (m,) the members whose section varies along them."""
        tapered = np.zeros(len(self.ids), dtype=bool)
        for taper in self.tapers:
            tapered[taper.members] = True
        return tapered

    @cached_property
    def is_rigid(self) -> Bools:
        """Mark (m,) the members whose length is a constraint."""
        d = self.deforms.shape[1]
        return ~(self.deforms[:, 0] | (self.released | self.sprung)[:, ::d].any(axis=1) | (self.slack > 0))

    def partly_resisted_axes(self, freedoms: Freedoms, is_wanted: Bools) -> tuple[Ints, Floats]:
        # A force at the tip of an offset resists rotation as a moment does. So does a rotational spring's own force.
        has_lever_arm = (self.has_offsets | ~self.has_line)[:, None, None]
        resists = self.transmits & (freedoms.is_rotation | has_lever_arm)
        member, end, row = np.nonzero(resists & is_wanted[self.nodes][..., None])
        return self.nodes[member, end], self.T[:, member, end, row, freedoms.dimension :]

    def lengths(self) -> Floats:
        return self.L[:, self.has_line]

    def total_weight(self) -> Floats | None:
        solid, A = ~self.is_spring, self.section["A"]
        if not solid.any() or np.isnan((self.unit_weight[0] + A[0])[solid]).any():
            return None
        for taper in self.tapers:
            # An area is quadratic in the dimensions, so Simpson's rule is exact.
            mean = (taper.area(0) + 4 * taper.area(0.5) + taper.area(1)) / 6
            A = writable(A, mean)
            A[:, taper.members] = mean
        weight: Floats = (self.unit_weight * A * self.L)[:, solid].sum(axis=1)
        return weight
