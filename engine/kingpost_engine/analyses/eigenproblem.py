"""The eigenproblem that vibration and buckling share: the elastic stiffness K against a mass or geometric matrix M."""

from collections.abc import Callable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.elements.matrices import ElementMatrix
from kingpost_engine.solver.accuracy import CheckedSystem
from kingpost_schemas.errors import NotConvergedError

_MOST_MESHES = 10

Matrix = TypeVar("Matrix", bound=ElementMatrix)


class ModeShapes(NamedTuple):
    """Eigenvectors, each scaled to xᵀ·K·x = 1 for the stiffness that the search was made with."""

    u: Floats  # (V, n·d, modes), global
    between_nodes: Mapping[str, object]  # for each family, what its matrix's method of that name gave


class Eigenproblem(Generic[Matrix]):
    """M is the sum of `matrices`. Vectors x (size, c) hold the structure's unknowns, then each one's interior."""

    def __init__(self, checked: CheckedSystem, matrices: Mapping[str, Matrix]) -> None:
        self.checked, self.matrices, self._constraints = checked, matrices, checked.system.constraints
        self._bounds = np.cumsum([len(self._constraints.unknowns), *(M.interior_count for M in matrices.values())])
        self.size = int(self._bounds[-1])

    def split(self, x: Floats) -> tuple[Floats, list[Floats]]:
        """Split vectors into the unknowns (1, unknowns, c) and each matrix's interior (1, interior_count, c)."""
        unknowns, *interior = np.split(x[None], self._bounds[:-1], axis=1)
        return unknowns, interior

    def joined(self, unknowns: Floats, interior: Sequence[Floats]) -> Floats:
        """Join the parts that `split` makes."""
        return np.concatenate([part[0] for part in (unknowns, *interior)])

    def forces(self, u: Floats, interior: Sequence[Floats]) -> tuple[Floats, list[Floats]]:
        """Multiply a motion by M, and return the forces on all freedoms (1, n·d, c) and on each interior."""
        on_nodes, inside = zip(
            *(M.times(u, y) for M, y in zip(self.matrices.values(), interior, strict=True)), strict=True
        )
        return sum(on_nodes[1:], on_nodes[0]), list(inside)

    def times_M(self, x: Floats) -> Floats:
        """Multiply vectors (size, c) by M."""
        unknowns, interior = self.split(x)
        on_nodes, inside = self.forces(self._constraints.expand(unknowns), interior)
        return self.joined(self._constraints.reduce(on_nodes), inside)

    def times_K(self, x: Floats) -> Floats:
        """Return K·x. The stiffness of the interior unknowns is the identity matrix."""
        (unknowns, interior), elastic = self.split(x), self.checked.system
        on_nodes = elastic.resisted(elastic.state(self._constraints.expand(unknowns)))
        return self.joined(self._constraints.reduce(on_nodes), interior)

    def nodal_loads(self, reduced: Floats) -> Floats:
        """Return nodal loads f (1, n·d, c) for which Γᵀ·f is `reduced` (1, unknowns, c): each on its own unknown."""
        loads = np.zeros((1, self._constraints.dof_count, reduced.shape[2]))
        loads[:, self._constraints.unknowns] = reduced
        return loads

    def solve_K(self, f: Floats) -> Floats:
        """Solve K·x = f for forces f (size, c)."""
        reduced, inside = self.split(f)
        u = self.checked.system.response(self.nodal_loads(reduced), self.checked.passes)
        return self.joined(u[:, self._constraints.unknowns], inside)

    def mode_shapes(self, eigenvalues: Floats, vectors: Floats) -> ModeShapes:
        """Turn eigenvectors (size, modes), with their eigenvalues (modes,), into motions of the nodes and elements."""
        unknowns, interior = self.split(vectors)
        u, parts = self._constraints.expand(unknowns), zip(self.matrices.items(), interior, strict=True)
        return ModeShapes(u, {key: M.between_nodes(eigenvalues[None], u, y) for (key, M), y in parts})


def solve_until_refined(
    problem: Eigenproblem[Matrix],
    count: int,
    search: Callable[[Eigenproblem[Matrix]], tuple[Floats, Floats]],
    noun: str,
) -> tuple[Eigenproblem[Matrix], Floats, Floats]:
    """Search for the lowest `count` modes, refining the matrices until they are fine enough for those found.

    Returns the last problem, with the eigenvalues (modes,) and eigenvectors (size, modes) that `search` gave for it.
    """
    for _ in range(_MOST_MESHES):
        eigenvalues, vectors = search(problem)
        finer = {key: M.refined(eigenvalues[None], len(eigenvalues) == count) for key, M in problem.matrices.items()}
        if finer == problem.matrices:
            return problem, eigenvalues, vectors
        problem = Eigenproblem(problem.checked, finer)
    raise NotConvergedError(f"the {noun} did not settle as the members were cut finer; ask for fewer of them")
