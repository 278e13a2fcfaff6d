"""One-way parts that are taut but carry nothing. Each holds against one way of moving, and lets go for the other."""

from collections.abc import Iterator
from contextlib import contextmanager

from kingpost_engine.analyses.one_way.parts import ROUND_OFF, OneWayParts
from kingpost_engine.analyses.one_way.play import is_bounded
from kingpost_engine.analyses.one_way.search import SlackState, solve_state
from kingpost_engine.arrays import Bools
from kingpost_engine.batch import one_variant
from kingpost_engine.findings import Findings
from kingpost_engine.solver.linear import factorise
from kingpost_schemas.errors import KingpostError, UnstableError

_ADVICE = "a small side load or a prestress would settle that"


class UnloadedParts:
    """The parts that are taut with no force in a solved state."""

    def __init__(self, parts: OneWayParts, state: SlackState) -> None:
        self._parts, self._state = parts, state
        self._which = parts.none
        if len(parts.none) and state.first_order.force_scale.any():
            self._which = ~state.slack & (parts.forces(state.solution, state.first_order) <= ROUND_OFF)

    def warn_of_motion(self, pointer: str, warnings: Findings) -> None:
        """Warn if the structure is free to move away from these parts. Its first-order forces still hold."""
        parts, slack, unloaded = self._parts, self._state.slack, self._which
        if not unloaded.any():
            return
        idle = f"in case '{parts.structure.loads.cases[0]}', nothing acts on {self._named()}"
        if not self._stops(unloaded | slack, parts.none):
            detail = f"{idle}, and the structure is a mechanism the other way: the least load that way would move it"
            warnings.add(pointer, detail, "held_one_way")
        elif not self._state.has_play and not self._stops(unloaded, slack):
            detail = (
                f"{idle}, so the structure can shift until a slack part catches it: the displacements are not unique"
            )
            warnings.add(pointer, detail, "free_play")

    def weakest_states(self, second_order: bool, pointer: str, warnings: Findings) -> list[SlackState]:
        """Solve and return the states that have to be stable for the case to be so.

        The state without any of these parts is the weakest, and so is safe. Where it is a mechanism that they stop
        in every direction, as crossed ties do, the structure is leaned one way and then the other.
        """
        parts, slack, unloaded = self._parts, self._state.slack, self._which
        if not unloaded.any():
            return [self._state]
        with self._explaining():
            try:
                states = [self._solved(slack | unloaded, second_order)]
                taken = "none of them holds"
            except UnstableError:
                with_springs = factorise(parts.on_weak_springs(unloaded, slack))
                if not is_bounded(with_springs, parts.split(unloaded)):
                    raise
                closing = parts.closing(with_springs.system.displacements(with_springs.random_load))
                states = [self._solved(slack | (unloaded & (way * closing < 0)), second_order) for way in (1, -1)]
                taken = "only those on one side hold at a time"
        case = parts.structure.loads.cases[0]
        detail = f"in case '{case}', nothing acts on {self._named()}, so for stability it is taken that {taken}"
        warnings.add(pointer, detail, "poised")
        return states

    def _solved(self, slack: Bools, second_order: bool) -> SlackState:
        return solve_state(self._parts, slack, second_order, Findings())

    def _stops(self, weak: Bools, absent: Bools) -> bool:
        with one_variant():
            return is_bounded(factorise(self._parts.on_weak_springs(weak, absent)), self._parts.split(weak))

    def _named(self) -> str:
        return self._parts.named(self._which, "", "")

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            with one_variant():
                yield
        except KingpostError as error:
            error.detail = f"nothing acts on {self._named()}, which may let go ({_ADVICE}), and then {error.detail}"
            raise
