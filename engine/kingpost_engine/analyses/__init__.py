"""Analyses beyond linear statics. Each takes one variant, and each case as a load set of its own."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from typing import Any

from kingpost_engine.analyses.bars import warn_of_buckling_bars
from kingpost_engine.analyses.buckling import find_buckling
from kingpost_engine.analyses.cases import CaseByCase
from kingpost_engine.analyses.influence import influence_line
from kingpost_engine.analyses.modal import find_modes
from kingpost_engine.analyses.one_way import Settled, SlackSearch
from kingpost_engine.analyses.one_way_parts import Parts
from kingpost_engine.analyses.poised import Poised
from kingpost_engine.batch import one_variant
from kingpost_engine.findings import Findings
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.linear import factorise, formulate, solve_cases
from kingpost_engine.solver.solution import Solved
from kingpost_schemas.errors import Fault, KingpostError, UnstableError, pointer_to
from kingpost_schemas.model import Model

JsonObject = dict[str, Any]


def analyse_further(
    model: Model, structure: Structure, warnings: Findings
) -> tuple[Solved, JsonObject, list[JsonObject]]:
    """The static solution, what to report beside `cases`, and what to add to each case."""
    kind, modes, stations = model.analysis.kind, model.analysis.modes, model.output.stations
    formulation = formulate(structure, warnings)
    checked = factorise(formulation)
    solution: Solved = solve_cases(formulation, checked, warnings)

    beside: JsonObject = {}
    if structure.masses:
        beside["modal"] = find_modes(formulation, checked, structure.masses, modes or 3, stations, warnings)
    for request in structure.influence_lines:
        with _naming(pointer_to("output", "influence_lines", request.name), f"for influence line '{request.name}'"):
            beside.setdefault("influence_lines", {})[request.name] = influence_line(structure, checked, request)

    solutions, in_cases = [], []
    is_nonlinear = kind == "p_delta" or structure.is_one_way
    for case, name in enumerate(structure.loads.cases if is_nonlinear or kind == "buckling" else ()):
        pointer = pointer_to("load_cases" if name in model.load_cases else "combinations", name)
        is_combined = any(name in factors for factors in model.combinations.values())
        advice = '; to solve only the combinations, list them in "analysis": {"cases": […]}' * is_combined
        with _naming(pointer, f"in case '{name}'", advice):
            settled = _solve_case(model, Parts(structure.under_case(case), checked), pointer, warnings)
        solutions += [settled.solution] * is_nonlinear
        in_cases.append(settled.report)
    return CaseByCase(structure, solutions) if solutions else solution, beside, in_cases


def _solve_case(model: Model, parts: Parts, pointer: str, warnings: Findings) -> Settled:
    analysis = model.analysis
    settled = SlackSearch(parts, analysis.allow_play).settle(analysis.kind == "p_delta", warnings)
    poised = Poised(parts, settled)
    if analysis.kind == "p_delta":
        poised.leanings(True, pointer, warnings)
        warn_of_buckling_bars(settled.solution, 1, warnings)
    elif analysis.kind == "buckling":
        found = [
            (find_buckling(state, analysis.modes or 1, model.output.stations, pointer, own := Findings()), own)
            for state in poised.leanings(False, pointer, warnings)
        ]
        settled.report["buckling"], own = min(found, key=lambda pair: pair[0]["factors"][:1] or [inf])
        warnings.extend(own)
    else:
        poised.warn_of_motion(pointer, warnings)
    return settled


@contextmanager
def _naming(pointer: str, where: str, if_unstable: str = "") -> Iterator[None]:
    """Makes an error say which case or request it arose in."""
    try:
        with one_variant():
            yield
    except KingpostError as error:
        error.detail = f"{where}, {error.detail}{if_unstable * isinstance(error, UnstableError)}"
        error.args = (error.detail,)
        error.errors.insert(0, Fault(pointer=pointer, detail=error.detail))
        raise
