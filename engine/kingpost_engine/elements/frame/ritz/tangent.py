"""Elastic plus geometric stiffness, with the interior coordinates condensed out."""

from collections.abc import Sequence

import numpy as np

from kingpost_engine.arrays import Floats, Ints, transposed
from kingpost_engine.elements.frame.ritz.geometric import Geometric
from kingpost_engine.elements.frame.ritz.space import Space
from kingpost_engine.linalg.factorisation import Factor, cholesky
from kingpost_engine.solver.assembly import ElementGroup, assemble
from kingpost_engine.solver.system import System

LEAST_STIFFNESS_LEFT = 1e-4
"""Closer than this to a critical load is at it: the amplification would swamp the method's own precision."""


class UnstableTangentError(Exception):
    """The axial forces are at or past a critical load. `member` is one that buckles between its nodes."""

    def __init__(self, member: int | None = None) -> None:
        self.member = member


class Tangent:
    """It is factored, unless it is given a nearby `factor` to iterate with."""

    def __init__(
        self, space: Space, elastic: Sequence[ElementGroup], geometric: Geometric, factor: Factor | None
    ) -> None:
        self.space, structure = space, space.structure
        m, d = len(structure.members.ids), structure.freedoms.count
        self._inverse: list[Floats] = []
        self._coupling: list[Floats] = []
        k = np.zeros((m, 2 * d, 2 * d))
        for s, matrix in zip(space.shapes, geometric.members, strict=True):
            e = len(s.tips)
            self._inverse.append(_inverse_of_stable(matrix[:, e:, e:], s.members))
            self._coupling.append(self._inverse[-1] @ matrix[:, e:, :e])
            condensed = matrix[:, :e, :e] - matrix[:, :e, e:] @ self._coupling[-1]
            k[s.members[:, None, None], s.tips[:, None], s.tips] = condensed
        B = np.zeros_like(k)
        B[:, :d, :d], B[:, d:, d:] = structure.members.T[0, :, 0], structure.members.T[0, :, 1]
        members = ElementGroup(space.node_dofs.reshape(m, 2 * d), B[None], k[None], np.zeros((1, m, 2 * d, 1)), B[:0])
        groups = [*elastic, members, geometric.arms]
        if factor is None:
            factor = cholesky(space.constraints.reduce_matrix(assemble(groups, structure.dof_count)))
            if factor.indefinite.any():
                raise UnstableTangentError
        self.system = System(groups, space.constraints, factor)

    def passed_to_tips(self, interior_forces: Sequence[Floats]) -> list[Floats]:
        """The forces on the tips that hold them still under forces on the interior coordinates."""
        return [transposed(coupling) @ force for coupling, force in zip(self._coupling, interior_forces, strict=True)]

    def interior(self, u: Floats, interior_forces: Sequence[Floats]) -> list[Floats]:
        parts = zip(self._inverse, interior_forces, self._coupling, self.space.at_tips(u), strict=True)
        return [inverse @ force - coupling @ tips for inverse, force, coupling, tips in parts]


def _inverse_of_stable(geometric: Floats, members: Ints) -> Floats:
    """Of the interior stiffness. Most members are so far from buckling that a norm shows it."""
    doubtful = np.flatnonzero(np.linalg.norm(geometric, axis=(1, 2)) > 0.9)
    if len(doubtful) and (least := 1 + np.linalg.eigvalsh(geometric[doubtful])[:, 0]).min() < LEAST_STIFFNESS_LEFT:
        raise UnstableTangentError(int(members[doubtful[least.argmin()]]))
    return np.linalg.inv(np.eye(geometric.shape[1]) + geometric)
