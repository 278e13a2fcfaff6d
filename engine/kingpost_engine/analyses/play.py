"""Play: a mechanism that slack parts leave, but that no load drives and that they stop whichever way it moves.

A cross-braced bay under gravity has it, once its columns shorten. Its forces are unique; its position is not.
Each function takes the structure `propped` on weak springs in place of its slack parts.
"""

import numpy as np

from kingpost_engine.arrays import Floats, Ints
from kingpost_engine.solver.accuracy import CheckedSystem
from kingpost_engine.solver.linear import Formulation, recover
from kingpost_engine.solver.solution import Solution
from kingpost_engine.solver.system import System

BALANCED = 1e-10
_PASSES = 8
_MOST_PROJECTIONS = 100


def solve_at_rest(formulation: Formulation, propped: CheckedSystem, on_springs: Solution) -> Solution:
    """Lets the weak springs' forces go. If the loads drive the mechanism, it moves on, and stays out of balance."""
    system = System(formulation.elements, formulation.constraints, propped.system.factor)
    start = system.state(on_springs.u, [group.v0 for group in formulation.elements])
    return recover(
        formulation, system.solve(formulation.loads, start, propped.passes + _PASSES), on_springs.restraining
    )


def is_bounded(propped: CheckedSystem, members: Ints, supports: tuple[Ints, Ints]) -> bool:
    """By Stiemke's lemma, every motion closes a gap if the slack parts can all be prestressed their own way at once.

    Such a prestress is sought by turns: make every force positive, then let the structure find its balance.
    """
    structure, system = propped.structure, propped.system
    springs = (np.cumsum(structure.supports.sprung) - 1).reshape(structure.supports.sprung.shape)[supports]
    # A support's reaction is opposite to the force in its spring.
    signs = structure.members.only[members], -structure.supports.only[supports]
    parts = list(zip(system.groups, (members, springs), signs, strict=False))
    still = np.zeros((1, structure.dof_count, 1))
    scales: list[Floats] = [sign / np.sqrt(group.k[0, rows, 0, 0]) for group, rows, sign in parts]
    forces = [np.ones(len(scale)) for scale in scales]
    for _ in range(_MOST_PROJECTIONS):
        misfits = [np.zeros_like(group.v0) for group in system.groups]
        for misfit, (_, rows, _), force, scale in zip(misfits, parts, forces, scales, strict=True):
            misfit[0, rows, 0, 0] = -np.maximum(force, 1) * scale
        balanced = system.solve(still, system.state(still, misfits), propped.passes).q
        forces = [q[0, rows, 0, 0] * scale for q, (_, rows, _), scale in zip(balanced, parts, scales, strict=True)]
        if (np.concatenate(forces) > 0.01).all():
            return True
    return False
