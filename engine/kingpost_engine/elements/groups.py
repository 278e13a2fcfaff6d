"""The one form in which the solver sees any element: basic forces q = k·(B·u − v₀)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, product, scatter, transposed


class RigidElements(NamedTuple):
    """The r elements of a group whose first deformation is a constraint, B·u = v₀, rather than elastic."""

    rows: Ints  # (r,)
    L: Floats  # (V, r); where statics leaves their forces open, Σ N²·L is made least
    ids: Sequence[str]  # of all the group's elements


class ElementGroup(NamedTuple):
    """A group of m elements, each with b basic forces and e global freedoms. Their stiffness matrix is Bᵀ·k·B.

    B gives deformations, such as a bar's stretch, which are zero for every motion that the element does not resist.
    That is how a mechanism is told from a soft structure.
    """

    dofs: Ints  # (m, e)
    B: Floats  # (V, m, b, e)
    k: Floats  # (V, m, b, b)
    v0: Floats = np.zeros((1, 1, 1, 1))  # (V, m, b, C), the deformations without force, as from heat
    resisted: Floats | None = None  # (m, b, b), projects onto the deformations that meet resistance, if not all do
    is_external: Bools | None = None  # (m,), where an element's forces do not balance among its own nodes
    rigid: RigidElements | None = None
    name: str = ""  # the key in the model of what the elements are

    def deformations(self, u: Floats) -> Floats:
        """Return B·u (V, m, b, C) for the displacements u (V, n·d, C)."""
        return self.B @ u[:, self.dofs]

    def end_forces(self, q: Floats) -> Floats:
        """Return the global forces Bᵀ·q (V, m, e, C) that the nodes exert on each element, for q (V, m, b, C)."""
        return product(transposed(self.B), q)

    def nodal_forces(self, q: Floats, dof_count: int) -> Floats:
        """Sum the end forces at each of the structure's freedoms, as (V, n·d, C)."""
        return sum_at_dofs(self.dofs, self.end_forces(q), dof_count)


def sum_at_dofs(dofs: Ints, forces: Floats, dof_count: int) -> Floats:
    """Sum forces (V, *dofs.shape, C) at their freedoms, as (V, dof_count, C)."""
    return scatter(dofs.ravel(), forces.reshape(len(forces), dofs.size, forces.shape[-1]), dof_count)
