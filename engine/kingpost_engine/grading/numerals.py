"""One number as a student writes it: "−97.9", "97.9 kN (C)", "3/16", "0.26 in down", "1.2×10^-3"."""

import math
import re
from collections.abc import Mapping
from typing import Any

from kingpost_engine.grading.expected import Entry
from kingpost_engine.grading.quantity_kinds import Sense
from kingpost_engine.grading.units import size_of_unit
from kingpost_engine.json_trees import is_number
from kingpost_engine.notation.dimensions import NumberError
from kingpost_engine.notation.numerals import ANSWER, ANSWER_INCHES, split_numeral

_LONGEST = 100
_TYPOGRAPHY = str.maketrans("−–—‐‑⁄∕’”", "-----//'\"")
_SUPERSCRIPTS = str.maketrans("⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹", "-+0123456789")
_FRACTIONS = str.maketrans({"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "⅛": " 1/8", "⅜": " 3/8", "⅝": " 5/8", "⅞": " 7/8"})

_WORDS: dict[Sense, tuple[str, str]] = {
    "tension": ("t|tension|tensile|tens", "c|compression|compressive|comp"),
    "up": ("↑|up|upwards?", "↓|down|downwards?"),
    "right": ("→|(?:to the )?right|rightwards?", "←|(?:to the )?left|leftwards?"),
    "counterclockwise": ("↺|⟲|ccw|acw|(?:counter|anti)[- ]?clockwise", "↻|⟳|cw|clockwise"),
    "sagging": ("sagging|sag", "hogging|hog"),
}
_DIRECTIONS = [
    (sense, sign, re.compile(rf"(?:,? ?[(\[](?:{words})\.?[)\]]|(?:, ?| |(?<=\d)|(?=[←-⟳]))(?:{words})\.?)$", re.I))
    for sense, both in _WORDS.items()
    for sign, words in zip((1, -1), both, strict=True)
]
_NAMED = re.compile(r"\s*([^\W\d][\w,' −-]*)?[=≈]\s*")


def read_number(written: object, entry: Entry, units: Mapping[str, Any] | None) -> float:
    """Return a student's answer in the result's units and sign convention. Raises `NumberError` rather than guess."""
    if not (is_number(written) or isinstance(written, str)):
        raise NumberError("it should be one number")
    if (isinstance(written, int) and abs(written) > 1e99) or len(text := str(written)) > _LONGEST:
        raise NumberError("it is too long to be a number")
    text, direction = _direction(_tidied(text), entry)
    if not (numeral := split_numeral(text, ANSWER)):
        raise NumberError("it does not start with a number; write it like -97.9, 1.2e-3, 3/16 or 97.9 kN")
    if direction and numeral.sign == "-":
        raise NumberError("a minus sign together with a direction is ambiguous; give one or the other")
    number, unit = numeral.size(), numeral.unit
    if re.fullmatch(r"\([^()]+\)|\[[^][]+\]", unit):
        unit = unit[1:-1]
    if inches := split_numeral(unit, ANSWER_INCHES):
        number, unit = 12 * number + inches.size(), "in"
    size = size_of_unit(unit, entry.quantity.kind, units) if unit else abs(entry.factor)
    if not abs(number * size) < 1e100:
        raise NumberError("it is too large")
    return number * size * (direction or math.copysign(1, entry.factor) * (-1 if numeral.sign == "-" else 1))


def is_scaled(written: object) -> bool:
    """Return whether a number is followed by a unit or by a power of ten such as ×10^-3."""
    if not isinstance(written, str) or len(written) > _LONGEST:
        return False
    if not (numeral := split_numeral(_tidied(written), ANSWER)):
        return False
    is_direction = any(pattern.fullmatch(f" {numeral.unit}") for *_, pattern in _DIRECTIONS)
    return bool(numeral.power or (numeral.unit and not is_direction))


def split_name(text: str) -> tuple[str, str]:
    """Split text such as "F_AB = 12" into the name before the equals sign, which may be "", and the rest."""
    found = _NAMED.match(text)
    return ((found[1] or "").strip(), text[found.end() :]) if found else ("", text)


def _tidied(text: str) -> str:
    """Spell symbols in ASCII, drop a leading name, and move a leading arrow to the end."""
    text = re.sub(r"(?<=10)[⁻⁺⁰¹²³⁴-⁹]+", lambda power: "^" + power[0].translate(_SUPERSCRIPTS), text)
    text = text.translate(_TYPOGRAPHY).translate(_FRACTIONS)
    return re.sub(r"^([←-↓↺↻⟲⟳]) ?(.*)", r"\2 \1", split_name(" ".join(text.split()))[1])


def _direction(text: str, entry: Entry) -> tuple[str, int]:
    """Return the text without its direction, and the sign that this gives in the result, or 0 if it has none."""
    for sense, sign, pattern in _DIRECTIONS:
        if found := pattern.search(text):
            if sense != entry.quantity.sense:
                raise NumberError(f"'{found[0].strip(' ,')}' gives no direction for this quantity; use a sign")
            rest = text[: found.start()]
            if found[0].strip().lower() in ("tension", "compression"):
                rest = rest.removesuffix(" in")  # as in "5 kN in tension": no force or stress is measured in inches
            return rest, sign * entry.quantity.sign
    return text, 0
