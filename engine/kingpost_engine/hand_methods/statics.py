"""The equilibrium of the joints, A·s = P, in the independent forces s of members, supports and constraints."""

from functools import cached_property

import numpy as np
from scipy.linalg import block_diag

from kingpost_engine.arrays import Floats
from kingpost_engine.elements.frame.releases import releases_of
from kingpost_engine.elements.frame.stiffness import member_stiffness
from kingpost_engine.hand_methods.independent_rows import Basis
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.restraints import Restraints

_SINGULAR = 1e-12


def member_transformation(structure: Structure, member: int) -> Floats:
    """Return a member's (2d, 2d) matrix from the global displacements of its nodes to the local ones of its ends."""
    return np.asarray(block_diag(*structure.members.T[0, member]), dtype=float)


class Statics:
    """The equilibrium equations A·s = P, in S independent forces s.

    rows: the freedoms that have an equation, which is all but the rotations that nothing resists.
    A: (rows, S), scaled so that forces and moments compare and each column has length 1. The forces s are scaled to
        suit.
    basic, ends, reactions: (m, d, S), (m, 2d, S) and (s, d, S), the true forces for a unit value of each of s.
    """

    def __init__(self, structure: Structure, restraints: Restraints) -> None:
        self.structure = structure
        members, supports, of_nodes = structure.members, structure.supports, structure.freedoms.of_nodes
        m, d, N = len(members.ids), structure.freedoms.count, structure.dof_count
        self.rows = np.setdiff1d(np.arange(N), structure.free_rotations.held)
        self._dof_scales = structure.dof_scales[0, :, None]

        # A shear release ties two end moments together, which leaves one force between them.
        carried = releases_of(structure.freedoms, members.released).carried
        member, force = np.nonzero((carried.diagonal(axis1=1, axis2=2) > 0) & ~np.triu(carried, 1).any(axis=1))
        support, dof = np.nonzero(supports.fixed | supports.sprung)
        first_reaction, first_equation = len(member), len(member) + len(support)
        by_supports = np.zeros((N, len(support)))
        by_supports[of_nodes(supports.nodes[support]), np.arange(len(support))[:, None]] = supports.T[0, support, dof]
        by_equations = self._equations(restraints, by_supports[:, supports.fixed[support, dof]])

        S = first_equation + by_equations.shape[1]
        basic, reactions = np.zeros((m, d, S)), np.zeros((len(supports.nodes), d, S))
        basic[member, :, np.arange(len(member))] = carried[member, :, force]
        reactions[support, dof, first_reaction + np.arange(len(support))] = 1
        A = np.hstack([np.zeros((N, first_reaction)), -by_supports, -by_equations])
        ends = member_stiffness(structure).H[0] @ basic
        for i in range(m):
            A[of_nodes(members.nodes[i]).ravel()] += member_transformation(structure, i).T @ ends[i]
        A = (A / self._dof_scales)[self.rows]
        sizes = np.linalg.norm(A, axis=0)
        self.A: Floats = A / sizes
        self.basic: Floats = basic / sizes
        self.ends: Floats = ends / sizes
        self.reactions: Floats = reactions / sizes

    @property
    def degree(self) -> int:
        """Return the degree of static indeterminacy: the unknown forces less the equations."""
        return int(self.A.shape[1] - self.A.shape[0])

    @cached_property
    def self_stresses(self) -> Floats | None:
        """Return (S, degree) orthonormal sets of forces that balance without load, or None for a mechanism."""
        if self.degree < 0 or not np.isfinite(self.A).all():
            return None
        _, singular_values, states = np.linalg.svd(self.A)
        return states[len(self.A) :].T if singular_values.min() > _SINGULAR else None

    def scaled(self, loads: Floats) -> Floats:
        """Return the (rows, C) right-hand side P for (n·d, C) nodal loads."""
        right: Floats = (loads / self._dof_scales)[self.rows]
        return right

    def _equations(self, restraints: Restraints, by_fixed: Floats) -> Floats:
        """Return the (n·d, k) nodal forces of the constraints, given the same columns for the fixed supports.

        As in the solver, an equation that repeats the supports and the equations before it takes no force.
        """
        if not len(rows := restraints.rows_of("free_rotation", "equation", "rigid_link", "diaphragm")):
            return by_fixed[:, :0]
        columns = np.hstack([by_fixed, restraints.matrix().block_diagonal().toarray()[rows].T])
        basis = Basis(len(self.rows))
        is_new = np.array([basis.add(c / (np.linalg.norm(c) or 1)) for c in self.scaled(columns).T])
        is_new[: by_fixed.shape[1]] = False
        return columns[:, is_new]
