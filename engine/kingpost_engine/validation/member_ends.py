"""Reads how each member's ends are joined to its nodes: releases and end springs."""

from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Bools, Floats, indices
from kingpost_engine.validation.member_geometry import ENDS
from kingpost_engine.validation.places import Path
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas.values import Dof


class MemberEnds(NamedTuple):
    """The connection in each local freedom, at the start of each member and then at its end."""

    released: Bools  # (m, 2d)
    sprung: Bools  # (m, 2d)
    flexibility: Floats  # (V, m, 2d), 1/k of each end spring and zero elsewhere


def read_member_ends(reader: ModelReader, is_frame: Bools) -> MemberEnds:
    """Check the releases and end springs. `is_frame` (m,) marks the members that are not pin-ended by kind."""
    d = reader.freedoms.count
    released = ~is_frame[:, None] & np.tile(reader.freedoms.is_rotation, 2)
    springs: list[tuple[float | str | None, Dof, Path, str]] = []
    places: list[tuple[int, int]] = []
    for i, (name, part) in enumerate(reader.model.members.items()):
        if not (part.releases or part.end_springs or part.kind == "spring"):
            continue
        subject = f"member '{name}'"
        if part.kind == "spring":
            springs.append((part.k, part.dof or "ux", ("members", name, "k"), subject))
            places.append((i, d))
            continue
        for first, end in zip((0, d), ENDS, strict=True):
            for position, dof in enumerate(getattr(part.releases, end, ())):
                if (k := reader.freedom(dof, ("members", name, "releases", end, position), subject)) is not None:
                    released[i, first + k] = True
            for dof, stiffness in getattr(part.end_springs, end, {}).items():
                place = ("members", name, "end_springs", end, dof)
                if (k := reader.freedom(dof, place, subject)) is None:
                    continue
                if part.kind == "truss" and dof != "ux":
                    reader.fault(place, f"{subject} is a truss member, whose end springs can only be in ux")
                elif released[i, first + k]:
                    reader.fault(place, f"{subject} has both a release and a spring in {dof} at its {end}; keep one")
                springs.append((stiffness, dof, place, subject))
                places.append((i, first + k))

    sprung = np.zeros_like(released)
    if not springs:
        return MemberEnds(released, sprung, np.zeros((1, *released.shape)))
    members, dofs = indices(places).T
    stiffnesses = reader.stiffnesses(springs)
    flexibility = np.zeros((len(stiffnesses), *released.shape))
    sprung[members, dofs], flexibility[:, members, dofs] = True, 1 / stiffnesses
    return MemberEnds(released, sprung, flexibility)
