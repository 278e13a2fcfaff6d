"""Physical dimensions, and a number together with what is known of its dimension."""

from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats


class NumberError(Exception):
    """Text that cannot stand for the number that is needed. The message says why."""


class Dimension(NamedTuple):
    """The powers of force, length, temperature and time in a quantity. A stress is force^1 · length^-2."""

    force: float = 0
    length: float = 0
    temperature: float = 0
    time: float = 0

    def times(self, other: "Dimension") -> "Dimension":
        """Return the dimension of a product."""
        return Dimension(*(round(a + b, 9) for a, b in zip(self, other, strict=True)))

    def to_the(self, power: float) -> "Dimension":
        """Return the dimension of a quantity raised to a power."""
        return Dimension(*(round(exponent * power, 9) for exponent in self))

    def __str__(self) -> str:
        def product(sign: int) -> str:
            powers = [(name, sign * power) for name, power in self._asdict().items() if sign * power > 0]
            return "·".join(name if power == 1 else f"{name}^{power:g}" for name, power in powers)

        above, below = product(1), product(-1)
        return f"{above or 1}/{below}" if below else above or "a plain number"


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


class Angle(NamedTuple):
    """The unit in which an angle is needed: degrees for those that people type, radians for rotations."""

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
        """Return the magnitude, (V,) or (1,), with an angle in the unit needed. Refuse any other dimension."""
        if isinstance(need, Angle):
            if self.dimension not in (None, PLAIN):
                raise NumberError(f"it is {self.dimension}, where an angle is needed")
            return np.degrees(self.magnitude) if need.in_degrees and self.is_in_radians() else self.magnitude
        if self.angle and (self.dimension == PLAIN or need == PLAIN):
            raise NumberError(f"it is an angle, where {need} is needed")
        if self.dimension not in (None, PLAIN, need):
            mismatch = f"it is {self.dimension}, where {need} is needed"
            if need == MASS:
                mismatch += "; a force is not a mass: use kg, t, slug or lbm"
            elif not need.time and self.dimension.time == 2 * self.dimension.force != 0:
                mismatch += "; a mass is not a force: use N, kgf, tf or lb"
            raise NumberError(mismatch)
        return self.magnitude

    def is_in_radians(self) -> bool:
        """Return whether this is an angle held in radians. A bare number counts as degrees."""
        if self.angle + self.pi not in (0, 1):
            raise NumberError("it mixes degrees and radians; write the angle in degrees, without pi")
        return self.angle + self.pi == 1


def cos_sin(degrees: Floats) -> tuple[Floats, Floats]:
    """Return the cosine and the sine, exact at right angles so that a member along an axis has no stray component."""
    radians = np.radians(degrees % 360)
    return np.where(degrees % 180 == 90, 0.0, np.cos(radians)), np.where(degrees % 180 == 0, 0.0, np.sin(radians))
