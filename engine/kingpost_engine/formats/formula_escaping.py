"""Text that stays text when a spreadsheet opens it."""

_FORMULA_STARTS = frozenset("=+-@＝＋－＠")


def as_text(text: str) -> str:
    """Put an apostrophe before the text of a CSV cell if a spreadsheet could take it for a formula.

    Write numbers as numbers, not through this, or the negative ones become text.
    """
    return f"'{text}" if text.lstrip()[:1] in _FORMULA_STARTS or text.startswith(("\t", "\r", "\n")) else text
