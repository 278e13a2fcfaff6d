"""Users' text and numbers, as they are lettered."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from math import isclose

from kingpost_engine.markup import figure
from kingpost_schemas.model import Units

FONT_SIZE = 12
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_EMS = {
    " .,:;'/|()[]-·fijlrtIJ": 0.42,
    "0123456789abcdeghknopqsuvxyzEFLPSTY_": 0.64,
    "mwMW%@…—": 1.0,
    "+−=×#&<>~^": 0.84,
}
_WIDTHS = {letter: ems for letters, ems in _EMS.items() for letter in letters}


def printable(text: str) -> str:
    """Spells out what XML forbids, what UTF-8 cannot hold and what would reorder the text around it."""
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def one_line(text: str, longest: int) -> str:
    shown = printable(text[: longest + 1]).replace("\n", "\\n").replace("\t", "\\t")
    return shown if len(shown) <= longest else shown[: longest - 1] + "…"


def width(text: str) -> float:
    """At least that of the text in DejaVu Sans, the widest of the fonts that a picture names."""

    def ems(letter: str) -> float:
        return 0.8 if letter.isascii() else 1.3 if unicodedata.east_asian_width(letter) == "W" else 0.9

    return FONT_SIZE * sum(_WIDTHS.get(letter) or ems(letter) for letter in text)


def rounded(value: float, digits: int = 4) -> str:
    """A number of five whole digits keeps them all, so that no zero stands for what was rounded away."""
    return figure(float(value if 1e4 <= abs(value) < 1e7 else f"{value:.{digits}g}") + 0.0)


@dataclass(frozen=True)
class Lettering:
    """Writes a quantity of a kind: `force`, `length`, `moment`, `line_load`, `temperature` and so on."""

    units: Units | None
    digits: int = 4
    stated: Sequence[tuple[str, float, str]] = ()
    """Kind, size and wording of the quantities that are to be written as a problem's statement writes them."""

    def unit(self, kind: str) -> str:
        if self.units is None:
            return "rad" if kind == "rotation" else ""
        force, length = self.units.force, self.units.length
        return {
            "force": force,
            "length": length,
            "moment": f"{force}·{length}",
            "line_load": f"{force}/{length}",
            "turning_stiffness": f"{force}·{length}/rad",
            "temperature": self.units.temperature.replace("deg", "°"),
            "mass": f"{force}·s²/{length}",
            "rotation": "rad",
        }[kind]

    def __call__(self, value: float, kind: str) -> str:
        for stated_kind, size, wording in self.stated:
            if stated_kind == kind and isclose(abs(value), size, rel_tol=1e-9):
                return "−" * bool(value < 0) + wording
        return f"{rounded(value, self.digits)} {self.unit(kind)}".strip()

    def heading(self, name: str, kind: str) -> str:
        return f"{name} ({unit})" if (unit := self.unit(kind)) else name
