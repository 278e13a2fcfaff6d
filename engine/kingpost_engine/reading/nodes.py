"""Nodes."""

from kingpost_engine.notation.values import LENGTH
from kingpost_engine.reading.context import Reading
from kingpost_engine.structure import Nodes


def read_nodes(reading: Reading) -> Nodes:
    ids = list(reading.model.nodes)
    if reading.up >= reading.freedoms.dimension and reading.model.up == "z":
        reading.fault(("up",), f"up is z, but a model {reading.freedoms.place} has no z")
    written = list(reading.model.nodes.values())
    return Nodes(ids, reading.vectors(written, LENGTH, lambda i: (("nodes", ids[i]), f"node '{ids[i]}'")))
