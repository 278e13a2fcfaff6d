"""Prescribed movements of supports."""

from kingpost_engine.arrays import indices
from kingpost_engine.model.load_tables import Settlements
from kingpost_engine.model.structure import Structure
from kingpost_engine.notation.dimensions import LENGTH, RADIANS
from kingpost_engine.validation.load_list import LoadList
from kingpost_schemas.loads import Settlement
from kingpost_schemas.values import DOFS


def read(loads: LoadList[Settlement], structure: Structure) -> list[Settlements]:
    """Return a row for each settlement, and note a fault for one in a freedom that no support holds."""
    node, values = loads.targets("node"), loads.components(DOFS, (LENGTH, RADIANS))
    support_at = {name: i for i, name in enumerate(loads.reader.model.supports)}
    holds = structure.supports.fixed | structure.supports.sprung
    for i, load in enumerate(loads.loads):
        if load.node in support_at:
            for dof, is_held in zip(structure.freedoms.names, holds[support_at[load.node]], strict=True):
                if getattr(load, dof) and not is_held:
                    loads.fault(i, dof, f"moves {dof}, in which the support is neither fixed nor sprung")
        elif node[i] >= 0 and ("supports", load.node) not in loads.reader.document.set_aside:
            loads.fault(i, "node", "needs a support at that node")
    support = indices([support_at.get(load.node, -1) for load in loads.loads])
    return [Settlements(loads.source, loads.case, values, support)]
