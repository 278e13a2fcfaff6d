"""The kinds of analysis, and the one place where a model's is chosen and run."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from kingpost_engine.analyses import each_case
from kingpost_engine.analyses.influence.lines import find_influence_lines
from kingpost_engine.analyses.modal import find_natural_modes
from kingpost_engine.analyses.solved_model import SolvedModel
from kingpost_engine.findings import Findings
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.accuracy import CheckedSystem
from kingpost_engine.solver.linear import Formulation, factorise, formulate, solve_cases
from kingpost_schemas.model import Analysis, Model


class AnalysisKind(NamedTuple):
    """What one kind of analysis does beyond linear statics, which every kind starts with, and what it needs."""

    of_structure: Callable[[Formulation, CheckedSystem, Analysis, Findings], Mapping[str, object]] | None = None
    """Runs once, and returns arrays by their key in the result."""
    of_case: each_case.CaseAnalysis | None = None
    """Runs for each case on its own."""
    default_modes: int | None = None
    needs_mass: bool = False
    uses_geometric_stiffness: bool = False
    superposes: bool = True
    """Whether the static results are those of linear statics."""
    batches: bool = False
    """Whether it takes many variants at once. If not, a study gives it one at a time."""
    effort: Callable[[int], int] = lambda modes: 0
    """Roughly how many linear solutions one run costs, for so many modes."""


ANALYSES = {
    "linear": AnalysisKind(batches=True),
    "p_delta": AnalysisKind(
        of_case=each_case.p_delta, uses_geometric_stiffness=True, superposes=False, effort=lambda modes: 5
    ),
    "buckling": AnalysisKind(
        of_case=each_case.buckling, default_modes=1, uses_geometric_stiffness=True, effort=lambda modes: 10 + 2 * modes
    ),
    "modal": AnalysisKind(
        of_structure=find_natural_modes, default_modes=3, needs_mass=True, effort=lambda modes: 10 + 2 * modes
    ),
}


def run_analysis(model: Model, structure: Structure, warnings: Findings) -> SolvedModel:
    """Solve every case of a structure, with the kind of analysis that its model asks for."""
    kind, options = ANALYSES[model.analysis.kind], model.analysis
    if kind.default_modes and options.modes is None:
        options = options.model_copy(update={"modes": kind.default_modes})
    formulation = formulate(structure, warnings)
    checked = factorise(formulation)
    solutions = [solve_cases(formulation, checked, warnings)]

    of_structure: dict[str, object] = {}
    if kind.of_structure:
        of_structure.update(kind.of_structure(formulation, checked, options, warnings))
    if structure.influence_lines:
        of_structure["influence_lines"] = find_influence_lines(structure, checked)

    of_cases = []
    if kind.of_case or structure.is_one_way:
        own_solutions = []
        for case in range(len(structure.loads.cases)):
            with each_case.isolated(model, structure, checked, case) as alone:
                solution, found = (kind.of_case or each_case.first_order)(alone, options, warnings)
            of_cases.append(found)
            if structure.is_one_way or not kind.superposes:
                own_solutions.append(solution)
        solutions = own_solutions or solutions
    return SolvedModel(structure, solutions, of_cases, of_structure)
