"""The grammar of a typed number: its sign, digits, decimal mark, groups of thousands, exponent and fraction.

A caller chooses one of three styles, by who typed the number:

- `MODEL`: digits with a decimal point and an exponent, as in "-1.5e3 kN" and "5 ft 6 in".
- `TABLE`: also a decimal comma and groups of thousands, as in "1.200,5" and "1'200.5 mm".
- `ANSWER`: also fractions and powers of ten, as in "1 3/16 in" and "1.2×10^-3".

A number such as 1,200 can be read two ways. `AMBIGUOUS` matches those, for a table to settle from its other cells.
Elsewhere, `Numeral.size` takes such a point for the decimal mark and refuses such a comma.
"""

import re
from dataclasses import dataclass

from kingpost_engine.notation.dimensions import NumberError

_SPACE = re.compile("[ \u00a0\u202f\u2009'’]")
_SIGN = "(?P<sign>[-+]?)"
_EXPONENT = "(?P<exponent>[eE][-+]?[0-9]+)"
_UNIT = "(?P<unit>(?s:.*))"
_ANSWER_DIGITS = r"[0-9]{1,3}(?: [0-9]{3})+(?![0-9/])(?:[.,][0-9]+)?|[0-9.,]*[0-9]\.?"
_TABLE_DIGITS = rf"(?:[0-9]{{1,3}}(?:{_SPACE.pattern}[0-9]{{3}})+(?![0-9])|[.,]?[0-9])[0-9.,]*"
_ANSWER_SIZE = (
    rf"(?:(?P<whole>[0-9]+) (?=[0-9]+/[0-9]))?(?P<digits>{_ANSWER_DIGITS})"
    rf"(?: ?{_EXPONENT}| ?[x×*·] ?10 ?(?:\^|\*\*) ?\(?(?P<power>[-+]?[0-9]+)\)?)?"
    rf"(?: ?/ ?(?P<denominator>{_ANSWER_DIGITS}))? ?"
)

MODEL = re.compile(rf"{_SIGN}(?P<digits>[0-9]+\.?[0-9]*|\.[0-9]+){_EXPONENT}?\s*{_UNIT}")
TABLE = re.compile(rf"{_SIGN}(?P<digits>{_TABLE_DIGITS}){_EXPONENT}?{_UNIT}")
ANSWER = re.compile(rf"{_SIGN} ?{_ANSWER_SIZE}{_UNIT}")
# What follows the feet in "5 ft 6 in", which the styles above give as the unit.
MODEL_INCHES = re.compile(r"(?:'|ft)\s*-?\s*(?P<digits>[0-9]+\.?[0-9]*)\s*(?:\"|in)")
ANSWER_INCHES = re.compile(rf"(?:ft\.?|feet|foot|['′]) ?-? ?{_ANSWER_SIZE}(?:in\.?|inch|inches|[\"″]|'')", re.I)

AMBIGUOUS = re.compile(r"[-+]?[1-9][0-9]{0,2}(?P<mark>[.,])[0-9]{3}")
"""Digits such as 1,200, whose mark may stand before decimals or between thousands."""
_BY_GROUP_MARK = {
    ",": re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]*)?"),
    ".": re.compile(r"[1-9][0-9]{0,2}(?:\.[0-9]{3})+(?:,[0-9]*)?"),
}


@dataclass(slots=True)
class Numeral:
    """The parts of a number as they were typed. A part that is absent is ""."""

    digits: str
    """With their decimal mark and their groups of thousands. In a fraction, the numerator."""
    sign: str = ""
    exponent: str = ""
    """With its letter, as in "e-3"."""
    power: str = ""
    """The "-3" of "×10^-3"."""
    whole: str = ""
    """The "1" of "1 3/16"."""
    denominator: str = ""
    unit: str = ""
    """Whatever follows the number."""

    def size(self) -> float:
        """Return the value without its sign. Raises `NumberError` where the digits alone leave it in doubt."""
        number = float(_standing_alone(self.digits) + (self.exponent or f"e{self.power or 0}"))
        if not self.denominator:
            return number
        if not (denominator := float(_standing_alone(self.denominator))):
            raise NumberError("it divides by zero")
        return float(self.whole or 0) + number / denominator


def split_numeral(text: str, style: re.Pattern[str]) -> Numeral | None:
    """Split text into the parts of its number, or return None if it does not begin with one in that style."""
    parts = style.fullmatch(text)
    return Numeral(**parts.groupdict("")) if parts else None


def group_mark(digits: str) -> str | None:
    """Return the mark that must be between the thousands: ",", "." or "". None means that the digits are no number."""
    if digits.count(".") + digits.count(",") < 2:
        return ""
    return next((mark for mark, pattern in _BY_GROUP_MARK.items() if pattern.fullmatch(digits)), None)


def plain_digits(digits: str, group: str) -> str:
    """Respell digits for `float`: without spaces or the `group` mark, and with a decimal point."""
    return _SPACE.sub("", digits).replace(group, "").replace(",", ".")


def _standing_alone(digits: str) -> str:
    """Respell digits that have no table around them to show what their marks mean."""
    if "," in digits and AMBIGUOUS.fullmatch(digits):
        raise NumberError(f"the comma is ambiguous; write {plain_digits(digits, ',')} or {plain_digits(digits, '')}")
    group = group_mark(digits)
    if group is None or (group == "." and "," not in digits):
        raise NumberError("its points and commas do not make one number")
    return plain_digits(digits, group)
