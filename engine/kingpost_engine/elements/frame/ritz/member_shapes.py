"""The shape functions of all members, and the way between their coordinates and the structure's."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, transposed
from kingpost_engine.elements.frame.pieces import Pieces
from kingpost_engine.elements.frame.ritz.shape_functions import ShapeGroup
from kingpost_engine.elements.groups import sum_at_dofs
from kingpost_engine.model.structure import Structure


class MemberModes(NamedTuple):
    """What the members do in some modes of vibration or buckling."""

    pieces: Pieces
    fields: Floats  # (V, modes, P, d, points), local displacements
    effective_lengths: Floats | None = None  # (V, m, planes of bending), NaN for a member that is not compressed


class MemberShapes:
    """The members' shape functions, in groups. Methods take k vectors at once, of one variant.

    A matrix over the shapes is a list of arrays (M, c, c), one for each group.
    """

    def __init__(self, structure: Structure, pieces: Pieces, groups: list[ShapeGroup]) -> None:
        self.structure, self.pieces, self.groups = structure, pieces, groups
        self.node_dofs = structure.freedoms.of_nodes(structure.members.nodes)
        self._ends = (len(self.node_dofs), 2 * structure.freedoms.count)
        self._bounds = np.cumsum([0, *(len(group.members) * group.interior for group in groups)])
        self.interior_count = int(self._bounds[-1])

    def split(self, interior: Floats) -> list[Floats]:
        """Split all interior coordinates (1, interior_count, k) into each group's (M, interior, k)."""
        parts = zip(self.groups, self._bounds, self._bounds[1:], strict=False)
        return [interior[0, a:b].reshape(len(s.members), s.interior, interior.shape[2]) for s, a, b in parts]

    def joined(self, by_group: Sequence[Floats], k: int) -> Floats:
        """Join each group's interior values (M, interior, k) into one array (1, interior_count, k)."""
        return np.concatenate([np.zeros((0, k)), *(y.reshape(-1, k) for y in by_group)])[None]

    def at_tips(self, u: Floats) -> list[Floats]:
        """Return each group's tip coordinates (M, e, k), from the displacements (1, n·d, k) of the nodes."""
        local = (self.structure.members.T[0] @ u[0, self.node_dofs]).reshape(*self._ends, u.shape[2])
        return [local[s.members[:, None], s.tips] for s in self.groups]

    def on_ends(self, by_group: Sequence[Floats], k: int = 1) -> Floats:
        """Collect each group's values at the tips (M, e, k) by member, as (m, 2d, k)."""
        local = np.zeros((*self._ends, k))
        for s, on_tips in zip(self.groups, by_group, strict=True):
            local[s.members[:, None], s.tips] = on_tips
        return local

    def on_nodes(self, by_group: Sequence[Floats], k: int = 1) -> Floats:
        """Sum each group's forces at the tips (M, e, k) into global forces on the nodes (1, n·d, k)."""
        local = self.on_ends(by_group, k).reshape(*self.node_dofs.shape, k)
        return sum_at_dofs(self.node_dofs, transposed(self.structure.members.T) @ local, self.structure.dof_count)

    def times(self, matrix: Sequence[Floats], u: Floats, interior: Floats) -> tuple[Floats, Floats]:
        """Multiply vectors by a matrix over the shapes, as `ElementMatrix.times` does."""
        forces = [block @ c for block, c in zip(matrix, self._coordinates(u, interior), strict=True)]
        on_tips = [force[:, : len(s.tips)] for s, force in zip(self.groups, forces, strict=True)]
        inside = [force[:, len(s.tips) :] for s, force in zip(self.groups, forces, strict=True)]
        return self.on_nodes(on_tips, u.shape[2]), self.joined(inside, u.shape[2])

    def fields(self, u: Floats, interior: Floats, slopes: bool = False) -> Floats:
        """Return the local displacements or slopes (k, P, d, points). A freedom with no shapes is left at zero."""
        k, points = u.shape[2], self.pieces.points
        fields = np.zeros((k, len(self.pieces.span), self.structure.freedoms.count, points))
        for s, c in zip(self.groups, self._coordinates(u, interior), strict=True):
            values = transposed(c) @ (s.slope if slopes else s.value)
            fields[:, s.pieces, s.direction.freedom] = values.swapaxes(0, 1).reshape(k, *s.pieces.shape, points)
        return fields

    def _coordinates(self, u: Floats, interior: Floats) -> list[Floats]:
        return [np.concatenate(pair, axis=1) for pair in zip(self.at_tips(u), self.split(interior), strict=True)]
