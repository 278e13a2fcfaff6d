"""Upright columns and the like, with the closed forms that go with them."""

from math import pi

from kingpost_engine import solve
from tests.engine.small_models import E, Iz, L, nodal, structure

EI = E * Iz
EULER = pi**2 * EI / L**2
GUIDED = {"fix": ["ux"]}


def column(*loads, base="fixed", top=None, member=None, P=1.0, **parts):
    supports = {"a": base} | ({"b": top} if top else {})
    return structure({"a": [0, 0], "b": [0, L]}, {"ab": member or {}}, supports, [nodal(fy=-P), *loads], **parts)


def portal(*loads, **parts):
    """Pinned bases, and a beam as long and as stiff as the columns, all axially rigid."""
    nodes = {"a": [0, 0], "b": [0, L], "c": [L, L], "d": [L, 0]}
    members = {name: {"axially_rigid": True} for name in ("ab", "bc", "dc")}
    return structure(nodes, members, {"a": "pinned", "d": "pinned"}, loads, **parts)


def buckling(model, modes=1):
    return solve(model | {"analysis": {"kind": "buckling", "modes": modes}})["cases"]["load"]["buckling"]


def second_order(model, **output):
    return solve(model | {"analysis": {"kind": "p_delta"}, "output": output})["cases"]["load"]
