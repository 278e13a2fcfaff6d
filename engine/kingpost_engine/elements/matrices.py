"""A family's mass and geometric stiffness, as the modal, buckling and P-Delta analyses use them.

Most families give element groups, and these classes do the rest. A family whose elements also move between their
nodes, as members do when they bow, subclasses them to add interior unknowns. It scales those so that their elastic
stiffness is the identity matrix, with no coupling to the nodes.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.elements.groups import ElementGroup

LEAST_STIFFNESS_LEFT = 1e-4
"""Closer than this to a critical load is at it: the amplification would swamp the method's own precision."""


class CriticalLoadError(Exception):
    """The forces are at or past those that buckle `what`: the structure, or an element between its nodes."""

    def __init__(self, what: str = "the structure") -> None:
        self.what = what


class ElementMatrix:
    """The matrix Σ Bᵀ·k·B of some groups. For a mass, B picks the motions and k holds the inertia."""

    interior_count = 0

    def __init__(self, groups: Sequence[ElementGroup]) -> None:
        self.groups = groups

    def times(self, u: Floats, interior: Floats) -> tuple[Floats, Floats]:
        """Multiply c vectors, given as u (V, n·d, c) and their interior part (V, interior_count, c), by the matrix."""
        forces = (group.nodal_forces(group.k @ group.deformations(u), u.shape[1]) for group in self.groups)
        return sum(forces, np.zeros_like(u)), interior

    def refined(self, eigenvalues: Floats, found_all: bool) -> Self:
        """Return the matrix with more interior unknowns, or itself if it has enough for these modes.

        `eigenvalues` (V, modes) are ascending: ω², or buckling factors. `found_all` is false if more were asked for.
        """
        return self

    def between_nodes(self, eigenvalues: Floats, u: Floats, interior: Floats) -> object:
        """Return what the family's own reporting needs to know of some modes, beyond the motion of the nodes."""
        return None


class CondensedStiffness:
    """A multiple of a geometric stiffness, with any interior unknowns eliminated, so that it can be assembled."""

    def __init__(self, groups: Sequence[ElementGroup]) -> None:
        self.groups = groups

    def passed_to_nodes(self, interior_forces: Floats) -> Floats | float:
        """Return the nodal loads (V, n·d, c) that are equivalent to forces (V, interior_count, c) in the interior."""
        return 0.0

    def interior(self, u: Floats, interior_forces: Floats) -> Floats:
        """Return the interior unknowns (V, interior_count, c) that go with the displacements u (V, n·d, c)."""
        return interior_forces


class GeometricStiffness(ElementMatrix):
    """The stiffness that a family's elements gain from tension, and lose from compression, in one case."""

    factor_limit = np.inf
    """The multiple of the case at which an element buckles in a way that the matrix cannot show."""

    def __init__(self, groups: Sequence[ElementGroup], is_compressed: bool) -> None:
        super().__init__(groups)
        self.is_compressed = is_compressed

    def without_tension(self) -> "GeometricStiffness":
        """Return the part that compression causes. Leaving tension in is right too, but may slow the search."""
        return self

    def condensed(self, factor: float) -> CondensedStiffness:
        """Return this multiple of the matrix. Raises CriticalLoadError if an element buckles between its nodes."""
        return CondensedStiffness([group._replace(k=factor * group.k) for group in self.groups])
