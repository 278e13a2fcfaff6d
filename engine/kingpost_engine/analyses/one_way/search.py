"""Finds which one-way members and supports are slack, by block principal pivoting.

All that are in the wrong state switch at once. Should that ever return to an earlier state, only the first of them
switches from then on (Murty's rule), which cannot cycle. A state that is a mechanism is not yet the answer: with weak
springs in place of what is slack, it shows which gaps close. Nor is a state that buckles: a gap may close first.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kingpost_engine.analyses.one_way.parts import OneWayParts
from kingpost_engine.analyses.one_way.play import BALANCED, is_bounded, solve_at_rest
from kingpost_engine.analyses.p_delta import solve_second_order
from kingpost_engine.arrays import Bools
from kingpost_engine.batch import one_variant
from kingpost_engine.findings import Findings, join_names
from kingpost_engine.solver.accuracy import CheckedSystem
from kingpost_engine.solver.linear import factorise, solve_cases
from kingpost_engine.solver.solution import Solution
from kingpost_schemas.errors import BuckledError, NotConvergedError, UnstableError

_MOST_SWITCHES = 500
_HALVINGS = 12
_CLOSING = 1e-3
"""A gap closes with a mechanism's motion if it does so at this fraction of the largest displacement."""


class SlackState(NamedTuple):
    """One case, solved without the parts that `slack` marks. `solution` is second-order if that was asked for."""

    slack: Bools
    checked: CheckedSystem
    first_order: Solution
    solution: Solution
    found: dict[str, object]  # arrays, by their key in the case's result
    has_play: bool = False


def solve_state(parts: OneWayParts, slack: Bools, second_order: bool, warnings: Findings) -> SlackState:
    """Solve with just these parts (parts,) slack, whether or not they should be."""
    formulation = parts.without(slack, warnings)
    with one_variant():
        checked = factorise(formulation) if slack.any() else parts.taut
    solution = first = solve_cases(formulation, checked, warnings)
    found: dict[str, object] = {"slack": parts.split(slack)} if len(slack) else {}
    if second_order:
        found["second_order"] = second = solve_second_order(formulation, checked, first)
        solution = second.solution
    return SlackState(slack, checked, first, solution, found)


class SlackSearch:
    """Searches for the state in which each taut part is strained its own way and each slack part's gap is open."""

    def __init__(self, parts: OneWayParts, allow_play: bool = False) -> None:
        self._parts, self._allow_play = parts, allow_play

    def settle(self, second_order: bool, warnings: Findings) -> SlackState:
        """Find that state and return it solved. A structure with no one-way parts is simply solved."""
        slack = self._parts.none
        if second_order and len(slack):
            # A state on the way might buckle where the answer does not, so first order leads the way.
            slack = self._search(slack, False, Findings()).slack
        return self._search(slack, second_order, warnings)

    def _search(self, slack: Bools, second_order: bool, warnings: Findings) -> SlackState:
        seen: set[bytes] = set()
        buckled: list[bytes] = []
        one_at_a_time = False
        for _ in range(_MOST_SWITCHES):
            try:
                state, wrong = self._try(slack, second_order, own_warnings := Findings())
            except BuckledError:
                # It has two chances: with all parts switching at once, and with one at a time.
                if buckled.count(slack.tobytes()) == 2 or not (wrong := self._wrong_before_buckling(slack)).any():
                    raise
                state = None
                buckled.append(slack.tobytes())
            if state and not wrong.any():
                warnings.extend(own_warnings)
                return state
            one_at_a_time |= slack.tobytes() in seen
            seen.add(slack.tobytes())
            if one_at_a_time:
                wrong = np.arange(len(slack)) == wrong.argmax()
            slack = slack ^ wrong
        raise NotConvergedError(f"the one-way members and supports did not settle in {_MOST_SWITCHES} switches")

    def _try(self, slack: Bools, second_order: bool, warnings: Findings) -> tuple[SlackState | None, Bools]:
        """Return the solution in this state, unless it is a mechanism, and which parts are in the wrong state."""
        try:
            state = solve_state(self._parts, slack, second_order, warnings)
        except UnstableError as mechanism:
            return self._try_mechanism(slack, mechanism, warnings)
        return state, self._parts.wrong(slack, state.solution, state.first_order) if len(slack) else slack

    def _try_mechanism(
        self, slack: Bools, mechanism: UnstableError, warnings: Findings
    ) -> tuple[SlackState | None, Bools]:
        parts = self._parts
        formulation = parts.on_weak_springs(slack, parts.none)
        checked = factorise(formulation)
        on_springs = solve_cases(formulation, checked, Findings())
        if (wrong := parts.wrong(slack, on_springs, on_springs)).any():
            return None, wrong
        at_rest = solve_at_rest(parts.without(slack, Findings()), checked, on_springs)
        is_driven = (at_rest.residual > BALANCED).any()
        if is_driven and (first := self._first_to_close(slack, on_springs, at_rest)).any():
            return None, first
        if is_driven or not is_bounded(checked, parts.split(slack)):
            mechanism.detail = f"with {parts.named(slack)}, {mechanism.detail}"
            raise mechanism
        moving = join_names([f"'{node}'" for node in mechanism.nodes])
        play = f"with {parts.named(slack)}, {moving} can shift a little, so the displacements are not unique"
        if not self._allow_play:
            mechanism.detail = (
                f"{play}; add a small side load, prestress with a misfit, or in a first-order analysis accept that "
                'with "analysis": {"allow_play": true}'
            )
            raise mechanism
        warnings.add("/analysis/allow_play", f"in case '{parts.structure.loads.cases[0]}', {play}", "free_play")
        state = SlackState(slack, checked, at_rest, at_rest, {"slack": parts.split(slack)}, has_play=True)
        return state, parts.wrong(slack, at_rest, at_rest)

    def _first_to_close(self, slack: Bools, before: Solution, after: Solution) -> Bools:
        """Mark the gap that the mechanism closes first, under a load too small to overcome the weak springs."""
        parts, motion = self._parts, after.u - before.u
        closes = slack & ((rates := parts.closing(motion)) > _CLOSING * parts.largest_motion(motion))
        first = np.zeros_like(slack)
        first[np.where(closes, -parts.gaps(before, before) / rates, np.inf).argmin()] = closes.any()
        return first

    def _wrong_before_buckling(self, slack: Bools) -> Bools:
        """Mark the parts that would switch as the loads grow towards those that buckle this state."""
        structure, wrong = self._parts.structure, np.zeros_like(slack)
        stands, buckles = 0.0, 1.0
        for _ in range(_HALVINGS if len(slack) else 0):
            part = (stands + buckles) / 2
            lighter = replace(structure, loads=structure.loads.combined(structure.loads.cases[0], np.array([part])))
            try:
                wrong = SlackSearch(OneWayParts(lighter, self._parts.taut))._try(slack, True, Findings())[1]
            except BuckledError:
                buckles = part
            else:
                if wrong.any():
                    break
                stands = part
        return wrong
