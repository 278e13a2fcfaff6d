"""A number together with what is known of its dimension."""

from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats


class NumberError(Exception):
    """Text that cannot stand for the number that is needed. The message says why."""


class Dimension(NamedTuple):
    force: float = 0
    length: float = 0
    temperature: float = 0
    time: float = 0

    def times(self, other: "Dimension") -> "Dimension":
        return Dimension(*(round(a + b, 9) for a, b in zip(self, other, strict=True)))

    def to_the(self, power: float) -> "Dimension":
        return Dimension(*(round(exponent * power, 9) for exponent in self))

    def __str__(self) -> str:
        def product(sign: int) -> str:
            powers = [(name, sign * power) for name, power in self._asdict().items() if sign * power > 0]
            return "·".join(name if power == 1 else f"{name}^{power:g}" for name, power in powers)

        return f"{product(1) or 1}/{product(-1)}" if product(-1) else product(1) or "a plain number"


PLAIN = Dimension()
FORCE = Dimension(force=1)
LENGTH = Dimension(length=1)
AREA = Dimension(length=2)
VOLUME = Dimension(length=3)
INERTIA = Dimension(length=4)
MOMENT = Dimension(force=1, length=1)
FORCE_PER_LENGTH = Dimension(force=1, length=-1)
STRESS = Dimension(force=1, length=-2)
FORCE_PER_VOLUME = Dimension(force=1, length=-3)
TEMPERATURE = Dimension(temperature=1)
PER_TEMPERATURE = Dimension(temperature=-1)
MASS = Dimension(force=1, length=-1, time=2)
ACCELERATION = Dimension(length=1, time=-2)
TIME = Dimension(time=1)
FREQUENCY = Dimension(time=-1)


class Angle(NamedTuple):
    """An angle is needed, in this unit: degrees for those that people type, radians for rotations."""

    in_degrees: bool


DEGREES = Angle(in_degrees=True)
RADIANS = Angle(in_degrees=False)

UnitKind = Dimension | Angle


class Value(NamedTuple):
    """A magnitude in the model's units: one number, or one for each variant.

    `dimension` is None once a parameter without units is involved, since that may stand for anything.
    `angle` counts factors that are angles, held in radians, and `pi` counts factors of pi: by these,
    sin(30), sin(pi/6) and the sine of "30 deg" all give one half.
    """

    magnitude: Floats
    dimension: Dimension | None = PLAIN
    angle: float = 0
    pi: float = 0

    def as_needed(self, need: UnitKind) -> Floats:
        if isinstance(need, Angle):
            if self.dimension not in (None, PLAIN):
                raise NumberError(f"it is {self.dimension}, where an angle is needed")
            if not need.in_degrees:
                return self.magnitude
            return np.degrees(self.magnitude) if self.is_in_radians() else self.magnitude
        if self.angle and (self.dimension == PLAIN or need == PLAIN):
            raise NumberError(f"it is an angle, where {need} is needed")
        if self.dimension not in (None, PLAIN, need):
            is_mass = self.dimension.time == 2 * self.dimension.force != 0
            hint = "; a mass is not a force: use N, kgf, tf or lb" if is_mass and not need.time else ""
            hint = "; a force is not a mass: use kg, t, slug or lbm" if need == MASS else hint
            raise NumberError(f"it is {self.dimension}, where {need} is needed{hint}")
        return self.magnitude

    def is_in_radians(self) -> bool:
        if self.angle + self.pi not in (0, 1):
            raise NumberError("it mixes degrees and radians; write the angle in degrees, without pi")
        return self.angle + self.pi == 1


def cos_sin(degrees: Floats) -> tuple[Floats, Floats]:
    """Exact at right angles, so that a member along an axis has no stray component."""
    radians = np.radians(degrees % 360)
    return np.where(degrees % 180 == 90, 0.0, np.cos(radians)), np.where(degrees % 180 == 0, 0.0, np.sin(radians))
