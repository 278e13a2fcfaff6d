"""The weight of every element."""

from dataclasses import replace

import numpy as np

from kingpost_engine.arrays import join
from kingpost_engine.elements.registry import families_of
from kingpost_engine.model.load_tables import LoadTable
from kingpost_engine.model.structure import Structure
from kingpost_engine.notation.dimensions import PLAIN
from kingpost_engine.validation.load_list import LoadList
from kingpost_schemas.loads import SelfWeight


def read(loads: LoadList[SelfWeight], structure: Structure) -> list[LoadTable]:
    """Ask each element family for its weight, and return a factored copy of those rows for each load."""
    each = np.ones(len(loads), dtype=bool)
    if structure.freedoms.dimension == 1:
        loads.fault_where(each, "kind", "has no down to act in, in a model on a line")
    weights = [family.self_weight(loads.reader, structure) for family in families_of(structure)]
    has_weight = join([weight.values.reshape(len(weight.values), -1) for weight in weights]).any(axis=1, keepdims=True)
    loads.warn_where(~has_weight & each, "comes to nothing: no member has weight", "no_effect")
    factors, tables = loads.column("factor", PLAIN), []
    for weight in weights:
        load, rows = np.indices((len(loads), len(weight.case))).reshape(2, -1)
        tables.append(replace(weight.factored(rows, loads.case[load], factors[:, load]), source=loads.source[load]))
    return tables
