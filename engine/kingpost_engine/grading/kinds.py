"""Kinds of quantity: their dimensions, and the words that can give their signs."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from kingpost_engine.notation import dimensions as values
from kingpost_engine.notation.dimensions import Dimension

Sense = Literal["", "tension", "up", "right", "counterclockwise", "sagging"]


class Kind(NamedTuple):
    """`role` keeps apart quantities of one dimension whose sizes have nothing to do with each other."""

    dimension: Dimension = values.PLAIN
    role: Literal["", "movement", "count", "frequency"] = ""

    @property
    def is_rotation(self) -> bool:
        return self == ROTATION

    def per(self, other: "Kind") -> "Kind":
        return Kind(self.dimension.times(other.dimension.to_the(-1)))

    def unit(self, units: Mapping[str, Any] | None) -> str:
        if self.dimension == values.PLAIN or not units:
            return "rad" if self.is_rotation else "Hz" if self.role == "frequency" else ""
        powers = [({**units, "time": "s"}[name], power) for name, power in self.dimension._asdict().items()]
        above, below = (
            [name + f"^{abs(power):g}" * (abs(power) != 1) for name, power in powers if power * side > 0]
            for side in (1, -1)
        )
        return "/".join(["·".join(above) or "1", *below])


PLAIN, COUNT, POSITION = Kind(), Kind(role="count"), Kind(values.LENGTH)
FORCE, MOMENT, STRESS = Kind(values.FORCE), Kind(values.MOMENT), Kind(values.STRESS)
TRANSLATION, ROTATION = Kind(values.LENGTH, "movement"), Kind(role="movement")


class Meaning(NamedTuple):
    """A positive value is in the direction of `sense`, or against it if `sign` is −1."""

    kind: Kind
    sense: Sense = ""
    sign: int = 1
