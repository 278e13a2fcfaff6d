"""Forces and moments at a point of a member."""

import numpy as np

from kingpost_engine.loads.member_checks import checked_positions, loaded_members, warn_of_bars
from kingpost_engine.model.load_tables import PointLoads
from kingpost_engine.model.structure import Structure
from kingpost_engine.notation.dimensions import FORCE, LENGTH, MOMENT
from kingpost_engine.validation.load_list import LoadList
from kingpost_engine.validation.reader import pick
from kingpost_schemas.loads import PointLoad
from kingpost_schemas.values import FORCES


def read(loads: LoadList[PointLoad], structure: Structure) -> list[PointLoads]:
    """Return a row for each load, turned into its member's local axes."""
    members, freedoms = structure.members, structure.freedoms
    member, on_bar = loaded_members(loads, members)
    values = loads.components(FORCES, (FORCE, MOMENT))
    to_local = freedoms.transformation(pick(members.axes, member))
    is_local = np.array([load.axes == "local" for load in loads.loads])
    local = np.where(is_local[:, None], values, (to_local @ values[..., None])[..., 0])
    for k in range(freedoms.dimension, freedoms.count):
        bends_bar = on_bar & (np.abs(values[..., k]) > 0)
        loads.fault_where(bends_bar, freedoms.forces[k], "is a moment, which a truss member cannot carry")
    warn_of_bars(loads, on_bar)
    at = checked_positions(loads, "at", loads.column("at", LENGTH), pick(members.L, member))
    return [PointLoads(loads.source, loads.case, local, member, at)]
