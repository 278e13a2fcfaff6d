"""The unit loads of virtual work: for each displacement that is asked for, the load that works through it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, indices
from kingpost_engine.hand_methods.points import STEPS, Point, node_freedom, read_point
from kingpost_engine.model.load_tables import LoadTable, NodalLoads, PointLoads
from kingpost_engine.model.structure import Structure
from kingpost_engine.validation.places import Path
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas.steps import Displacement


class UnitLoad(NamedTuple):
    """A unit force or moment at a point, or an opposed pair at two nodes. It is in `nodal` or in `on_member`."""

    description: str
    is_rotation: bool
    point: Point
    nodal: Floats  # (n·d,)
    on_member: Floats  # (d,), local


def read_unit_loads(reader: ModelReader, structure: Structure, given: dict[str, Displacement]) -> dict[str, UnitLoad]:
    """Return the unit load for each requested displacement by name, and note a fault for each that has none."""
    loads = {}
    for name, wanted in given.items():
        if load := _read(reader, structure, wanted, (*STEPS, "virtual_work", name), f"virtual work '{name}'"):
            loads[name] = load
    return loads


def under_unit_loads(structure: Structure, unit_loads: dict[str, UnitLoad]) -> Structure:
    """Return the same structure with a case for each unit load, and no other load."""
    nodes, d = np.arange(len(structure.nodes.ids)), structure.freedoms.count
    on_nodes, on_members = [], []
    for case, (_, _, point, nodal, on_member) in enumerate(unit_loads.values()):
        on_nodes.append(NodalLoads.without_source(nodal.reshape(1, -1, d), nodes, case=case))
        if point.member >= 0:
            at = np.array([[point.at]])
            on_members.append(PointLoads.without_source(on_member[None, None], indices([point.member]), at, case=case))
    tables: list[LoadTable] = [NodalLoads.concatenate(on_nodes)]
    if on_members:
        tables.append(PointLoads.concatenate(on_members))
    return replace(structure, loads=structure.loads.replaced(list(unit_loads), tables))


def _read(reader: ModelReader, structure: Structure, given: Displacement, place: Path, subject: str) -> UnitLoad | None:
    if (point := read_point(reader, structure, given, place, subject)) is None:
        return None
    freedoms, nodes, description = structure.freedoms, [point.node], f"{given.dof} of {point.name}"
    nodal, on_member = np.zeros(structure.dof_count), np.zeros(freedoms.count)
    if given.relative_to is not None:
        if (other := reader.find_one("nodes", given.relative_to, (*place, "relative_to"), subject)) is None:
            return None
        if point.node in (-1, other):
            reader.fault((*place, "relative_to"), f"{subject} has relative_to, so it needs two different nodes")
            return None
        nodes.append(other)
        description += f" relative to node '{given.relative_to}'"

    if given.dof is None:
        line = structure.nodes.coordinates[0, nodes[0]] - structure.nodes.coordinates[0, nodes[-1]]
        if len(nodes) == 1 or not line.any():
            reader.fault(place, f"{subject} needs 'dof', unless it is between two nodes that stand apart")
            return None
        line = line[: freedoms.dimension] / np.linalg.norm(line)
        nodal[freedoms.of_nodes(indices(nodes))[:, : freedoms.dimension]] = line, -line
        description = f"how far {point.name} and node '{given.relative_to}' move apart"
    elif point.node >= 0:
        for node, sense in zip(nodes, (1, -1), strict=False):
            if (dof := node_freedom(reader, structure, node, given.dof, (*place, "dof"), subject)) is None:
                return None
            nodal[dof] = sense
    elif (k := reader.freedom(given.dof, (*place, "dof"), subject)) is not None:
        if freedoms.dimension == 3 and freedoms.is_rotation[k] and not structure.members.is_frame[point.member]:
            reader.fault((*place, "dof"), f"{subject} asks for a rotation of a bar in space, which is free to spin")
        on_member[:] = freedoms.transformation(structure.members.axes[0, point.member])[:, k]
    is_rotation = given.dof is not None and given.dof.startswith("r")
    if given.sign < 0:
        description += ", reversed"
    return UnitLoad(description, is_rotation, point, given.sign * nodal, given.sign * on_member)
