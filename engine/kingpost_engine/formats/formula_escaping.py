"""Text that stays text when a spreadsheet opens it."""

_FORMULA_STARTS = frozenset("=+-@＝＋－＠")


def as_text(text: str) -> str:
    """For a CSV cell: puts an apostrophe before whatever a spreadsheet could take for a formula.

    Write numbers as numbers, not through this, or the negative ones become text.
    """
    return f"'{text}" if text.lstrip()[:1] in _FORMULA_STARTS or text.startswith(("\t", "\r", "\n")) else text
