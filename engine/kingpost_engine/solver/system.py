"""The constrained stiffness equations, factored once."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from itertools import islice
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, product
from kingpost_engine.linalg.factorisation import Factor
from kingpost_engine.solver.assembly import ElementGroup
from kingpost_engine.solver.constraints import Constraints


class State(NamedTuple):
    u: Floats  # (V, n·d, C)
    q: list[Floats]  # the basic forces of each group of elements


class System:
    def __init__(self, groups: Sequence[ElementGroup], constraints: Constraints, factor: Factor) -> None:
        self.groups, self.constraints, self.factor = groups, constraints, factor

    def displacements(self, forces: Floats) -> Floats:
        """Γ·K̄⁻¹·Γᵀ·f"""
        return self.constraints.expand(self.factor.solve(self.constraints.reduce(forces)))

    def state(self, u: Floats, v0: Sequence[Floats] | None = None) -> State:
        deformations = [group.deformations(u) for group in self.groups]
        if v0 is not None:
            deformations = [v - free for v, free in zip(deformations, v0, strict=True)]
        return State(u, [product(group.k, v) for group, v in zip(self.groups, deformations, strict=True)])

    def resisted(self, state: State) -> Floats:
        """(V, n·d, C): the nodal forces that the elements take."""
        first, *others = (
            g.nodal_forces(q, self.constraints.dof_count) for g, q in zip(self.groups, state.q, strict=True)
        )
        return sum(others, first)

    def approach(self, loads: Floats, state: State) -> Iterator[tuple[State, Floats]]:
        """Ever better states of equilibrium, each with the step that led to it.

        The first is the plain solution. Forces are built up step by step rather than taken from the final
        displacements, whose last digits would be all that a short, stiff member has to go on.
        """
        while True:
            step = self.state(self.displacements(loads - self.resisted(state)))
            state = State(state.u + step.u, [q + more for q, more in zip(state.q, step.q, strict=True)])
            yield state, step.u

    def solve(self, loads: Floats, start: State, passes: int) -> State:
        states = (state for state, _ in self.approach(loads, start))
        state = next(islice(states, passes - 1, None))
        if (restrained := _largest_force(start)).any():
            # Where letting the joints go cancels most of a restrained force, what is left is mostly round-off.
            for _ in range(2):
                state = next(states) if (restrained > 1e5 * _largest_force(state)).any() else state
        return state

    def response(self, loads: Floats, passes: int) -> Floats:
        """The displacements under loads alone."""
        return self.displacements(loads) if passes == 1 else self.solve(loads, self.state(0 * loads), passes).u


def _largest_force(state: State) -> Floats:
    """(V, C)"""
    sizes: Floats = reduce(np.maximum, (np.abs(q).max(axis=(1, 2), initial=0) for q in state.q))
    return sizes


@lru_cache(maxsize=8)
def fixed_noise(*shape: int) -> Floats:
    """Numbers that no structure's symmetry can be in step with, and the same on every run."""
    return np.random.default_rng(shape).standard_normal(shape)
