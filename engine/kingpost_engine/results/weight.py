"""The weight of the members."""

import numpy as np

from kingpost_engine.arrays import Floats, writable
from kingpost_engine.model.structure import Members


def total_weight(members: Members) -> Floats | None:
    """(V,), or None unless every member but the springs has an area and a unit weight."""
    solid, A = ~members.is_spring, members.section["A"]
    if not solid.any() or np.isnan((members.unit_weight[0] + A[0])[solid]).any():
        return None
    for taper in members.tapers:
        # An area is quadratic in the dimensions, so Simpson's rule is exact.
        sizes = (taper.start, (taper.start + taper.end) / 2, taper.end)
        start, middle, end = (taper.shape.properties(*np.moveaxis(size, -1, 0))["A"] for size in sizes)
        A = writable(A, middle)
        A[:, taper.members] = (start + 4 * middle + end) / 6
    weight: Floats = (members.unit_weight * A * members.L)[:, solid].sum(axis=1)
    return weight
