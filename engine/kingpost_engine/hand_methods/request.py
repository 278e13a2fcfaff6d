"""Validation of a model's request for shown work, before anything is solved, and the plan that it results in."""

from dataclasses import dataclass, fields

from kingpost_engine.batch import halve_batch
from kingpost_engine.findings import Findings
from kingpost_engine.hand_methods.numbering import (
    Independent,
    Numbering,
    choose_independent,
    number_freedoms,
    read_freedoms,
)
from kingpost_engine.hand_methods.points import STEPS
from kingpost_engine.hand_methods.redundants import Release, choose_redundants, read_redundants
from kingpost_engine.hand_methods.statics import Statics
from kingpost_engine.hand_methods.straight_beams import Beam, read_beams
from kingpost_engine.hand_methods.unit_loads import UnitLoad, read_unit_loads
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.linear import Formulation, formulate
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas.steps import StepsRequest

LIMITS = {"freedoms": 120, "members": 60, "constraint equations": 120, "cases and combinations": 12, "loads": 500}


@dataclass(frozen=True)
class Plan:
    """A validated request for shown work, with all that can be worked out before the structure is solved."""

    numbering: Numbering
    formulation: Formulation
    independent: Independent | None  # None unless there are constraints or the request lists some
    statics: Statics
    unit_loads: dict[str, UnitLoad]
    redundants: list[Release] | None  # None unless the force method is asked for
    beams: dict[str, Beam]


@dataclass(frozen=True)
class PlannedStructure(Structure):
    """A structure that carries its plan from where the model is read to where it is solved."""

    plan: Plan


def plan_steps(reader: ModelReader, structure: Structure, request: StepsRequest) -> Structure:
    """Return the structure with a plan for the requested work, and note every fault of the request in `reader`.

    A batch is split until it has one variant. A structure with faults may come back without a plan.
    """
    halve_batch(max(len(value.magnitude) for value in reader.numbers.parameters.values()))
    if not _is_of_hand_size(reader, structure):
        return structure
    numbered = read_freedoms(reader, structure, request.freedoms, "freedoms")
    kept = read_freedoms(reader, structure, request.independent, "independent")
    unit_loads = read_unit_loads(reader, structure, request.virtual_work)
    named = read_redundants(reader, structure, request.force_method.redundants) if request.force_method else None
    beams = read_beams(reader, structure, request.moment_area)
    if reader.has_faults:
        return structure

    # The remaining checks need the geometry, which has no faults by this point.
    formulation = formulate(structure, Findings())
    constraints, restraints = formulation.constraints, formulation.constraints.restraints
    numbering = number_freedoms(structure, restraints, numbered)
    statics = Statics(structure, restraints)
    plan = Plan(
        numbering=numbering,
        formulation=formulation,
        independent=choose_independent(reader, constraints, numbering, kept) if restraints.count or kept else None,
        statics=statics,
        unit_loads=unit_loads,
        redundants=None if named is None else choose_redundants(reader, statics, named),
        beams=beams,
    )
    return PlannedStructure(**{field.name: getattr(structure, field.name) for field in fields(structure)}, plan=plan)


def _is_of_hand_size(reader: ModelReader, structure: Structure) -> bool:
    """Note a fault for each reason that work cannot be shown, and return whether the model is within `LIMITS`."""
    counts = (
        structure.dof_count - len(structure.free_rotations.held),
        len(structure.members.ids),
        sum(len(group.owner) for group in structure.equations),
        len(structure.loads.cases),
        sum(map(len, reader.model.load_cases.values())),
    )
    too_many = [(noun, most, count) for (noun, most), count in zip(LIMITS.items(), counts, strict=True) if count > most]
    # A model with faults has no free rotations worked out, so its freedoms may be overcounted.
    if reader.has_faults:
        too_many = [entry for entry in too_many if entry[0] != "freedoms" or len(structure.nodes.ids) > entry[1]]
    for noun, most, count in too_many:
        reader.fault(STEPS, f"work is shown for at most {most} {noun}, and this model has {count:,}; leave out steps")
    if not (structure.members.ids or reader.document.set_aside):
        reader.fault(STEPS, "a model without members has no work to show; leave out steps")
    return not too_many
