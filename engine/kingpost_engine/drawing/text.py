"""The text in pictures: users' names made safe, numbers with their units, and the width of a label."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from math import isclose

from kingpost_engine.markup import number_text
from kingpost_schemas.model import Units
from kingpost_schemas.result_description import FORCE, LENGTH, MASS, MOMENT, ROTATION

FONT_SIZE = 12
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_EMS = {
    " .,:;'/|()[]-·fijlrtIJ": 0.42,
    "0123456789abcdeghknopqsuvxyzEFLPSTY_": 0.64,
    "mwMW%@…—": 1.0,
    "+−=×#&<>~^": 0.84,
}
_WIDTHS = {char: ems for chars, ems in _EMS.items() for char in chars}
_UNITS = {dimension.name: dimension.unit for dimension in (FORCE, LENGTH, MOMENT, MASS, ROTATION)}
_UNITS |= {"line_load": "{force}/{length}", "turning_stiffness": "{force}·{length}/rad", "temperature": "{temperature}"}
"""The unit of each kind of quantity, in terms of the model's: those of results, and those that only a model has."""


def printable(text: str) -> str:
    """Replace by `\\uXXXX` each character that XML forbids, UTF-8 cannot hold or that reorders the text around it."""
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def one_line(text: str, longest: int) -> str:
    """Return the text as one printable line of at most `longest` characters."""
    shown = printable(text[: longest + 1]).replace("\n", "\\n").replace("\t", "\\t")
    return shown if len(shown) <= longest else shown[: longest - 1] + "…"


def text_width(text: str) -> float:
    """Return an upper bound on the text's width in pixels, in DejaVu Sans, the widest font that a picture names."""
    return FONT_SIZE * sum(_WIDTHS.get(char) or _default_ems(char) for char in text)


def _default_ems(char: str) -> float:
    if char.isascii():
        return 0.8
    return 1.3 if unicodedata.east_asian_width(char) == "W" else 0.9


def rounded(value: float, digits: int = 4) -> str:
    """Format a number to `digits` significant figures, or to five if it is from 10,000 up to ten million.

    So 12,345 is not shown as 12340, whose zero would look exact.
    """
    return number_text(float(value if 1e4 <= abs(value) < 1e7 else f"{value:.{digits}g}") + 0.0)


@dataclass(frozen=True)
class QuantityFormat:
    """A formatter of values with the model's units. A kind is `force`, `length`, `moment`, `line_load` and so on."""

    units: Units | None
    digits: int = 4
    stated: Sequence[tuple[str, float, str]] = ()
    """The kind, magnitude and wording of values to be written as a homework statement writes them, such as "15 ft"."""

    def unit(self, kind: str) -> str:
        """Return the unit of this kind of quantity, or "" if the model states no units."""
        if self.units is None:
            return "rad" if kind == "rotation" else ""
        degrees = self.units.temperature.replace("deg", "°")
        return _UNITS[kind].format(force=self.units.force, length=self.units.length, temperature=degrees)

    def __call__(self, value: float, kind: str) -> str:
        """Return a value in the model's units as text, such as "12.5 kN·m"."""
        for stated_kind, size, wording in self.stated:
            if stated_kind == kind and isclose(abs(value), size, rel_tol=1e-9):
                return f"−{wording}" if value < 0 else wording
        return f"{rounded(value, self.digits)} {self.unit(kind)}".strip()

    def heading(self, name: str, kind: str) -> str:
        """Return a name followed by its unit, such as "Bending moment (kN·m)"."""
        return f"{name} ({unit})" if (unit := self.unit(kind)) else name
