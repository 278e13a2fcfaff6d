"""Finds which one-way members and supports are slack, by block principal pivoting.

All that are in the wrong state switch at once. Should that ever return to an earlier state, only the first of them
switches from then on (Murty's rule), which cannot cycle. A state that is a mechanism is not yet the answer: with weak
springs in place of what is slack, it shows which gaps close. Nor is a state that buckles: a gap may close first.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from kingpost_engine.analyses.p_delta import solve_second_order
from kingpost_engine.analyses.play import is_bounded, solve_at_rest
from kingpost_engine.arrays import Bools, Floats
from kingpost_engine.batch import one_variant
from kingpost_engine.findings import Findings, listing
from kingpost_engine.solver.accuracy import SoundSystem
from kingpost_engine.solver.linear import Problem, factorise, formulate, solve_cases
from kingpost_engine.solver.solution import Solution, Solved
from kingpost_engine.structure import Structure
from kingpost_schemas.errors import BuckledError, NotConvergedError, UnstableError

_WEAK = 1e-6
_NOTHING = 1e-9
"""A force or a gap this small beside the largest may have either sign."""

_MOST_SWITCHES = 500
_HALVINGS = 12


class Settled(NamedTuple):
    """One case, with its slack parts taken out."""

    problem: Problem
    sound: SoundSystem
    first_order: Solution
    solution: Solved
    report: dict[str, Any]


class SlackSearch:
    """For a structure with one case. `taut` is its system with nothing slack.

    Arrays over the one-way parts have the members first, then the supports' freedoms.
    """

    def __init__(self, structure: Structure, taut: SoundSystem, allow_play: bool = False) -> None:
        self._structure, self._taut, self._allow_play = structure, taut, allow_play
        self._members = np.flatnonzero(structure.members.only)
        self._supports = np.nonzero(structure.supports.only)
        self._signs = np.concatenate([structure.members.only[self._members], structure.supports.only[self._supports]])

    def settle(self, second_order: bool, warnings: Findings) -> Settled:
        slack = np.zeros(len(self._signs), dtype=bool)
        if second_order and len(slack):
            # A state on the way might buckle where the answer does not, so first order leads the way.
            slack = self._search(slack, False, Findings())[0]
        return self._search(slack, second_order, warnings)[1]

    def _search(self, slack: Bools, second_order: bool, warnings: Findings) -> tuple[Bools, Settled]:
        seen: set[bytes] = set()
        buckled: list[bytes] = []
        one_at_a_time = False
        for _ in range(_MOST_SWITCHES):
            try:
                settled, wrong = self._try(slack, second_order, own_warnings := Findings())
            except BuckledError:
                # It has two chances: with all parts switching at once, and with one at a time.
                if buckled.count(slack.tobytes()) == 2 or not (wrong := self._wrong_before_buckling(slack)).any():
                    raise
                settled = None
                buckled.append(slack.tobytes())
            if settled and not wrong.any():
                warnings.extend(own_warnings)
                return slack, settled
            one_at_a_time |= slack.tobytes() in seen
            seen.add(slack.tobytes())
            slack = slack ^ (np.arange(len(slack)) == wrong.argmax() if one_at_a_time else wrong)
        raise NotConvergedError(f"the one-way members and supports did not settle in {_MOST_SWITCHES} switches")

    def _try(self, slack: Bools, second_order: bool, warnings: Findings) -> tuple[Settled | None, Bools]:
        """The solution in this state, unless it is a mechanism, and which parts are in the wrong state."""
        problem = formulate(self._with_slack(slack, np.zeros(len(slack))), warnings)
        try:
            with one_variant():
                sound = factorise(problem) if slack.any() else self._taut
        except UnstableError as mechanism:
            return self._try_mechanism(slack, problem, mechanism, warnings)
        first = solve_cases(problem, sound, warnings)
        report: dict[str, Any] = {"slack": self._report(slack)} if len(slack) else {}
        settled = Settled(problem, sound, first, first, report)
        if second_order:
            solved, report["second_order"] = solve_second_order(problem, sound, first)
            settled = settled._replace(solution=solved)
        return settled, self._wrong(slack, settled.solution, first) if len(slack) else slack

    def _try_mechanism(
        self, slack: Bools, problem: Problem, mechanism: UnstableError, warnings: Findings
    ) -> tuple[Settled | None, Bools]:
        propped = formulate(self._with_slack(slack, _WEAK * self._stiffness_around()), Findings())
        sound = factorise(propped)
        solution = solve_cases(propped, sound, Findings())
        if (wrong := self._wrong(slack, solution, solution)).any():
            return None, wrong
        count, moving = len(self._members), listing([f"'{node}'" for node in mechanism.nodes])
        lifted = self._supports[0][slack[count:]], self._supports[1][slack[count:]]
        at_rest = solve_at_rest(problem, sound)
        if not (at_rest and is_bounded(sound, self._members[slack[:count]], lifted)):
            mechanism.detail = f"with {self._named(slack)}, {mechanism.detail}"
            raise mechanism
        play = f"with {self._named(slack)}, {moving} can shift a little either way, so the displacements are not unique"
        if not self._allow_play:
            mechanism.detail = (
                f"{play}; add a small side load, prestress with a misfit, or in a first-order analysis accept that "
                'with "analysis": {"allow_play": true}'
            )
            raise mechanism
        warnings.add("/analysis/allow_play", f"in case '{problem.structure.loads.cases[0]}', {play}", "free_play")
        settled = Settled(problem, sound, at_rest, at_rest, {"slack": self._report(slack)})
        return settled, self._wrong(slack, at_rest, at_rest)

    def _wrong_before_buckling(self, slack: Bools) -> Bools:
        """The parts that would switch as the loads grow towards those that buckle this state."""
        structure, wrong = self._structure, np.zeros_like(slack)
        stands, buckles = 0.0, 1.0
        for _ in range(_HALVINGS if len(slack) else 0):
            part = (stands + buckles) / 2
            lighter = replace(structure, loads=structure.loads.combined(structure.loads.cases[0], np.array([part])))
            try:
                wrong = SlackSearch(lighter, self._taut)._try(slack, True, Findings())[1]
            except BuckledError:
                buckles = part
            else:
                if wrong.any():
                    break
                stands = part
        return wrong

    def _with_slack(self, slack: Bools, k: Floats) -> Structure:
        """What is slack keeps the stiffness k."""
        if not slack.any():
            return self._structure
        members, supports, count = self._structure.members, self._structure.supports, len(self._members)
        flexibility = np.zeros(len(members.ids))
        flexibility[self._members] = np.where(slack, 1 / k, 0)[:count]
        lifted, left = tuple(index[slack[count:]] for index in self._supports), k[count:][slack[count:]]
        fixed, sprung, springs = supports.fixed.copy(), supports.sprung.copy(), supports.k.copy()
        fixed[lifted], sprung[lifted], springs[0][lifted] = False, left > 0, left
        supports = replace(supports, fixed=fixed, sprung=sprung, k=springs)
        return replace(self._structure, members=replace(members, slack=flexibility), supports=supports)

    def _stiffness_around(self) -> Floats:
        """A part's own stiffness, or for a rigid one that of its node."""
        members, supports, (support, dof) = self._structure.members, self._structure.supports, self._supports
        at_nodes = self._taut.nodal_stiffness[0].reshape(len(self._structure.nodes.ids), -1)
        own = np.concatenate([self._taut.system.groups[0].k[0, self._members, 0, 0], supports.k[0, support, dof]])
        around = np.concatenate([at_nodes[members.nodes[self._members, 0], 0], at_nodes[supports.nodes[support], dof]])
        return np.where(own > 0, own, np.where(around > 0, around, 1))

    def _wrong(self, slack: Bools, solution: Solved, first: Solution) -> Bools:
        """Taut parts that are strained the wrong way, and slack ones whose gap has closed."""
        structure, (support, dof) = self._structure, self._supports
        members, supports = structure.members, structure.supports
        u = solution.u[0].reshape(-1, structure.freedoms.count)
        at_tips = np.einsum("mej,mej->me", members.T[0, self._members][:, :, 0], u[members.nodes[self._members]])
        stretch = at_tips[:, 1] - at_tips[:, 0] - first.loading.v0[0, self._members, 0, 0]
        moved = np.einsum("sj,sj->s", supports.T[0, support, dof], u[supports.nodes[support]])
        gaps = np.concatenate([stretch, structure.loads.settlements[0, support, dof, 0] - moved])
        reactions = solution.holding.local_reactions[0, support, dof, 0]
        forces = np.concatenate([solution.q[0, self._members, 0, 0], reactions])

        levers = structure.freedoms.levers(structure.typical_length)[0]
        own_levers = np.concatenate([np.ones(len(self._members)), levers[dof]])
        closed = self._signs * gaps * own_levers > _NOTHING * np.abs(u * levers).max()
        wrong: Bools = np.where(slack, closed, self._signs * forces / own_levers < -_NOTHING * first.force_scale[0, 0])
        return wrong

    def _report(self, slack: Bools) -> dict[str, Any]:
        structure, count = self._structure, len(self._members)
        lifted: dict[str, list[str]] = {}
        for support, dof in np.transpose(self._supports)[slack[count:]]:
            node = structure.nodes.ids[structure.supports.nodes[support]]
            lifted.setdefault(node, []).append(structure.freedoms.names[dof])
        return {"members": [structure.members.ids[i] for i in self._members[slack[:count]]], "supports": lifted}

    def _named(self, slack: Bools) -> str:
        report = self._report(slack)
        members = [f"member '{name}' slack" for name in report["members"]]
        return listing(members + [f"the support at node '{node}' lifted" for node in report["supports"]])
