"""Checks a request for shown work, before anything is solved."""

from dataclasses import fields

from kingpost_engine.batch import halve_batch
from kingpost_engine.elements.frame.stiffness import member_stiffness
from kingpost_engine.findings import Findings
from kingpost_engine.hand_methods.numbering import choose_independent, read_freedoms, read_numbering
from kingpost_engine.hand_methods.plan import Plan, PlannedStructure
from kingpost_engine.hand_methods.points import STEPS
from kingpost_engine.hand_methods.redundants import choose_redundants, read_redundants
from kingpost_engine.hand_methods.statics import Statics
from kingpost_engine.hand_methods.straight_beams import read_beams
from kingpost_engine.hand_methods.unit_loads import read_unit_loads
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.linear import formulate
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas.steps import StepsRequest

LIMITS = {"freedoms": 120, "members": 60, "constraint equations": 120, "cases and combinations": 12, "loads": 500}


def plan_steps(reader: ModelReader, structure: Structure, request: StepsRequest) -> Structure:
    """Notes every fault in `reading`. Where there is none, the structure that it returns carries the plan."""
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

    # What is left to go wrong hangs on the geometry, which is now known to be sound.
    formulation = formulate(structure, Findings())
    constraints, restraints = formulation.constraints, formulation.constraints.restraints
    numbering = read_numbering(structure, restraints, numbered)
    statics = Statics(structure, member_stiffness(structure), restraints)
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
    for key in structure.elements.keys() - {"members"}:
        reader.fault(STEPS, f"work is shown for members alone, and this model has {key}; leave out steps")
    return not too_many
