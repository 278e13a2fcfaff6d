"""Checks a request for shown work, before anything is solved."""

from dataclasses import fields

import numpy as np

from kingpost_engine.arrays import Bools
from kingpost_engine.batch import shared_topology
from kingpost_engine.elements.frame.stiffness import member_loading, member_stiffness
from kingpost_engine.findings import Findings
from kingpost_engine.hand_methods.beams import read_beams
from kingpost_engine.hand_methods.numbering import choose_independent, read_freedoms, read_numbering
from kingpost_engine.hand_methods.places import STEPS
from kingpost_engine.hand_methods.plan import Plan, PlannedStructure
from kingpost_engine.hand_methods.redundants import choose_redundants, read_redundants
from kingpost_engine.hand_methods.statics import Statics
from kingpost_engine.hand_methods.unit_loads import read_unit_loads
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.assembly import member_elements
from kingpost_engine.solver.constraints import constrain
from kingpost_engine.solver.restraints import Restraints
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas.model import Model
from kingpost_schemas.steps import StepsRequest

LIMITS = {"freedoms": 120, "members": 60, "constraint equations": 120, "cases and combinations": 12, "loads": 500}


def plan_steps(reader: ModelReader, structure: Structure, request: StepsRequest) -> Structure:
    """Notes every fault in `reading`. Where there is none, the structure that it returns carries the plan."""
    variants = max(len(value.magnitude) for value in reader.numbers.parameters.values())
    shared_topology(np.arange(variants) < variants / 2)
    if not _is_of_hand_size(reader, structure):
        return structure
    numbered = read_freedoms(reader, structure, request.freedoms, "freedoms")
    kept = read_freedoms(reader, structure, request.independent, "independent")
    unit_loads = read_unit_loads(reader, structure, request.virtual_work)
    named = read_redundants(reader, structure, request.force_method.redundants) if request.force_method else None
    beams = read_beams(reader, structure, request.moment_area)
    if reader.faults or reader.document.faults:
        return structure

    # What is left to go wrong hangs on the geometry, which is now known to be sound.
    stiffness = member_stiffness(structure)
    restraints = Restraints(structure, member_elements(structure, stiffness, member_loading(structure, stiffness)))
    constraints = constrain(restraints, Findings())
    numbering = read_numbering(structure, restraints, numbered)
    statics = Statics(structure, stiffness, restraints)
    plan = Plan(
        numbering=numbering,
        constraints=constraints,
        independent=choose_independent(reader, constraints, numbering, kept) if restraints.count or kept else None,
        statics=statics,
        is_misfit=_misfits(reader.model, structure),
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
    if reader.faults or reader.document.faults:
        too_many = [entry for entry in too_many if entry[0] != "freedoms" or len(structure.nodes.ids) > entry[1]]
    for noun, most, count in too_many:
        reader.fault(STEPS, f"work is shown for at most {most} {noun}, and this model has {count:,}; leave out steps")
    if not (structure.members.ids or reader.document.set_aside):
        reader.fault(STEPS, "a model without members has no work to show; leave out steps")
    return not too_many


def _misfits(model: Model, structure: Structure) -> Bools:
    """The table of strains ends with the misfits, each copied into every combination that uses its case."""
    count = sum(
        1 + sum(case in factors for factors in model.combinations.values())
        for case, loads in model.load_cases.items()
        for load in loads
        if load.kind == "misfit"
    )
    return np.arange(len(structure.loads.strains.member))[::-1] < count
