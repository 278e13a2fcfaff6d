import pytest

from kingpost_engine.formats.formula_escaping import as_text
from kingpost_engine.formats.input_tables import read_table
from kingpost_schemas.errors import MalformedDocumentError

EXPECTED = ["student_id", "span", "load"]
PLAIN = "student_id,span,load\nJosé,4.5,-12 kN\n007,1200,0.25 kN\n"
SAVED = {
    "plain": PLAIN.encode(),
    "marked": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.encode("utf-16"),
    "unmarked utf-16": PLAIN.encode("utf-16-be"),
    "code page": PLAIN.encode("cp1252"),
    "crlf": PLAIN.replace("\n", "\r\n").encode(),
    "cr": PLAIN.replace("\n", "\r").encode(),
    "tabs": PLAIN.replace(",", "\t").encode(),
    "semicolons and decimal commas": PLAIN.replace(",", ";").replace(".", ",").encode(),
    "declared separator": ("sep=|\n" + PLAIN.replace(",", "|")).encode(),
    "title": ("Beams, second try\n\n" + PLAIN).encode(),
    "empty rows and columns": PLAIN.replace("\n", ",,\n,,,,\n \n").encode(),
    "spaces and case": ' Student ID , SPAN,Load \n "José" , 4.5 ,−12\u00a0kN\n007,1 200,"0,25 kN"'.encode(),
}


def numbers(*cells, separator="\t"):
    text = "\n".join(f'x{separator}"{cell}"' for cell in cells)
    return read_table(f"load{separator}span\n{text}".encode(), EXPECTED).numbers("span")


@pytest.mark.parametrize("saved", SAVED)
def test_a_table_reads_the_same_however_it_is_saved(saved):
    table = read_table(SAVED[saved], EXPECTED)
    assert (table.columns, table.unexpected, len(table)) == (EXPECTED, [], 2)
    assert table.text("student_id") == ["José", "007"]
    assert table.numbers("span") == [4.5, 1200]
    assert table.numbers("load") == ["-12 kN", "0.25 kN"]


def test_lines_count_titles_empty_rows_and_breaks_in_cells():
    table = read_table(b'Title\n\nspan,load\n1,"a\nb"\n\n2\n', EXPECTED)
    assert list(table.lines) == [4, 7]
    assert table.text("load") == ["a\nb", ""]


def test_rows_stay_aligned_in_a_long_table():
    table = read_table(("span,load\n" + "".join(f"{i},{-i}\n\n" for i in range(12_000))).encode(), EXPECTED)
    assert table.numbers("load") == [-i for i in range(12_000)]
    assert list(table.lines) == list(range(2, 24_002, 2))


def test_unexpected_columns_keep_their_names():
    assert read_table(b"span;Lod\n1;2", EXPECTED).unexpected == ["Lod"]
    assert read_table(b"Title\na,b\n1,2", EXPECTED).unexpected == ["a", "b"]


def test_a_missing_column_is_named():
    with pytest.raises(MalformedDocumentError, match="no column 'load'"):
        read_table(b"span\n1", EXPECTED).numbers("load")


def test_names_that_differ_only_in_case_stay_apart():
    table = read_table(b"B,b\n1,2", ["b", "B"])
    assert (table.numbers("B"), table.numbers("b")) == ([1], [2])


def test_a_single_column_may_have_decimal_commas():
    assert read_table(b"span\n1,5\n2", EXPECTED).numbers("span") == [1.5, 2]


@pytest.mark.parametrize(
    ("cells", "read"),
    [
        (["1.125"], [1.125]),
        (["1,125", "2,5"], [1.125, 2.5]),
        (["0,125", "1234,567", "1,125E+03"], [0.125, 1234.567, 1125]),
        (["1,200", "1,200.5"], [1200, 1200.5]),
        (["1.200", "1.200,5", "1.200.000"], [1200, 1200.5, 1.2e6]),
        (["1'200.5", "1 200,5 mm"], [1200.5, "1200.5 mm"]),
        (["1", "", "nan", "inf", "1_0", "1,2,3", "=2*a"], [1, None, "nan", "inf", "1_0", "1,2,3", "=2*a"]),
        (["1e999", "－４．５"], ["1e999", -4.5]),
    ],
)
def test_numbers(cells, read):
    assert numbers(*cells) == read


@pytest.mark.parametrize(
    ("cells", "separator"),
    [
        (["1,200"], ","),
        (["1,200", "2.5"], "\t"),
        (["1.200", "2,5"], "\t"),
        (["1.200"], ";"),
        (["1.200", "12.345.678-9"], ","),
    ],
)
def test_a_number_that_reads_two_ways_is_refused(cells, separator):
    with pytest.raises(MalformedDocumentError, match=r"Line 2, column 'span': '1.200' could mean 1\.2 or 1200"):
        numbers(*cells, separator=separator)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b" \n", "empty"),
        (b"span,load\n1,5,2\n", "Line 2 has '2' in column 3"),
        (b"span,Span\n1,2\n", "both 'span'"),
        (b'span,load\n1,"2\n3,4\n', "quote on line 2"),
        (b"1,2\nspan,load\n", "numbers on line 1"),
        ("student_id\nDvořák\n".encode("cp1250"), "Line 2 is not UTF-8"),
        ("student_id\nЗоя\n".encode("cp1251"), "Line 2 is not UTF-8"),
        (b"span\n\x01\x02", "not a text file"),
    ],
)
def test_refusals_name_the_cause(data, cause):
    with pytest.raises(MalformedDocumentError, match=cause):
        read_table(data, EXPECTED)


@pytest.mark.parametrize("text", ["=1+1", "+1", "-A1", "@SUM(A1)", "  =1", "\tx", "\rx", "＝1"])
def test_text_never_becomes_a_formula(text):
    assert as_text(text) == "'" + text


@pytest.mark.parametrize("text", ["", "Ann", "a=b", "007"])
def test_other_text_is_left_alone(text):
    assert as_text(text) == text


@pytest.mark.parametrize(
    ("others", "written", "read"),
    [
        ("0,5", "18,427 kN (T)", "18.427 kN (T)"),
        ("0,5", "-18,427", "-18.427"),
        ("0.5", "18,427", "18,427"),
        ("0,5", "1,200, 3", "1,200, 3"),
        ("0,5", "3/16", "3/16"),
    ],
)
def test_an_answer_is_respelled_only_where_the_table_settles_it(others, written, read):
    assert read_table(f"span;load\n{others};{written}".encode(), EXPECTED).answers("load") == [read]


def test_an_answer_with_a_point_among_decimal_commas_is_refused():
    with pytest.raises(MalformedDocumentError, match="Line 2, column 'load'"):
        read_table(b"span;load\n91,96;-187.200", EXPECTED).answers("load")


@pytest.mark.parametrize("above", ["ada,4,12", "span,load"])
def test_a_row_or_a_header_above_the_header_is_refused(above):
    with pytest.raises(MalformedDocumentError, match="on line 1, above the header"):
        read_table(f"{above}\n{PLAIN}".encode(), EXPECTED)
