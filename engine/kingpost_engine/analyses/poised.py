"""One-way parts that are taut but carry nothing. Each holds against one way of moving, and lets go for the other."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from kingpost_engine.analyses.one_way import Settled, solve_state
from kingpost_engine.analyses.one_way_parts import NOTHING, Parts
from kingpost_engine.analyses.play import is_bounded
from kingpost_engine.arrays import Bools
from kingpost_engine.batch import one_variant
from kingpost_engine.findings import Findings
from kingpost_engine.solver.linear import factorise
from kingpost_engine.solver.system import fixed_noise
from kingpost_schemas.errors import KingpostError, UnstableError

_MEND = "a small side load or a prestress would settle that"


class Poised:
    def __init__(self, parts: Parts, settled: Settled) -> None:
        self._parts, self._settled = parts, settled
        self._which = parts.none
        if len(parts.none) and settled.first_order.force_scale.any():
            self._which = ~settled.slack & (parts.forces(settled.solution, settled.first_order) <= NOTHING)

    def warn_of_motion(self, pointer: str, warnings: Findings) -> None:
        """In a first-order analysis the forces stand, but the structure may be free to move."""
        parts, slack, poised = self._parts, self._settled.slack, self._which
        if not poised.any():
            return
        idle = f"in case '{parts.structure.loads.cases[0]}', nothing acts on {self._named()}"
        if not self._stops(poised | slack, parts.none):
            detail = f"{idle}, and the structure is a mechanism the other way: the least load that way would move it"
            warnings.add(pointer, detail, "held_one_way")
        elif not self._settled.has_play and not self._stops(poised, slack):
            detail = (
                f"{idle}, so the structure can shift until a slack part catches it: the displacements are not unique"
            )
            warnings.add(pointer, detail, "free_play")

    def leanings(self, second_order: bool, pointer: str, warnings: Findings) -> list[Settled]:
        """The states that have to be stable for the case to be so.

        That without any of these parts is the weakest, and so is safe. Where it is a mechanism that they stop in every
        direction, as crossed ties do, the structure is leaned one way and then the other.
        """
        parts, slack, poised = self._parts, self._settled.slack, self._which
        if not poised.any():
            return [self._settled]
        with self._explaining():
            try:
                states = [self._solved(slack | poised, second_order)]
                taken = "none of them holds"
            except UnstableError:
                if not self._stops(poised, slack):
                    raise
                propped = factorise(parts.propped(poised, slack))
                loads = np.sqrt(propped.nodal_stiffness)[..., None] * fixed_noise(1, parts.structure.dof_count, 1)
                closing = parts.closing(propped.system.displacements(loads))
                states = [self._solved(slack | (poised & (way * closing < 0)), second_order) for way in (1, -1)]
                taken = "only those on one side hold at a time"
        case = parts.structure.loads.cases[0]
        detail = f"in case '{case}', nothing acts on {self._named()}, so for stability it is taken that {taken}"
        warnings.add(pointer, detail, "poised")
        return states

    def _solved(self, slack: Bools, second_order: bool) -> Settled:
        return solve_state(self._parts, slack, second_order, Findings())

    def _stops(self, weak: Bools, absent: Bools) -> bool:
        with one_variant():
            return is_bounded(factorise(self._parts.propped(weak, absent)), *self._parts.split(weak))

    def _named(self) -> str:
        return self._parts.named(self._which, "", "")

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except KingpostError as error:
            error.detail = f"nothing acts on {self._named()}, which may let go ({_MEND}), and then {error.detail}"
            raise
