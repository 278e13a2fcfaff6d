"""The structure's unknowns and all interior coordinates, as one vector."""

from collections.abc import Sequence

import numpy as np

from kingpost_engine.arrays import Floats, transposed
from kingpost_engine.elements.frame.pieces import Pieces
from kingpost_engine.elements.frame.ritz.shape_functions import Shapes
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.assembly import gather_at_nodes
from kingpost_engine.solver.constraints import Constraints


class Space:
    """Vectors are (size, k). A form is a list of matrices (M, c, c), one for each group of shapes."""

    def __init__(self, structure: Structure, constraints: Constraints, pieces: Pieces, shapes: list[Shapes]) -> None:
        self.structure, self.constraints, self.pieces, self.shapes = structure, constraints, pieces, shapes
        self.node_dofs = structure.freedoms.of_nodes(structure.members.nodes)
        self._ends = (len(self.node_dofs), 2 * structure.freedoms.count)
        self._bounds = np.cumsum([len(constraints.unknowns), *(len(s.members) * s.interior for s in shapes)])
        self.size = int(self._bounds[-1])

    def split(self, x: Floats) -> tuple[Floats, list[Floats]]:
        """The unknowns (1, n̄, k), and each group's interior coordinates (M, interior, k)."""
        unknowns, *rest = np.split(x, self._bounds[:-1])
        interior = [y.reshape(len(s.members), s.interior, x.shape[1]) for s, y in zip(self.shapes, rest, strict=True)]
        return unknowns[None], interior

    def joined(self, unknowns: Floats, interior: Sequence[Floats]) -> Floats:
        return np.concatenate([unknowns[0], *(y.reshape(-1, y.shape[2]) for y in interior)])

    def still(self, k: int) -> list[Floats]:
        """Interior coordinates that are all zero."""
        return [np.zeros((len(s.members), s.interior, k)) for s in self.shapes]

    def lifted(self, reduced: Floats) -> Floats:
        """Nodal forces f for which Γᵀ·f is this: each acts on its own unknown."""
        forces = np.zeros((1, self.structure.dof_count, reduced.shape[2]))
        forces[:, self.constraints.unknowns] = reduced
        return forces

    def at_tips(self, u: Floats) -> list[Floats]:
        """Each group's (M, e, k) from the displacements (1, n·d, k) of the nodes."""
        local = (self.structure.members.T[0] @ u[0, self.node_dofs]).reshape(*self._ends, u.shape[2])
        return [local[s.members[:, None], s.tips] for s in self.shapes]

    def on_ends(self, forces: Sequence[Floats]) -> Floats:
        """(m, 2d, k) from each group's (M, e, k)."""
        local = np.zeros((*self._ends, forces[0].shape[2] if forces else 1))
        for s, on_tips in zip(self.shapes, forces, strict=True):
            local[s.members[:, None], s.tips] = on_tips
        return local

    def on_nodes(self, forces: Sequence[Floats]) -> Floats:
        """(1, n·d, k) from each group's (M, e, k)."""
        local = self.on_ends(forces)
        local = local.reshape(*self.node_dofs.shape, local.shape[2])
        return gather_at_nodes(self.node_dofs, transposed(self.structure.members.T) @ local, self.structure.dof_count)

    def coordinates(self, u: Floats, interior: Sequence[Floats]) -> list[Floats]:
        return [np.concatenate(pair, axis=1) for pair in zip(self.at_tips(u), interior, strict=True)]

    def apply(self, form: Sequence[Floats], u: Floats, interior: Sequence[Floats]) -> tuple[Floats, list[Floats]]:
        """The forces on the nodes and on the interior coordinates."""
        if not form:
            return np.zeros_like(u), []
        forces = [matrix @ c for matrix, c in zip(form, self.coordinates(u, interior), strict=True)]
        pairs = [np.split(force, [len(s.tips)], axis=1) for s, force in zip(self.shapes, forces, strict=True)]
        return self.on_nodes([on_tips for on_tips, _ in pairs]), [inside for _, inside in pairs]

    def fields(self, u: Floats, interior: Sequence[Floats], slopes: bool = False) -> Floats:
        """(P, d, points) in local axes, for one vector. Only the freedoms that have shapes are filled."""
        fields = np.zeros((len(self.pieces.span), self.structure.freedoms.count, self.pieces.points))
        for s, c in zip(self.shapes, self.coordinates(u, interior), strict=True):
            along = transposed(c) @ (s.slope if slopes else s.value)
            fields[s.pieces, s.family.freedom] = along.reshape(*s.pieces.shape, -1)
        return fields
