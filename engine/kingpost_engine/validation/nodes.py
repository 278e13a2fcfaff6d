"""Reads the nodes."""

from kingpost_engine.model.structure import Nodes
from kingpost_engine.notation.dimensions import LENGTH
from kingpost_engine.validation.reader import ModelReader


def read_nodes(reader: ModelReader) -> Nodes:
    """Check the nodes' coordinates and the direction of up, and return the nodes as arrays."""
    ids = list(reader.model.nodes)
    if reader.up >= reader.freedoms.dimension and reader.model.up == "z":
        reader.fault(("up",), f"up is z, but a model {reader.freedoms.place} has no z")
    written = list(reader.model.nodes.values())
    return Nodes(ids, reader.vectors(written, LENGTH, lambda i: (("nodes", ids[i]), f"node '{ids[i]}'")))
