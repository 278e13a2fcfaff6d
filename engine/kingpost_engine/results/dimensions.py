"""The dimension of each number in a result."""

from collections.abc import Sequence

from kingpost_engine.notation.values import FORCE, LENGTH, MOMENT, PLAIN, RADIANS, STRESS, Need

_NEEDS: dict[str, Need] = {
    **dict.fromkeys(["ux", "uy", "uz", "x", "displacement", "effective_lengths"], LENGTH),
    **dict.fromkeys(["rx", "ry", "rz"], RADIANS),
    **dict.fromkeys(["fx", "fy", "fz", "axial", "N", "Vy", "Vz", "shear", "weight"], FORCE),
    **dict.fromkeys(["mx", "my", "mz", "T", "My", "Mz", "moment", "torque"], MOMENT),
    **dict.fromkeys(["stress", "stress_max", "stress_min"], STRESS),
}
_QUALIFIERS = {"value", "max", "min"}


def dimension_at(keys: Sequence[str]) -> Need:
    """For the keys of a pointer to a number."""
    named = [key for key in keys if key not in _QUALIFIERS and not key.isdecimal()]
    return _NEEDS.get(named[-1], PLAIN) if named else PLAIN
