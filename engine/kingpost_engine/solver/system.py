"""The constrained stiffness equations, factored once and solved with iterative refinement."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from itertools import islice
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, product
from kingpost_engine.elements.groups import ElementGroup
from kingpost_engine.linalg.factorisation import Factor
from kingpost_engine.solver.constraints import Constraints


class State(NamedTuple):
    """The displacements of the nodes and the forces in the elements."""

    u: Floats  # (V, n·d, C)
    q: Sequence[Floats]  # (V, m, b, C), the basic forces of each group


class System:
    """Groups of elements under constraints, with the `factor` of their reduced stiffness matrix or of one near it."""

    def __init__(self, groups: Sequence[ElementGroup], constraints: Constraints, factor: Factor) -> None:
        self.groups, self.constraints, self.factor = groups, constraints, factor

    def displacements(self, forces: Floats) -> Floats:
        """Solve once for the displacements Γ·K̄⁻¹·Γᵀ·f under nodal forces f, both (V, n·d, C)."""
        return self.constraints.expand(self.factor.solve(self.constraints.reduce(forces)))

    def state(self, u: Floats, v0: Sequence[Floats] | None = None) -> State:
        """Return the state with displacements u (V, n·d, C), given each group's deformations without force if any."""
        deformations = [group.deformations(u) for group in self.groups]
        if v0 is not None:
            deformations = [v - free for v, free in zip(deformations, v0, strict=True)]
        return State(u, [product(group.k, v) for group, v in zip(self.groups, deformations, strict=True)])

    def resisted(self, state: State) -> Floats:
        """Return the nodal forces (V, n·d, C) that the elements take in a state."""
        return resisting_forces(self.groups, state.q, self.constraints.dof_count)

    def iterate(self, loads: Floats, state: State) -> Iterator[tuple[State, Floats]]:
        """Yield ever better states of equilibrium with the loads (V, n·d, C), each with the step that led to it.

        The first is the plain solution. Forces are built up step by step rather than taken from the final
        displacements, whose last digits would be all that a short, stiff member has to go on.
        """
        while True:
            step = self.state(self.displacements(loads - self.resisted(state)))
            state = State(state.u + step.u, [q + more for q, more in zip(state.q, step.q, strict=True)])
            yield state, step.u

    def solve(self, loads: Floats, start: State, passes: int) -> State:
        """Bring a state into equilibrium with the loads (V, n·d, C), in at least this many passes."""
        states = (state for state, _ in self.iterate(loads, start))
        state = next(islice(states, passes - 1, None))
        if (restrained := _largest_force(start)).any():
            # Where letting the joints go cancels most of a restrained force, what is left is mostly round-off.
            for _ in range(2):
                if (restrained > 1e5 * _largest_force(state)).any():
                    state = next(states)
        return state

    def response(self, loads: Floats, passes: int) -> Floats:
        """Return the displacements (V, n·d, C) under nodal loads alone, refined in this many passes."""
        return self.displacements(loads) if passes == 1 else self.solve(loads, self.state(0 * loads), passes).u


def resisting_forces(groups: Sequence[ElementGroup], q: Sequence[Floats], dof_count: int) -> Floats:
    """Sum the nodal forces (V, n·d, C) that groups of elements take when they have the basic forces q."""
    first, *others = (group.nodal_forces(basic, dof_count) for group, basic in zip(groups, q, strict=True))
    return sum(others, first)


def _largest_force(state: State) -> Floats:
    """Return the largest basic force (V, C) of any element."""
    sizes: Floats = reduce(np.maximum, (np.abs(q).max(axis=(1, 2), initial=0) for q in state.q))
    return sizes


@lru_cache(maxsize=8)
def fixed_noise(*shape: int) -> Floats:
    """Return random numbers that are the same on every run, and that no structure's symmetry is in step with."""
    return np.random.default_rng(shape).standard_normal(shape)
