"""Units as students write them, which is more loosely than a model may."""

import re
from collections.abc import Mapping
from typing import Any

from kingpost_engine.grading.quantity_kinds import Kind
from kingpost_engine.notation.dimensions import PLAIN, NumberError
from kingpost_engine.notation.quantities import read_quantity

_NAMES = ["kN", "N", "m", "cm", "mm", "in", "ft", "k", "kip", "kips", "lb", "lbs", "Pa", "kPa", "MPa", "GPa", "ksi"]
_NAMES += ["psi", "rad", "mrad", "deg", "inch", "inches", "feet", "degrees", "radians"]
_PRODUCTS = [(force, length) for force in ("kN", "N") for length in ("m", "mm")]
_PRODUCTS += [(force, length) for force in ("k", "kip", "lb") for length in ("ft", "in")]
_SPELLINGS = {name.lower(): name for name in _NAMES} | {"rads": "rad", "ftk": "ft*k", "ftlb": "ft*lb", "inlb": "in*lb"}
_SPELLINGS |= {(force + length).lower(): f"{force}*{length}" for force, length in _PRODUCTS}


def size_of_unit(text: str, kind: Kind, units: Mapping[str, Any] | None) -> float:
    """Return the size of a typed unit in the model's units. Raises `NumberError` if it is no unit of this `kind`."""
    if text.casefold() == kind.unit(units).casefold() and kind.dimension == PLAIN:
        return 1.0
    if kind.dimension == PLAIN and not kind.is_rotation:
        raise NumberError(f"'{text}' is not understood; give this answer as a number alone")
    if not (units or kind.is_rotation):
        raise NumberError("the problem's model states no units, so give the number alone")
    base = (units["force"], units["length"], units["temperature"]) if units else ("N", "m", "K")
    spelt = re.sub(r"[A-Za-z]+", lambda name: _SPELLINGS.get(name[0].lower(), name[0]), text).removesuffix(".")
    # A second number would be read as part of a quantity, as in "1 ft 6 in".
    if not re.match(r"[^\W\d]|[°º'\"′″/]|1\s*/", spelt) or re.search(r"[\s'′]-?[0-9.]|[0-9] ?(?:in|[\"″])", spelt):
        raise NumberError(f"'{text}' is neither part of the number nor a unit")
    one = read_quantity(f"1 {spelt}", base)
    if one.dimension != kind.dimension or (kind.is_rotation and one.angle != 1):
        raise NumberError(f"'{text}' is not a unit of this quantity, which is measured in {kind.unit(units)}")
    return float(one.magnitude[0])
