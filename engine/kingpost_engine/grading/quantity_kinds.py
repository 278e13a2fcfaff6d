"""The kinds of quantity that a question can ask for: their dimensions, their units and the words for their signs."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from kingpost_engine.notation import dimensions
from kingpost_engine.notation.dimensions import Dimension

Sense = Literal["", "tension", "up", "right", "counterclockwise", "sagging"]
"""The word for a quantity's positive direction, where a student could use one in place of a sign."""


class Kind(NamedTuple):
    """A kind of quantity, such as a force or a rotation.

    `role` separates quantities of one dimension whose sizes are unrelated, such as a deflection and a span.
    """

    dimension: Dimension = dimensions.PLAIN
    role: Literal["", "movement", "count", "frequency"] = ""

    @property
    def is_rotation(self) -> bool:
        """Return whether this is an angle of rotation, which is measured in radians."""
        return self == ROTATION

    def per(self, other: "Kind") -> "Kind":
        """Return the kind of this quantity divided by another, such as a stiffness from a force and a translation."""
        return Kind(self.dimension.times(other.dimension.to_the(-1)))

    def unit(self, units: Mapping[str, Any] | None) -> str:
        """Return this kind's unit, such as "kN·m", given a result's `units`. It is "" if there is none."""
        if self.dimension == dimensions.PLAIN or not units:
            return {ROTATION: "rad", Kind(role="frequency"): "Hz"}.get(self, "")
        names, above, below = {**units, "time": "s"}, list[str](), list[str]()
        for base, power in self.dimension._asdict().items():
            if power:
                side = above if power > 0 else below
                side.append(names[base] if abs(power) == 1 else f"{names[base]}^{abs(power):g}")
        return "/".join(["·".join(above) or "1", *below])


PLAIN, COUNT, POSITION = Kind(), Kind(role="count"), Kind(dimensions.LENGTH)
FORCE, MOMENT, STRESS = Kind(dimensions.FORCE), Kind(dimensions.MOMENT), Kind(dimensions.STRESS)
TRANSLATION, ROTATION = Kind(dimensions.LENGTH, "movement"), Kind(role="movement")


class Quantity(NamedTuple):
    """What one number of a result is. It is positive in the direction of `sense`, or against it if `sign` is −1."""

    kind: Kind
    sense: Sense = ""
    sign: int = 1
