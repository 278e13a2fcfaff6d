"""Play: a mechanism that slack parts leave, but that no load drives and that they stop whichever way it moves.

A cross-braced bay under gravity has it, once its columns shorten. Its forces are unique; its position is not.
Each function takes the system `with_springs`, which has weak springs in place of the slack parts.
"""

import numpy as np

from kingpost_engine.analyses.one_way.parts import ChosenParts
from kingpost_engine.solver.accuracy import CheckedSystem
from kingpost_engine.solver.linear import Formulation, recover
from kingpost_engine.solver.solution import Solution
from kingpost_engine.solver.system import System

BALANCED = 1e-10
_PASSES = 8
_MOST_PROJECTIONS = 100


def solve_at_rest(formulation: Formulation, with_springs: CheckedSystem, on_springs: Solution) -> Solution:
    """Release the weak springs' forces. If the loads drive the mechanism, it moves on and stays out of balance."""
    system = System(formulation.groups, formulation.constraints, with_springs.system.factor)
    start = system.state(on_springs.u, [group.v0 for group in formulation.groups])
    state = system.solve(formulation.loads, start, with_springs.passes + _PASSES)
    return recover(formulation, state, on_springs.restraining)


def is_bounded(with_springs: CheckedSystem, slack: ChosenParts) -> bool:
    """Tell whether every motion of the mechanism closes the gap of some slack part.

    By Stiemke's lemma that is so if the slack parts can all be prestressed their own way at once. Such a prestress is
    sought by turns: make every force positive, then let the structure find its balance.
    """
    structure, system = with_springs.structure, with_springs.system
    springs = (np.cumsum(structure.supports.sprung) - 1).reshape(structure.supports.sprung.shape)[slack.supports]
    rows = {"members": slack.members, "supports": springs}
    # A support's reaction is opposite to the force in its spring.
    signs = {"members": structure.members.only[slack.members], "supports": -structure.supports.only[slack.supports]}
    parts = [
        (i, rows[group.name], signs[group.name] / np.sqrt(group.k[0, rows[group.name], 0, 0]))
        for i, group in enumerate(system.groups)
        if group.name in rows
    ]
    still, forces = np.zeros((1, structure.dof_count, 1)), [np.ones(len(scale)) for *_, scale in parts]
    for _ in range(_MOST_PROJECTIONS):
        misfits = [np.zeros_like(group.v0) for group in system.groups]
        for (i, own, scale), force in zip(parts, forces, strict=True):
            misfits[i][0, own, 0, 0] = -np.maximum(force, 1) * scale
        q = system.solve(still, system.state(still, misfits), with_springs.passes).q
        forces = [q[i][0, own, 0, 0] * scale for i, own, scale in parts]
        if (np.concatenate(forces) > 0.01).all():
            return True
    return False
