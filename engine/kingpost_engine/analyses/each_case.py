"""The analyses that take one case at a time. Each first finds which one-way parts are slack, if there are any."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from kingpost_engine.analyses.buckling import find_buckling
from kingpost_engine.analyses.one_way.parts import OneWayParts
from kingpost_engine.analyses.one_way.search import SlackSearch
from kingpost_engine.analyses.one_way.unloaded_parts import UnloadedParts
from kingpost_engine.batch import errors_located
from kingpost_engine.findings import Findings
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.accuracy import CheckedSystem
from kingpost_engine.solver.solution import Solution
from kingpost_schemas.errors import pointer_to
from kingpost_schemas.model import Analysis, Model


class Case(NamedTuple):
    """One load case or combination: the structure under it alone, with its one-way parts, and its pointer."""

    parts: OneWayParts
    pointer: str


CaseResults = tuple[Solution, dict[str, object]]
"""A case's static solution, and further arrays by their key in its result."""

CaseAnalysis = Callable[[Case, Analysis, Findings], CaseResults]


@contextmanager
def isolated(model: Model, structure: Structure, checked: CheckedSystem, case: int) -> Iterator[Case]:
    """Give one case of a structure to be solved, and make any error say which case it arose in."""
    name, advice = structure.loads.cases[case], ""
    pointer = pointer_to("load_cases" if name in model.load_cases else "combinations", name)
    if any(name in factors for factors in model.combinations.values()):
        advice = '; to solve only the combinations, list them in "analysis": {"cases": […]}'
    with errors_located(pointer, f"in case '{name}'", advice):
        yield Case(OneWayParts(structure.under_case(case), checked), pointer)


def first_order(case: Case, options: Analysis, warnings: Findings) -> CaseResults:
    """Solve a case in first-order theory, without its slack parts."""
    state = SlackSearch(case.parts, options.allow_play).settle(False, warnings)
    UnloadedParts(case.parts, state).warn_of_motion(case.pointer, warnings)
    return state.solution, state.found


def p_delta(case: Case, options: Analysis, warnings: Findings) -> CaseResults:
    """Solve a case in second-order theory, and check that it stays stable if parts that carry nothing let go."""
    state = SlackSearch(case.parts).settle(True, warnings)
    UnloadedParts(case.parts, state).weakest_states(True, case.pointer, warnings)
    state.solution.warn_of_buckling(1, warnings)
    return state.solution, state.found


def buckling(case: Case, options: Analysis, warnings: Findings) -> CaseResults:
    """Find the buckling factors of a case, in the weakest state that its one-way parts allow."""
    state, candidates = SlackSearch(case.parts).settle(False, warnings), []
    for weak in UnloadedParts(case.parts, state).weakest_states(False, case.pointer, warnings):
        own_warnings = Findings()
        modes = find_buckling(weak.first_order, weak.checked, options.modes or 1, case.pointer, own_warnings)
        candidates.append((modes, own_warnings))
    lowest, own_warnings = min(candidates, key=lambda candidate: candidate[0].factors.min(initial=np.inf))
    warnings.extend(own_warnings)
    return state.solution, state.found | {"buckling": lowest}
