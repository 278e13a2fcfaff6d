"""How large a job is, which decides its limits and its queue."""

from dataclasses import dataclass

from kingpost_engine.model.structure import Structure
from kingpost_schemas.model import Model


@dataclass(frozen=True)
class ModelSize:
    nodes: int
    members: int
    cases: int
    """Combinations included."""
    loads: int
    unknowns: int
    """At most."""
    result_values: int
    """Roughly."""
    effort: int
    """Roughly how many linear solutions of the model its analysis costs."""


def size_of(structure: Structure, model: Model) -> ModelSize:
    held = int(structure.supports.fixed.sum()) + len(structure.free_rotations.held)
    return ModelSize(
        nodes=len(structure.nodes.ids),
        members=len(structure.members.ids),
        cases=len(structure.loads.cases),
        loads=sum(map(len, model.load_cases.values())),
        unknowns=structure.dof_count - held,
        result_values=_result_values(structure, model),
        effort=_effort(structure, model),
    )


def _effort(structure: Structure, model: Model) -> int:
    kind, modes = model.analysis.kind, model.analysis.modes or 1
    of_a_case = 5 * (kind == "p_delta") + (10 + 2 * modes) * (kind == "buckling") + 5 * structure.is_one_way
    once = 1 + (10 + 2 * modes) * (kind == "modal") + len(structure.influence_lines) + 10 * bool(model.output.steps)
    return once + of_a_case * len(model.analysis.cases or structure.loads.cases)


def _result_values(structure: Structure, model: Model) -> int:
    d, members, output = structure.freedoms.count, structure.members, model.output
    quantities, frames = d + structure.freedoms.dimension + 2, int(members.is_frame.sum())
    along = (quantities + 1) * (output.stations or 0) + 4 * quantities * output.extremes
    of_a_case = structure.dof_count + structure.supports.fixed.size + 2 * d * frames + len(members.ids) * (2 + along)
    jumps = 2 * (quantities + 1) * len(structure.loads.points.member) * bool(output.stations)
    cases, envelopes = len(model.analysis.cases or structure.loads.cases), 4 * len(output.envelopes)
    shapes = (model.analysis.modes or 3) * {"modal": 1, "buckling": cases}.get(model.analysis.kind, 0)
    of_a_shape = structure.dof_count + 4 * len(members.ids) * (output.stations or 0)
    influence = sum(2 * len(line.path) * line.stations for line in structure.influence_lines)
    return of_a_case * (cases + envelopes) + jumps * (1 + envelopes) + shapes * of_a_shape + influence
