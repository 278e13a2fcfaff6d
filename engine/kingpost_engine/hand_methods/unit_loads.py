"""The unit load that does work through a displacement."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, indices
from kingpost_engine.hand_methods.places import STEPS, Point, find, node_freedom, read_point
from kingpost_engine.model.structure import LineLoads, Loads, PointLoads, Strains, Structure
from kingpost_engine.validation.places import Path
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas.steps import Displacement


class UnitLoad(NamedTuple):
    description: str
    is_rotation: bool
    point: Point
    nodal: Floats  # (n·d,)
    on_member: Floats  # (d,), local


def read_unit_loads(reader: ModelReader, structure: Structure, given: dict[str, Displacement]) -> dict[str, UnitLoad]:
    loads = {
        name: _read(reader, structure, wanted, (*STEPS, "virtual_work", name), f"virtual work '{name}'")
        for name, wanted in given.items()
    }
    return {name: load for name, load in loads.items() if load}


def under_unit_loads(structure: Structure, unit_loads: dict[str, UnitLoad]) -> Structure:
    """The same structure with a case for each unit load, and no other load."""
    loads, d = list(unit_loads.values()), structure.freedoms.count
    cases = [case for case, load in enumerate(loads) if load.point.member >= 0]
    lines, strains, no = structure.loads.lines, structure.loads.strains, indices([])
    virtual = Loads(
        cases=list(unit_loads),
        nodal=np.stack([load.nodal for load in loads], -1)[None],
        settlements=np.zeros((1, len(structure.supports.nodes), d, len(loads))),
        points=PointLoads(
            indices([loads[case].point.member for case in cases]),
            indices(cases),
            np.array([loads[case].on_member for case in cases]).reshape(1, len(cases), d),
            np.array([[loads[case].point.at for case in cases]]),
        ),
        lines=LineLoads(no, no, lines.values[:, :0], lines.extent[:, :0], lines.is_partial[:0], lines.is_per_area[:0]),
        strains=Strains(no, no, strains.values[:, :0]),
    )
    return replace(structure, loads=virtual)


def _read(reader: ModelReader, structure: Structure, given: Displacement, place: Path, subject: str) -> UnitLoad | None:
    if (point := read_point(reader, structure, given, place, subject)) is None:
        return None
    freedoms, nodes = structure.freedoms, [point.node]
    nodal, on_member = np.zeros(structure.dof_count), np.zeros(freedoms.count)
    if given.relative_to is not None:
        if (other := find(reader, "nodes", given.relative_to, (*place, "relative_to"), subject)) is None:
            return None
        if point.node in (-1, other):
            reader.fault((*place, "relative_to"), f"{subject} has relative_to, so it needs two different nodes")
            return None
        nodes.append(other)

    description = f"{given.dof} of {point.name}" + f" relative to node '{given.relative_to}'" * (len(nodes) > 1)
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
    description += ", reversed" * (given.sign < 0)
    return UnitLoad(description, is_rotation, point, given.sign * nodal, given.sign * on_member)
