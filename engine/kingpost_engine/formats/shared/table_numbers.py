"""Numbers as people write them: with a decimal point or comma, and with or without groups of thousands."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache

_SPACING = "[ \u00a0\u202f\u2009'’]"
_NUMERAL = re.compile(
    rf"(?P<digits>[-+]?(?:[0-9]{{1,3}}(?:{_SPACING}[0-9]{{3}}(?![0-9]))+|[0-9]|[.,][0-9])[0-9.,]*)"
    r"(?P<exponent>[eE][-+]?[0-9]+)?(?P<unit>.*)",
    re.DOTALL,
)
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+(?:[{decimal}][0-9]*)?")
    for mark, decimal in (",.", ".,")
}
_UNGROUPED = re.compile(r"[-+]?[0-9]*[.,]?[0-9]*")
_TYPOGRAPHY = str.maketrans("−－＋．，０１２３４５６７８９", "--+.,0123456789")
_NOT_PLAIN = re.compile(r"[^-+0-9.eE]")


class StoredNumber(str):
    """The text of a cell that a workbook holds as a number, so that its point is beyond doubt."""


class AmbiguousNumberError(ValueError):
    """A number such as 1,200, in a table that does not show which mark is its decimal one."""

    def __init__(self, row: int, text: str, digits: str) -> None:
        whole, fraction = re.split("[.,]", digits)
        small, large = f"{whole}.{fraction}".rstrip("0").rstrip("."), whole + fraction
        super().__init__(
            f"'{text}' could mean {small} or {large}; write {digits}0 for the first, or {large} for the second"
        )
        self.row = row


class Numerals:
    """Reads the numbers of one table. Its other `cells` settle those, such as 1,200, that could be read two ways."""

    def __init__(self, cells: Callable[[], Iterable[str]], expects_point: bool) -> None:
        self._expects_point = expects_point
        self._habits = cache(lambda: _habits(cells()))

    def column(self, cells: Sequence[str]) -> list[float | str | None]:
        if not _NOT_PLAIN.search("".join(cells)) and not self._doubts_points(cells):
            try:
                numbers = list(map(float, cells))
            except ValueError:
                pass
            else:
                if math.isfinite(sum(numbers)):
                    return list(numbers)
        known: dict[str, float | str | None] = {"": None}
        for row, cell in enumerate(cells):
            if cell not in known and not isinstance(cell, StoredNumber):
                known[cell] = self.value(cell, row)
        return [float(cell) if isinstance(cell, StoredNumber) else known[cell] for cell in cells]

    def value(self, text: str, row: int = 0) -> float | str:
        """A float; a quantity, respelled with a decimal point; or any other text, as it is."""
        parts = _NUMERAL.fullmatch(text.translate(_TYPOGRAPHY))
        if parts is None:
            return text
        digits = re.sub(_SPACING, "", parts["digits"])
        if not parts["exponent"] and (doubtful := _EITHER_WAY.fullmatch(digits)):
            if (is_decimal := self._is_decimal(doubtful[1])) is None:
                raise AmbiguousNumberError(row, text, digits)
            plain = digits.replace(doubtful[1], "." if is_decimal else "")
        elif _UNGROUPED.fullmatch(digits):
            plain = digits.replace(",", ".")
        elif mark := _group_mark(digits):
            plain = digits.replace(mark, "").replace(",", ".")
        else:
            return text
        plain += parts["exponent"] or ""
        if parts["unit"]:
            return plain + parts["unit"].replace("\u00a0", " ").replace("\u202f", " ")
        return number if math.isfinite(number := float(plain)) else text

    def settled(self, text: str, row: int) -> str:
        """Free text, respelled only if its one number could be read two ways and the table shows which.

        A doubtful comma is left for the text's reader to refuse, which it could not do for a point.
        """
        parts = _NUMERAL.fullmatch(text.translate(_TYPOGRAPHY))
        if isinstance(text, StoredNumber) or not parts or re.search("[0-9]", parts["unit"]):
            return text
        doubtful = _EITHER_WAY.fullmatch(parts["digits"])
        if not doubtful or (doubtful[1] == "," and self._is_decimal(",") is None):
            return text
        return str(self.value(text, row))

    def _doubts_points(self, cells: Sequence[str]) -> bool:
        return any(map(_EITHER_WAY.fullmatch, cells)) and not self._is_decimal(".")

    def _is_decimal(self, mark: str) -> bool | None:
        decimal, grouping = self._habits()
        if mark in grouping:
            # 1.200.000 alone might be someone's id, but 1.200,5 is a number.
            return False if grouping[mark] and mark not in decimal else None
        if mark in decimal:
            return True if mark == "." or "." not in decimal else None
        return True if mark == "." and self._expects_point and not decimal else None


def _group_mark(digits: str) -> str | None:
    return next((mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(digits)), None)


def _habits(cells: Iterable[str]) -> tuple[set[str], dict[str, bool]]:
    """The marks that these cells have before decimals, and those between thousands: True if in a number with both."""
    decimal: set[str] = set()
    grouping: dict[str, bool] = {}
    for cell in cells:
        if isinstance(cell, StoredNumber):
            continue
        if not ("," in cell or ("." in cell and ("." not in decimal or cell.count(".") > 1))):
            continue
        parts = _NUMERAL.fullmatch(cell.translate(_TYPOGRAPHY))
        if parts is None or (
            _EITHER_WAY.fullmatch(digits := re.sub(_SPACING, "", parts["digits"])) and not parts["exponent"]
        ):
            continue
        marks = set(digits) & {".", ","}
        if _UNGROUPED.fullmatch(digits):
            decimal |= marks if digits[-1].isdigit() else set()
        elif mark := _group_mark(digits):
            grouping[mark] = len(marks) > 1 or grouping.get(mark, False)
            decimal |= marks - {mark}
    return decimal, grouping
