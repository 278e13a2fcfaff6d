"""The numbers and positive directions of the freedoms, and which of them stay independent."""

from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, indices
from kingpost_engine.findings import plural
from kingpost_engine.hand_methods.independent_rows import Basis
from kingpost_engine.hand_methods.points import STEPS, node_freedom
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.constraints import Constraints
from kingpost_engine.solver.restraints import Restraints
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas.steps import Freedom

Listed = dict[int, int | None]
"""The freedoms that a request lists, in order, each with its sign if it has one."""


class Numbering(NamedTuple):
    """The order and the positive directions in which the freedoms are shown."""

    order: Ints  # the structure's freedoms, in the order of their code numbers
    is_free: Bools  # in that order
    signs: Floats  # (n·d,), −1 where the positive direction is reversed

    @property
    def free(self) -> Ints:
        """Return the free freedoms, in the order of their code numbers."""
        return self.order[self.is_free]

    @property
    def supported(self) -> Ints:
        """Return the supported freedoms, in the order of their code numbers."""
        return self.order[~self.is_free]


class Independent(NamedTuple):
    """The r free freedoms that the others follow from, where there are constraints or rigid members."""

    dofs: Ints  # (r,)
    signs: Floats  # (r,)
    Gamma: Floats  # (n·d, r), from these to all freedoms, before any sign is reversed


def label(structure: Structure, dof: int) -> list[str]:
    """Return the node's id and the freedom's name for one of the structure's freedoms, such as ["B", "uy"]."""
    node, k = divmod(dof, structure.freedoms.count)
    return [structure.nodes.ids[node], structure.freedoms.names[k]]


def shown_ends(structure: Structure, member: int) -> tuple[Ints, Ints]:
    """Return which of a member's 2d local and 2d global end freedoms a hand calculation would write down."""
    members, loads, d = structure.members, structure.loads, structure.freedoms.count
    local = world = np.ones(d, dtype=bool)
    if not members.is_frame[member]:
        is_loaded = member in loads.points.member or member in loads.lines.member
        local = ~structure.freedoms.is_rotation if is_loaded else np.arange(d) == 0
        if not members.has_line[member]:
            world = members.T[0, member, 0, 0] != 0
        elif not members.has_offsets[member]:
            world = ~structure.freedoms.is_rotation
    return np.flatnonzero(np.tile(local, 2)), np.flatnonzero(np.tile(world, 2))


def by_member(structure: Structure, end_forces: Floats) -> dict[str, Floats]:
    """Return each member's part of (m, 2d, ...) local end forces by its id, with only the rows that are shown."""
    return {name: end_forces[i, shown_ends(structure, i)[0]] for i, name in enumerate(structure.members.ids)}


def read_freedoms(reader: ModelReader, structure: Structure, given: list[Freedom], key: str) -> Listed:
    """Look up the freedoms that a request lists under `key`, and note a fault for each unknown or repeated one."""
    listed: Listed = {}
    for position, freedom in enumerate(given):
        place, subject = (*STEPS, key, position), f"entry {position + 1} of {key}"
        if (node := reader.find_one("nodes", freedom.node, (*place, "node"), subject)) is None:
            continue
        if (dof := node_freedom(reader, structure, node, freedom.dof, (*place, "dof"), subject)) is None:
            continue
        if dof in listed:
            reader.fault(place, f"{key} names {freedom.dof} of node '{freedom.node}' twice")
        listed[dof] = freedom.sign
    return listed


def number_freedoms(structure: Structure, restraints: Restraints, listed: Listed) -> Numbering:
    """Number the listed freedoms first, then the other free ones, and then the supported ones."""
    free = np.setdiff1d(np.arange(structure.dof_count), restraints.held)
    order = indices(list(dict.fromkeys([*listed, *free.tolist(), *sorted(restraints.supported.tolist())])))
    signs = np.array([listed.get(dof) or 1.0 for dof in range(structure.dof_count)], dtype=float)
    return Numbering(order, np.isin(order, free), signs)


def choose_independent(
    reader: ModelReader, constraints: Constraints, numbering: Numbering, listed: Listed
) -> Independent | None:
    """Choose the independent freedoms: those listed, and then those with the lowest code numbers.

    Note a fault for each listed freedom that cannot be independent, and return None if there are faults.
    """
    structure, count = constraints.restraints.structure, len(constraints.unknowns)
    dof_scales = structure.dof_scales[0, :, None]
    motions = np.linalg.qr(constraints.expand(np.eye(count)[None])[0] * dof_scales)[0]
    basis = Basis(count)
    for position, dof in enumerate(listed):
        if not basis.add(motions[dof]):
            node, name = label(structure, dof)
            why = "tie it to the freedoms listed before it" if Basis(count).add(motions[dof]) else "hold it"
            reader.fault(
                (*STEPS, "independent", position),
                f"{name} of node '{node}' cannot be independent: the supports, constraints and rigid members {why}; "
                f"the structure has {count} independent {plural('freedom', count)}",
            )
    if reader.faults:
        return None
    dofs = indices([*listed, *numbering.free[basis.complete(motions[numbering.free])]])
    Gamma = motions @ np.linalg.inv(motions[dofs])
    Gamma[np.abs(Gamma) < 1e-13 * np.abs(Gamma).max(initial=0)] = 0
    Gamma = Gamma / dof_scales * dof_scales[dofs].T
    Gamma[dofs] = np.eye(count)
    signs = np.array([listed.get(dof) or numbering.signs[dof] for dof in dofs.tolist()], dtype=float)
    return Independent(dofs, signs, Gamma)
