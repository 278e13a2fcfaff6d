"""One number as a student writes it: "−97.9", "97.9 kN (C)", "3/16", "0.26 in down", "1.2×10^-3"."""

import math
import re
from collections.abc import Mapping
from typing import Any

from kingpost_engine.grading.kinds import Sense
from kingpost_engine.grading.targets import Entry, is_number
from kingpost_engine.grading.units import size_of_unit
from kingpost_engine.notation.dimensions import NumberError

_LONGEST = 100
_TYPOGRAPHY = str.maketrans("−–—‐‑⁄∕’”", "-----//'\"")
_SUPERSCRIPTS = str.maketrans("⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹", "-+0123456789")
_FRACTIONS = {"½": "1/2", "¼": "1/4", "¾": "3/4", "⅛": "1/8", "⅜": "3/8", "⅝": "5/8", "⅞": "7/8"}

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
_DIGITS = r"[0-9]{1,3}(?: [0-9]{3})+(?![0-9/])(?:[.,][0-9]+)?|[0-9.,]*[0-9]\.?"
_MAGNITUDE = (
    rf"(?:(?P<whole>[0-9]+) (?=[0-9]+/[0-9]))?(?P<digits>{_DIGITS})"
    r"(?: ?[eE](?P<exponent>[-+]?[0-9]+)| ?[x×*·] ?10 ?(?:\^|\*\*) ?\(?(?P<power>[-+]?[0-9]+)\)?)?"
    rf"(?: ?/ ?(?P<below>{_DIGITS}))? ?"
)
_NUMBER = re.compile(rf"(?P<sign>[-+]?) ?{_MAGNITUDE}(?P<unit>.*)")
_FEET_AND_INCHES = re.compile(rf"(?:ft\.?|feet|foot|['′]) ?-? ?{_MAGNITUDE}(?:in\.?|inch|inches|[\"″]|'')", re.I)
_NAMED = re.compile(r"\s*([^\W\d][\w,' −-]*)?[=≈]\s*")


def read_number(written: object, entry: Entry, units: Mapping[str, Any] | None) -> float:
    """In the result's units and sense. Raises `NumberError`, saying why, rather than guess."""
    if not (is_number(written) or isinstance(written, str)):
        raise NumberError("it should be one number")
    if (isinstance(written, int) and abs(written) > 1e99) or len(text := str(written)) > _LONGEST:
        raise NumberError("it is too long to be a number")
    text, direction = _direction(_tidied(text), entry)
    if not (parts := _NUMBER.fullmatch(text)):
        raise NumberError("it does not start with a number; write it like -97.9, 1.2e-3, 3/16 or 97.9 kN")
    if direction and parts["sign"] == "-":
        raise NumberError("a minus sign together with a direction is ambiguous; give one or the other")
    number = _magnitude(parts)
    unit = parts["unit"][1:-1] if re.fullmatch(r"\([^()]+\)|\[[^][]+\]", parts["unit"]) else parts["unit"]
    if feet := _FEET_AND_INCHES.fullmatch(unit):
        number, unit = 12 * number + _magnitude(feet), "in"
    size = size_of_unit(unit, entry.meaning.kind, units) if unit else abs(entry.factor)
    if not abs(number * size) < 1e100:
        raise NumberError("it is too large")
    return number * size * (direction or math.copysign(1, entry.factor) * (-1 if parts["sign"] == "-" else 1))


def is_scaled(written: object) -> bool:
    """Whether a number is followed by a unit or a written power of ten."""
    parts = _NUMBER.fullmatch(_tidied(written)) if isinstance(written, str) and len(written) <= _LONGEST else None
    unit = parts and parts["unit"] and not any(way.fullmatch(f" {parts['unit']}") for *_, way in _DIRECTIONS)
    return bool(unit or (parts and parts["power"]))


def split_name(text: str) -> tuple[str, str]:
    """The name before an equals sign, as in "F_AB = 12", and the rest."""
    found = _NAMED.match(text)
    return (found[1] or "").strip() if found else "", text[found.end() if found else 0 :]


def _magnitude(parts: re.Match[str]) -> float:
    number = float(f"{_decimal(parts['digits'])}e{parts['exponent'] or parts['power'] or 0}")
    if not parts["below"]:
        return number
    if not (below := float(_decimal(parts["below"]))):
        raise NumberError("it divides by zero")
    return float(parts["whole"] or 0) + number / below


def _tidied(text: str) -> str:
    text = re.sub(r"(?<=10)[⁻⁺⁰¹²³⁴-⁹]+", lambda power: "^" + power[0].translate(_SUPERSCRIPTS), text)
    text = "".join(f" {_FRACTIONS[c]}" if c in _FRACTIONS else c for c in text.translate(_TYPOGRAPHY))
    return re.sub(r"^([←-↓↺↻⟲⟳]) ?(.*)", r"\2 \1", split_name(" ".join(text.split()))[1])


def _direction(text: str, entry: Entry) -> tuple[str, int]:
    """The text without its direction, and the sign that this gives in the result; 0 if it has none."""
    for sense, sign, pattern in _DIRECTIONS:
        if found := pattern.search(text):
            if sense != entry.meaning.sense:
                raise NumberError(f"'{found[0].strip(' ,')}' gives no direction for this quantity; use a sign")
            rest = text[: found.start()]
            return rest.removesuffix(" in") if _is_preposition(rest, found[0]) else rest, sign * entry.meaning.sign
    return text, 0


def _is_preposition(rest: str, direction: str) -> bool:
    """As in "5 kN in tension". No force or stress is measured in inches alone."""
    return direction.strip().lower() in ("tension", "compression") and rest.endswith(" in")


def _decimal(digits: str) -> str:
    digits = digits.replace(" ", "")
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", digits):
        plain, decimal = digits.replace(",", ""), digits.replace(",", ".")
        raise NumberError(f"the comma is ambiguous; write {plain} or {decimal}")
    if re.fullmatch(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?", digits):
        return digits.replace(",", "")
    if re.fullmatch(r"[1-9][0-9]{0,2}(\.[0-9]{3})+,[0-9]+", digits):
        digits = digits.replace(".", "")
    if not re.fullmatch(r"[0-9]*[.,]?[0-9]*", digits):
        raise NumberError("its points and commas do not make one number")
    return digits.replace(",", ".")
