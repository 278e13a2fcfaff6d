"""A checked request for shown work."""

from dataclasses import dataclass

from kingpost_engine.hand_methods.numbering import Independent, Numbering
from kingpost_engine.hand_methods.redundants import Release
from kingpost_engine.hand_methods.statics import Statics
from kingpost_engine.hand_methods.straight_beams import Beam
from kingpost_engine.hand_methods.unit_loads import UnitLoad
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.linear import Formulation


@dataclass(frozen=True)
class Plan:
    numbering: Numbering
    formulation: Formulation
    independent: Independent | None
    statics: Statics
    unit_loads: dict[str, UnitLoad]
    redundants: list[Release] | None
    beams: dict[str, Beam]


@dataclass(frozen=True)
class PlannedStructure(Structure):
    """Carries the plan from where a model is read to where it is solved."""

    plan: Plan
