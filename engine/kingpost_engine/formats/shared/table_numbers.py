"""The numbers of one table, whose other cells show whether 1,200 has a decimal comma or a thousands separator."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache

from kingpost_engine.notation.numerals import AMBIGUOUS, TABLE, Numeral, group_mark, plain_digits, split_numeral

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


class TableNumbers:
    """Reads the numbers of one table. `cells` gives all of its text, and is called only if a number is ambiguous.

    With `expects_point`, 1.200 has a decimal point unless other cells suggest otherwise.
    """

    def __init__(self, cells: Callable[[], Iterable[str]], expects_point: bool) -> None:
        self._expects_point = expects_point
        self._marks_in_use = cache(lambda: _marks_in_use(cells()))

    def column(self, cells: Sequence[str]) -> list[float | str | None]:
        """Return the `value` of each cell, and None for an empty one."""
        is_plain = not _NOT_PLAIN.search("".join(cells))
        if is_plain and (not any(map(AMBIGUOUS.fullmatch, cells)) or self._is_decimal(".")):
            with suppress(ValueError):
                if math.isfinite(sum(numbers := list(map(float, cells)))):
                    return list(numbers)
        known: dict[str, float | str | None] = {"": None}
        for row, cell in enumerate(cells):
            if cell not in known and not isinstance(cell, StoredNumber):
                known[cell] = self.value(cell, row)
        return [float(cell) if isinstance(cell, StoredNumber) else known[cell] for cell in cells]

    def value(self, text: str, row: int = 0) -> float | str:
        """Return a number as a float, a quantity respelled with a decimal point, and any other text as it is."""
        if not (numeral := _split(text)) or (group := group_mark(numeral.digits)) is None:
            return text
        if not numeral.exponent and (ambiguous := AMBIGUOUS.fullmatch(numeral.digits)):
            if (is_decimal := self._is_decimal(ambiguous["mark"])) is None:
                raise AmbiguousNumberError(row, text, numeral.sign + numeral.digits)
            group = "" if is_decimal else ambiguous["mark"]
        plain = numeral.sign + plain_digits(numeral.digits, group) + numeral.exponent
        if numeral.unit:
            return plain + numeral.unit.replace("\u00a0", " ").replace("\u202f", " ")
        return number if math.isfinite(number := float(plain)) else text

    def disambiguate(self, text: str, row: int) -> str:
        """Return free text, respelled only if its one number is ambiguous and the table shows what it means.

        A comma that stays in doubt is left for the text's reader to refuse, which it could not do for a point.
        """
        if isinstance(text, StoredNumber) or not (numeral := _split(text)) or re.search("[0-9]", numeral.unit):
            return text
        if not AMBIGUOUS.fullmatch(numeral.digits) or ("," in numeral.digits and self._is_decimal(",") is None):
            return text
        return str(self.value(text, row))

    def _is_decimal(self, mark: str) -> bool | None:
        """Return whether the table uses a mark before decimals, or None if it does not show."""
        decimal, grouping = self._marks_in_use()
        if mark in grouping:
            # 1.200.000 alone might be someone's id, but 1.200,5 is a number.
            return False if grouping[mark] and mark not in decimal else None
        if mark in decimal:
            return True if mark == "." or "." not in decimal else None
        return True if mark == "." and self._expects_point and not decimal else None


def _split(text: str) -> Numeral | None:
    return split_numeral(text if text.isascii() else text.translate(_TYPOGRAPHY), TABLE)


def _marks_in_use(cells: Iterable[str]) -> tuple[set[str], dict[str, bool]]:
    """Return the marks seen before decimals, and those seen between thousands: True if in a number with both marks."""
    decimal: set[str] = set()
    grouping: dict[str, bool] = {}
    for cell in cells:
        may_show_more = "," in cell or ("." in cell and ("." not in decimal or cell.count(".") > 1))
        if not may_show_more or isinstance(cell, StoredNumber) or not (numeral := _split(cell)):
            continue
        if AMBIGUOUS.fullmatch(numeral.digits) and not numeral.exponent:
            continue
        marks = set(numeral.digits) & {".", ","}
        if group := group_mark(numeral.digits):
            grouping[group] = len(marks) > 1 or grouping.get(group, False)
            decimal |= marks - {group}
        elif group == "" and numeral.digits[-1].isdigit():
            decimal |= marks
    return decimal, grouping
