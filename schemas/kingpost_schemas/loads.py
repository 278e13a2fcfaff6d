"""The loads of a model."""

from typing import Annotated, Literal

from pydantic import Field

from kingpost_schemas.values import LinearProfile, Number, ParabolicProfile, Part, Reference


class _Forces(Part):
    fx: Number | None = None
    fy: Number | None = None
    fz: Number | None = None
    mx: Number | None = None
    my: Number | None = None
    mz: Number | None = None


class NodalLoad(_Forces):
    """Forces and moments on a node, in global axes."""

    kind: Literal["nodal"]
    node: Reference


class PointLoad(_Forces):
    """Forces and moments at one point of a member."""

    kind: Literal["point"]
    member: Reference
    at: Number
    """Distance from the member's start."""
    axes: Literal["global", "local"] = "global"


class DistributedLoad(Part):
    """A uniform or trapezoidal line load on all or part of a member."""

    kind: Literal["distributed"]
    member: Reference
    direction: Literal["x", "y", "z"]
    w: LinearProfile
    """Force per length: one value, or its values at `from` and `to`."""
    from_: Number | None = Field(None, alias="from")
    """Distance from the member's start to where the load begins. Default: 0."""
    to: Number | None = None
    """Distance from the member's start to where the load ends. Default: the member's length."""
    axes: Literal["global", "local", "projected"] = "global"
    """`projected` is global, per length projected square to the load."""


class TemperatureLoad(Part):
    """A change of temperature: constant, linear or parabolic along the member."""

    kind: Literal["temperature"]
    member: Reference
    change: ParabolicProfile | None = None
    """The mean change."""
    difference_y: ParabolicProfile | None = None
    """The +y face minus the −y face, over the section's `depth`."""
    difference_z: ParabolicProfile | None = None
    """The +z face minus the −z face, over the section's `width`."""


class Misfit(Part):
    """A member made to the wrong length."""

    kind: Literal["misfit"]
    member: Reference
    length: Number
    """Positive: made too long."""


class Settlement(Part):
    """A movement of a support, in its own axes, on a fixed freedom or at the foot of a spring. Radians."""

    kind: Literal["settlement"]
    node: Reference
    ux: Number | None = None
    uy: Number | None = None
    uz: Number | None = None
    rx: Number | None = None
    ry: Number | None = None
    rz: Number | None = None


class SelfWeight(Part):
    """The weight of every member, acting downward."""

    kind: Literal["self_weight"]
    factor: Number = 1.0


Load = Annotated[
    NodalLoad | PointLoad | DistributedLoad | TemperatureLoad | Misfit | Settlement | SelfWeight,
    Field(discriminator="kind"),
]
