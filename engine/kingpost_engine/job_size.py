"""How large a job is, which decides its limits and its queue."""

from dataclasses import dataclass

from kingpost_engine.analyses.registry import ANALYSES
from kingpost_engine.model.structure import Structure
from kingpost_schemas.model import Model


@dataclass(frozen=True)
class ModelSize:
    """The measures of a model by which the service limits a job and chooses its queue."""

    nodes: int
    members: int
    """The elements of every family."""
    cases: int
    """Load cases and combinations."""
    loads: int
    unknowns: int
    """An upper bound: constraints may leave fewer."""
    result_values: int
    """Roughly how many numbers the result has."""
    effort: int
    """Roughly how many linear solutions of the model its analysis costs."""


def size_of(structure: Structure, model: Model) -> ModelSize:
    """Measure a checked model, without solving it."""
    held = int(structure.supports.fixed.sum()) + len(structure.free_rotations.held)
    cases = len(model.analysis.cases or structure.loads.cases)
    return ModelSize(
        nodes=len(structure.nodes.ids),
        members=sum(len(elements.ids) for elements in structure.elements.values()),
        cases=len(structure.loads.cases),
        loads=sum(map(len, model.load_cases.values())),
        unknowns=structure.dof_count - held,
        result_values=_result_values(structure, model, cases),
        effort=_effort(structure, model, cases),
    )


def _runs(model: Model, cases: int) -> int:
    return cases if ANALYSES[model.analysis.kind].of_case else 1


def _effort(structure: Structure, model: Model, cases: int) -> int:
    one_run = ANALYSES[model.analysis.kind].effort(model.analysis.modes or 1)
    effort = 1 + len(structure.influence_lines) + _runs(model, cases) * one_run
    if structure.is_one_way:
        effort += 5 * cases
    return effort + 10 if model.output.steps else effort


def _result_values(structure: Structure, model: Model, cases: int) -> int:
    d, members, output = structure.freedoms.count, structure.members, model.output
    quantities, frames = d + structure.freedoms.dimension + 2, int(members.is_frame.sum())
    along = (quantities + 1) * (output.stations or 0) + 4 * quantities * output.extremes
    of_a_case = structure.dof_count + structure.supports.fixed.size + 2 * d * frames + len(members.ids) * (2 + along)
    of_a_case += sum(d * elements.nodes.size for elements in structure.elements.values() if elements is not members)
    jumps = 2 * (quantities + 1) * len(structure.loads.points.member) if output.stations else 0
    envelopes = 4 * len(output.envelopes)
    shapes = (model.analysis.modes or 3) * _runs(model, cases) if ANALYSES[model.analysis.kind].default_modes else 0
    of_a_shape = structure.dof_count + 4 * len(members.ids) * (output.stations or 0)
    influence = sum(2 * len(line.path) * line.stations for line in structure.influence_lines)
    return of_a_case * (cases + envelopes) + jumps * (1 + envelopes) + shapes * of_a_shape + influence
