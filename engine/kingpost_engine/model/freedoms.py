"""The freedoms of a node on a line, in a plane and in space."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, cross, indices
from kingpost_schemas.values import DOFS, FORCES, Dof


@dataclass(frozen=True)
class Freedoms:
    """A node's d freedoms: its translations, as many as the dimension, and then its rotations."""

    dimension: int
    names: tuple[Dof, ...]
    place: str  # such as "in a plane", for messages

    @cached_property
    def count(self) -> int:
        """Return d, the number of freedoms of a node."""
        return len(self.names)

    @cached_property
    def among_six(self) -> Ints:
        """Return the position (d,) of each freedom among ux, uy, uz, rx, ry and rz."""
        return indices([DOFS.index(name) for name in self.names])

    @cached_property
    def forces(self) -> tuple[str, ...]:
        """Name the force or moment that goes with each freedom."""
        return tuple(FORCES[i] for i in self.among_six)

    @cached_property
    def is_rotation(self) -> Bools:
        """Mark (d,) the freedoms that are rotations."""
        return self.among_six >= 3

    @cached_property
    def bending(self) -> tuple[tuple[int, int, float], ...]:
        """List for each plane of bending its deflection, its rotation, and the slope that a unit rotation gives."""
        planes: tuple[tuple[Dof, Dof, float], ...] = (("uy", "rz", 1.0), ("uz", "ry", -1.0))
        return tuple((self.names.index(u), self.names.index(r), sign) for u, r, sign in planes if u in self.names)

    def of_nodes(self, nodes: Ints) -> Ints:
        """Return the structure's numbers (..., d) for the freedoms of these nodes (...)."""
        return nodes[..., None] * self.count + np.arange(self.count)

    def dof_scales(self, length: Floats, nodes: int = 1) -> Floats:
        """Return the factors (V, nodes·d) that make rotations comparable with translations: 1, or this length (V,)."""
        return np.where(self.is_rotation, length[:, None, None], 1.0).repeat(nodes, axis=1).reshape(len(length), -1)

    def transformation(self, axes: Floats, arm: Floats | None = None) -> Floats:
        """Return the matrices (..., d, d) from a node's global displacements to those in `axes` (..., 3, 3).

        With an `arm` (..., 3), they give the displacements at the tip of that rigid arm.
        """
        lever = None if arm is None else cross(arm[..., None, :], axes)
        T = np.zeros((*(axes if lever is None else lever).shape[:-2], self.count, self.count))
        n, rotations = self.dimension, slice(3 - (self.count - self.dimension), 3)
        T[..., :n, :n] = axes[..., :n, :n]
        T[..., n:, n:] = axes[..., rotations, rotations]
        if lever is not None:
            T[..., :n, n:] = lever[..., :n, rotations]
        return T


FREEDOMS = {
    1: Freedoms(1, ("ux",), "on a line"),
    2: Freedoms(2, ("ux", "uy", "rz"), "in a plane"),
    3: Freedoms(3, DOFS, "in space"),
}
