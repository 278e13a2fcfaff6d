"""The one grammar of typed numbers, in each of its styles."""

import pytest

from kingpost_engine.notation.dimensions import NumberError
from kingpost_engine.notation.numerals import ANSWER, MODEL, TABLE, group_mark, split_numeral


@pytest.mark.parametrize("style", [MODEL, TABLE, ANSWER])
@pytest.mark.parametrize(("text", "size"), [("12", 12), (".5", 0.5), ("12.", 12), ("1.200", 1.2), ("2.5E-3", 0.0025)])
def test_every_style_reads_a_plain_number(style, text, size):
    numeral = split_numeral(f"-{text}kN", style)
    assert (numeral.sign, numeral.size(), numeral.unit) == ("-", size, "kN")


@pytest.mark.parametrize(
    ("text", "style", "size", "rest"),
    [
        ("1,5", MODEL, 1, ",5"),
        ("1'200,5", TABLE, 1200.5, ""),
        ("3/16", TABLE, 3, "/16"),
        ("1 3/16", ANSWER, 1.1875, ""),
        ("1.200,5×10^-1", ANSWER, 120.05, ""),
    ],
)
def test_a_style_leaves_what_it_does_not_read_as_the_unit(text, style, size, rest):
    numeral = split_numeral(text, style)
    assert (numeral.size(), numeral.unit) == (size, rest)


@pytest.mark.parametrize(("digits", "mark"), [("1,200", ""), ("1,200.5", ","), ("1.200.000", "."), ("1,20,0", None)])
def test_a_mark_groups_thousands_only_where_it_cannot_be_decimal(digits, mark):
    assert group_mark(digits) == mark


@pytest.mark.parametrize("text", ["1,200", "1,200e3", "3/1,200", "1.200.000"])
def test_a_doubtful_number_has_no_size_by_itself(text):
    with pytest.raises(NumberError, match="comma"):
        split_numeral(text, ANSWER).size()
