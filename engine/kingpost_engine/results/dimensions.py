"""The dimension of each number in a result."""

from collections.abc import Sequence

from kingpost_engine.notation.dimensions import (
    FORCE,
    FREQUENCY,
    LENGTH,
    MASS,
    MOMENT,
    PLAIN,
    RADIANS,
    STRESS,
    TIME,
    UnitKind,
)

_NEEDS: dict[str, UnitKind] = {
    **dict.fromkeys(["ux", "uy", "uz", "x", "displacement", "length"], LENGTH),
    **dict.fromkeys(["rx", "ry", "rz"], RADIANS),
    **dict.fromkeys(["fx", "fy", "fz", "axial", "N", "Vy", "Vz", "shear", "weight"], FORCE),
    **dict.fromkeys(["mx", "my", "mz", "T", "My", "Mz", "moment", "torque"], MOMENT),
    **dict.fromkeys(["stress", "stress_max", "stress_min"], STRESS),
    "frequencies": FREQUENCY,
    "periods": TIME,
    "mass": MASS,
}
_QUALIFIERS = {"value", "max", "min"}


def dimension_at(keys: Sequence[str]) -> UnitKind:
    """For the keys of a pointer to a number."""
    named = [key for key in keys if key not in _QUALIFIERS and not key.isdecimal()]
    is_ratio = len(named) > 1 and named[-2] in ("amplification", "participation")
    return _NEEDS.get(named[-1], PLAIN) if named and not is_ratio else PLAIN
