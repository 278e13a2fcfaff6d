"""The checks that all loads between the ends of members share."""

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, of_variant
from kingpost_engine.model.members import Members
from kingpost_engine.validation.load_list import Kind, LoadList

_OVERSHOOT = 1e-9
"""A position this small a fraction past an end of its member is round-off, and means the end."""


def loaded_members(loads: LoadList[Kind], members: Members) -> tuple[Ints, Bools]:
    """Return each load's member (k,), with −1 for a fault such as naming a spring, and mark (k,) the truss bars."""
    member = loads.targets("member")
    on_spring = np.append(members.is_spring, False)[member]
    loads.fault_where(on_spring, "member", "cannot act on a spring; load its nodes")
    member[on_spring] = -1
    return member, np.append(~members.is_frame, False)[member]


def warn_of_bars(loads: LoadList[Kind], on_bar: Bools) -> None:
    """Warn of the forces (k,) that act between the joints of a truss bar."""
    consequence = "it reaches the joints as from a simple span, axial is the mean, and stress leaves out bending"
    loads.warn_where(on_bar, f"acts between the joints of a truss member: {consequence}", "load_on_truss_member")


def checked_positions(loads: LoadList[Kind], key: str, x: Floats, L: Floats) -> Floats:
    """Check that the distances `x` lie on members of length `L`, each (V, k), and return them without round-off."""

    def predicate(variant: int, i: int) -> str:
        given, length = of_variant(x, variant)[i], of_variant(L, variant)[i]
        return f"has {key} = {given:.10g}, but the member runs from 0 to {length:.10g}"

    off = (x < -_OVERSHOOT * L) | (x > (1 + _OVERSHOOT) * L)
    loads.fault_where(off, key, predicate)
    return np.where(off, np.nan, np.where(x > (1 - _OVERSHOOT) * L, L, np.maximum(x, 0)))
