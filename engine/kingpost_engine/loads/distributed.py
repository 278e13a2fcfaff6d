"""Uniform and trapezoidal line loads on all or part of a member."""

import numpy as np

from kingpost_engine.arrays import Floats, indices, stack
from kingpost_engine.loads.member_checks import checked_positions, loaded_members, warn_of_bars
from kingpost_engine.model.load_tables import LineLoads
from kingpost_engine.model.structure import Structure
from kingpost_engine.notation.dimensions import FORCE_PER_LENGTH, LENGTH
from kingpost_engine.validation.load_list import LoadList
from kingpost_engine.validation.reader import pick
from kingpost_schemas.loads import DistributedLoad


def read(loads: LoadList[DistributedLoad], structure: Structure) -> list[LineLoads]:
    """Return a row for each load, in its member's local axes and per length of the member."""
    members, n = structure.members, structure.freedoms.dimension
    member, on_bar = loaded_members(loads, members)
    direction = indices(["xyz".index(load.direction) for load in loads.loads])
    lacks = f"but a model {structure.freedoms.place} has no such direction"
    loads.fault_where(direction >= n, "direction", lambda _, i: f"is along {'xyz'[direction[i]]}, {lacks}")
    warn_of_bars(loads, on_bar)

    unit = np.eye(3)[direction]
    local = np.einsum("vkij,kj->vki", pick(members.axes, member), unit)
    axes = np.array([load.axes for load in loads.loads])
    local[:, axes == "local"] = unit[axes == "local"]
    if (projected := axes == "projected").any():
        projection = np.where(projected, np.hypot(local[..., 1], local[..., 2]), 1.0)
        loads.warn_where(projection == 0, "is projected along its own member, and so comes to nothing", "no_effect")
        local *= projection[..., None]
    values = local[..., :n, None] * loads.profiles("w", FORCE_PER_LENGTH)[..., None, ::2]

    L = pick(members.L, member)
    is_partial = np.array([load.from_ is not None or load.to is not None for load in loads.loads])
    extent = _extent(loads, L) if is_partial.any() else L[..., None] * (0.0, 1.0)
    return [LineLoads(loads.source, loads.case, values, member, extent, is_partial, np.zeros_like(is_partial))]


def _extent(loads: LoadList[DistributedLoad], L: Floats) -> Floats:
    start = checked_positions(loads, "from", loads.column("from_", LENGTH, default=0.0), L)
    runs_to_end = np.array([load.to is None for load in loads.loads])
    end = checked_positions(loads, "to", np.where(runs_to_end, L, loads.column("to", LENGTH)), L)
    for key, blamed in (("from", runs_to_end), ("to", ~runs_to_end)):
        loads.fault_where((start >= end) & blamed, key, "covers no length: it must end further along than it starts")
    return stack([start, end])
