"""Lack of fit: a member that was made too long or too short."""

import numpy as np

from kingpost_engine.model.load_tables import Strains
from kingpost_engine.model.structure import Structure
from kingpost_engine.notation.dimensions import LENGTH
from kingpost_engine.validation.load_list import LoadList
from kingpost_engine.validation.reader import pick
from kingpost_schemas.loads import Misfit


def read(loads: LoadList[Misfit], structure: Structure) -> list[Strains]:
    """Return a row for each misfit, as an even axial strain."""
    member = loads.targets("member")
    turns = [part.dof is not None and part.dof.startswith("r") for part in loads.reader.model.members.values()]
    loads.fault_where(np.array([*turns, False])[member], "member", "cannot lengthen a rotational spring")
    strain = loads.column("length", LENGTH) / pick(structure.members.L, member)
    values = np.zeros((*strain.shape, structure.freedoms.dimension, 3))
    values[:, :, 0] = strain[..., None]
    return [Strains(loads.source, loads.case, values, member)]
