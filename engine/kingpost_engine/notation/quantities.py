"""Quantities such as "29000 ksi", converted by Pint.

Pint knows the units, but its parser reads "kN-m" as a subtraction and evaluates any arithmetic it is given,
so the text is split here and Pint sees one unit name at a time.
"""

import re
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from kingpost_engine.notation.dimensions import FORCE, LENGTH, PLAIN, TEMPERATURE, Dimension, NumberError, Value
from kingpost_engine.notation.numerals import MODEL, MODEL_INCHES, split_numeral

if TYPE_CHECKING:
    from pint import UnitRegistry

_LONGEST = 100
_FACTOR = re.compile(
    r"\s*(?P<operator>[*/·⋅.×-]?)\s*(?P<open>\(?)\s*(?P<name>°?[^\W\d]+|[°'\"])"
    r"(?:\s*(?:\^|\*\*)\s*(?P<power>-?[1-9])|(?P<suffix>-?[1-9]))?(?![0-9])\s*(?P<close>\)?)"
)
_RUN_TOGETHER = re.compile(r"\b([kM]?N)([cm]?m)(?![^\W\d])")
_TYPOGRAPHY = str.maketrans("−⁻¹²³⁴⁶º′″", "--12346°'\"")

# What these mean to a structural engineer. Temperatures are always differences.
_MEANINGS = {
    **dict.fromkeys(["k", "kips"], "kip"),
    **dict.fromkeys(["lb", "lbs", "pound", "pounds"], "lbf"),
    "lbm": "pound",
    **dict.fromkeys(["C", "°C", "℃", "degC", "celsius"], "delta_degC"),
    **dict.fromkeys(["F", "°F", "℉", "degF", "fahrenheit"], "delta_degF"),
    "°": "degree",
    "'": "foot",
    '"': "inch",
    "mil": "thou",
    "KN": "kN",
}
_DEFINITIONS = ["psf = lbf/ft^2", "ksf = kip/ft^2", "plf = lbf/ft", "klf = kip/ft", "pcf = lbf/ft^3", "kcf = kip/ft^3"]

# Spares a model of plain numbers in the usual units from loading Pint only to check their names.
_USUAL = {
    FORCE: {"N", "kN", "MN", "lb", "lbf", "k", "kip", "kips"},
    LENGTH: {"mm", "cm", "m", "in", "ft"},
    TEMPERATURE: {"degC", "degF", "K", "°C", "°F"},
}


class _Unit(NamedTuple):
    in_si: float
    dimension: Dimension
    angle: float


def check_base_unit(text: str, dimension: Dimension) -> None:
    """Raise `NumberError` unless one entry of a model's `units` is a unit of the right dimension."""
    if text not in _USUAL[dimension] and _parse_unit(text)[1:] != (dimension, 0):
        raise NumberError(f"it is not a unit of {dimension}")


def read_quantity(text: str, base_units: tuple[str, str, str] | None) -> Value:
    """Read a number with or without a unit, converted to seconds and these units of force, length and temperature."""
    text = text.strip().translate(_TYPOGRAPHY)
    if len(text) > _LONGEST or not (numeral := split_numeral(text, MODEL)):
        raise NumberError('write a number, a quantity such as "2.5 m", or an expression that starts with "="')
    size, unit_text = numeral.size(), numeral.unit
    if numeral.digits.isdigit() and not numeral.exponent and (inches := split_numeral(unit_text, MODEL_INCHES)):
        size, unit_text = 12 * int(numeral.digits) + inches.size(), "in"
    magnitude = np.array([-size if numeral.sign == "-" else size])
    if not unit_text:
        return Value(magnitude)
    if unit_text.startswith(","):
        raise NumberError("a comma in a number is ambiguous; use a decimal point and no thousands separator")
    if base_units is None:
        raise NumberError('a quantity needs the model to state its units, such as {"force": "kN", "length": "m"}')
    unit = _parse_unit(unit_text)
    if unit.dimension == PLAIN and not unit.angle:
        raise NumberError("its units cancel; write it as a plain number")
    scale = unit.in_si
    for base, power in zip((*base_units, "s"), unit.dimension, strict=True):
        scale /= _parse_unit(base).in_si ** power
    # Rounding off the trip through SI makes "12 ft" exactly 144 inches.
    return Value(magnitude * float(f"{scale:.15g}"), unit.dimension, unit.angle)


@lru_cache(maxsize=256)
def _parse_unit(text: str) -> _Unit:
    unreadable = NumberError(f"'{text}' cannot be read as a unit; write it like kN/m, kN*m, in^4 or /degF")
    rest = re.sub(r"^1\s*/", "/", text.strip().translate(_TYPOGRAPHY))
    if "/" not in _RUN_TOGETHER.split(rest)[0]:
        rest = _RUN_TOGETHER.sub(r"\1*\2", rest, count=1)
    if not 0 < len(rest) <= _LONGEST or rest[0] in "-.":
        raise unreadable
    powers: list[tuple[str, int]] = []
    group_sign = 0  # inside brackets, -1 if they are divided by and 1 if not
    while rest:
        factor = _FACTOR.match(rest)
        if not factor or (factor["open"] and group_sign) or (factor["close"] and not (group_sign or factor["open"])):
            raise unreadable
        sign = (-1 if factor["operator"] == "/" else 1) * (group_sign or 1)
        powers.append((factor["name"], sign * int(factor["power"] or factor["suffix"] or 1)))
        if factor["open"] or factor["close"]:
            group_sign = 0 if factor["close"] else sign
        rest = rest[factor.end() :]
    if group_sign:
        raise unreadable
    return _multiply_out(powers)


def _multiply_out(powers: list[tuple[str, int]]) -> _Unit:
    from pint import PintError

    registry = _registry()
    product = registry.Quantity(1.0)
    for name, power in powers:
        try:
            product = (product * registry.Unit(registry.get_name(_MEANINGS.get(name, name))) ** power).to_base_units()
        except (PintError, ArithmeticError, ValueError):
            raise NumberError(f"'{name}' is not a known unit (names are case-sensitive)") from None
    base: dict[str, Any] = dict(product.unit_items())
    mass, length, time, temperature, angle = (
        float(base.pop(name, 0)) for name in ("kilogram", "meter", "second", "kelvin", "radian")
    )
    if base or not 1e-100 < product.magnitude < 1e100:
        raise NumberError("its unit is not made of force, length, temperature and time")
    return _Unit(float(product.magnitude), Dimension(mass, length - mass, temperature, time + 2 * mass), angle)


@cache
def _registry() -> "UnitRegistry[Any]":
    from pint import UnitRegistry

    registry: UnitRegistry[Any] = UnitRegistry(on_redefinition="ignore")
    for definition in _DEFINITIONS:
        registry.define(definition)
    return registry
