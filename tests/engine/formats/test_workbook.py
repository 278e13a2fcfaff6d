import datetime
import io
import random
import zipfile

import pytest

from kingpost_engine.formats import read_model, workbook_template
from kingpost_engine.formats.input_tables import read_table
from kingpost_schemas.errors import InvalidModelError, MalformedDocumentError
from kingpost_schemas.loads import DistributedLoad
from kingpost_schemas.model import Member, Model, Section
from tests.engine.formats.spreadsheets import edited, opened, workbook

SHEETS = {
    "Parameters": [["id", "value"], ["span", 4]],
    "Materials": [["id", "E"], ["steel", 2e8]],
    "Sections": [["id", "A", "Iz"], ["s", 0.01, 1e-4]],
    "Nodes": [["id", "x", "y"], [1, 0, 0], [2, 4, 0]],
    "Members": [["id", "start", "end", "material", "section"], ["m", 1, 2, "steel", "s"]],
    "Supports": [["node", "type"], [1, "fixed"]],
    "Loads": [["case", "kind", "node", "fy"], ["main", "nodal", 2, -1.5]],
}
DEFLECTION = -1.5 * 4**3 / (3 * 2e8 * 1e-4)
NODES = "xl/worksheets/sheet4.xml"


def deflection(data):
    return read_model(data).solve()["cases"]["main"]["displacements"]["2"]["uy"]


def nodes(x, y=0):
    return {"Nodes": [["id", "x", "y"], [1, 0, 0], [2, x, y]]}


def with_formula(formula, value, **sheets):
    """As a spreadsheet program saves it, with the value that it worked out."""
    kind = "e" if value.startswith("#") else "n"
    cell = f'<c r="B3" t="{kind}"><f>{formula}</f><v>{value}</v></c>'.encode()
    old = b'<c r="B3" t="n"><v>99</v></c>'
    return edited(workbook(**SHEETS | nodes(99) | sheets), NODES, lambda xml: xml.replace(old, cell))


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"Nodes": [["Geometry"], [], [None, " ID", "Y ", "X"], [None, "1 ", 0, 0], [], [None, 2.0, "0,0", "4,0"]]},
        {
            "Loads": [
                ["Case", "KIND", "node", "Fy", "# why"],
                ["main", " Nodal", "2", "-1,5", "crane"],
                [None] * 4 + ["x"],
            ]
        },
        {"Supports": [["node", "fix"], [1, "UX, uy; rz"]]},
        {"Model": [["setting", "value"], ["Units force", "kN"], ["units.length", "m"], ["title", None]]}
        | nodes("400 cm"),
        {"# Notes": [["anything"]], "Sheet1": []},
        nodes("=span"),
    ],
)
def test_a_workbook_as_people_type_it(changes):
    assert deflection(workbook(**SHEETS | changes)) == pytest.approx(DEFLECTION)


@pytest.mark.parametrize(("formula", "value"), [("2*2+B2", "4"), ("span", "#NAME?"), ("span", "0")])
def test_a_formula_is_its_value_or_else_an_expression(formula, value):
    assert deflection(with_formula(formula, value)) == pytest.approx(DEFLECTION)


def test_a_sheet_is_read_past_the_extent_that_it_states():
    data = edited(workbook(**SHEETS), NODES, lambda xml: xml.replace(b'ref="A1:C3"', b'ref="A1:A1"'))
    assert deflection(data) == pytest.approx(DEFLECTION)


@pytest.mark.parametrize(
    ("changes", "detail"),
    [
        (nodes("4 parsnips"), "Sheet 'Nodes', row 3: '4 parsnips'"),
        (nodes("1,200"), "Sheet 'Nodes', row 3: 'x' is ambiguous: '1,200' could mean 1.2 or 1200"),
        (nodes("#DIV/0!"), "Sheet 'Nodes', row 3: 'x' shows the error #DIV/0!"),
        (nodes(datetime.date(2026, 1, 4)), "Sheet 'Nodes', row 3: 'x' has been turned into a date"),
        (nodes(None, 4), "Sheet 'Nodes', row 3: 'x' is empty"),
        ({"Nodes": [*SHEETS["Nodes"], [2, 5, 0]]}, "Sheet 'Nodes', row 4: '2' is given more than once"),
        ({"Loads": [*SHEETS["Loads"], [], ["main", "nodal", 3, 1]]}, "Sheet 'Loads', row 4: a nodal load"),
        ({"Loads": [*SHEETS["Loads"], [None, "nodal", 2, 1]]}, "Sheet 'Loads', row 3: 'case' is empty"),
        ({"Loads": [["kind", "node", "fy"], ["nodal", 2, 1]]}, "Sheet 'Loads', row 1: the header needs 'case'"),
        ({"Supports": [["node", "type", "fix"], [1, "fixed", "ux"]]}, "Sheet 'Supports', row 2: supports.1 is given"),
        (
            {"Materials": [["id", "E", "alpa"], ["steel", 2e8, 1]]},
            "Sheet 'Materials', row 1: 'alpa' is not a column; did",
        ),
        ({"Model": [["setting", "value"], ["titel", "x"]]}, "Sheet 'Model', row 2: 'titel' is not a setting"),
        ({"Lods": [["case"], ["wind"]]}, "Sheet 'Lods' is not one of a model's; did you mean 'Loads'?"),
    ],
)
def test_a_fault_names_its_sheet_and_row(changes, detail):
    with pytest.raises(InvalidModelError) as raised:
        read_model(workbook(**SHEETS | changes)).check()
    assert raised.value.detail.startswith(detail)


def test_a_parameter_that_is_also_a_cell_is_refused():
    with pytest.raises(InvalidModelError, match="row 3: in =4\\+L1, L1 is both a cell and a parameter"):
        deflection(with_formula("4+L1", "4", Parameters=[["id", "value"], ["L1", 2]]))


def test_the_template_solves_and_has_a_column_for_every_key():
    template = workbook_template()
    reactions = read_model(template).solve()["cases"]["uls"]["reactions"]
    assert sum(reaction["fy"] for reaction in reactions.values()) == pytest.approx(1.35 * 12 * 6)
    book = opened(template)
    for sheet, part in {"Members": Member, "Sections": Section, "Loads": DistributedLoad}.items():
        columns = {cell.value.partition(".")[0] for cell in book[sheet][1]}
        assert {field.alias or key for key, field in part.model_fields.items()} - columns <= {"nodes"}
    places = {name.lower() for name in book.sheetnames} | {cell.value.partition(".")[0] for cell in book["Model"]["A"]}
    assert set(Model.model_fields) - places == {"schema_", "load_cases"}
    assert book["Nodes"]["B4"].data_type == "s"


def archive(**parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in parts.items():
            packed.writestr(name, content)
    return file.getvalue()


def in_nodes(old, new):
    return edited(workbook(**SHEETS), NODES, lambda xml: xml.replace(old, new))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: in_nodes(b"<sheetData>", b"<sheetData>" + b" " * 5_000_000), "expands to 5 MB"),
        (lambda: in_nodes(b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'), "document type"),
        (
            lambda: in_nodes(
                b"<sheetData>", b"<sheetData>" + random.Random(1).randbytes(10**5).hex().encode() + b" " * 9_000_000
            ),
            "one row",
        ),
        (lambda: in_nodes(b"</sheetData>", b""), "damaged"),
        (lambda: workbook(**SHEETS)[:2000], "damaged"),
        (lambda: archive(a="b"), r"not an \.xlsx workbook"),
        (lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"\.xls file"),
        (lambda: workbook(Budget=[["a"]]), "neither a Kingpost workbook"),
        (lambda: workbook(**SHEETS | {"Nodes": [["id", "x"], [1, 0, 0]]}), "row 2 has a value in column C"),
    ],
)
def test_an_unreadable_workbook_names_the_cause(make, cause):
    with pytest.raises(MalformedDocumentError, match=cause):
        read_model(make())


def test_a_table_may_be_a_workbook():
    rows = [["Class of 2027"], ["Student ID", "span"], [1001, 1.125], [], ["007", "2,5"], ["Ann", None]]
    table = read_table(workbook(Cover=[["Hello"]], Rows=rows), ["student_id", "span"])
    assert table.text("student_id") == ["1001", "007", "Ann"]
    assert table.numbers("span") == [1.125, 2.5, None]
    assert list(table.lines) == [3, 5, 6]


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"A": [["span"]], "B": [["span"]]}, "sheet 'A' or 'B'"),
        ({"A": [["span"], ["=1+1"]]}, "row 2.*never calculated"),
    ],
)
def test_a_doubtful_table_in_a_workbook_is_refused(sheets, cause):
    with pytest.raises(MalformedDocumentError, match=cause):
        read_table(workbook(**sheets), ["span"])


@pytest.mark.parametrize(
    "above",
    [[["case", "kind", "member"], []], [["main", "nodal", 2, -100]], [["main", "self_weight"]]],
    ids=["another header", "a whole row", "words"],
)
def test_rows_above_the_header_are_not_taken_for_a_title(above):
    with pytest.raises(MalformedDocumentError, match="row 1 of sheet 'Loads', above the header"):
        read_model(workbook(**SHEETS | {"Loads": [*above, *SHEETS["Loads"]]}))
    notes = [["Loads"], ["Checked by:", "AB"], ["# rev", 2]]
    assert deflection(workbook(**SHEETS | {"Loads": [*notes, *SHEETS["Loads"]]})) == pytest.approx(DEFLECTION)


def merged(loads, *ranges):
    book, file = opened(workbook(**SHEETS | {"Loads": loads})), io.BytesIO()
    for cells in ranges:
        book["Loads"].merge_cells(cells)
    book.save(file)
    return file.getvalue()


def test_a_cell_merged_down_counts_in_each_row_and_one_merged_across_is_refused():
    loads = [["Loads"], ["case", "kind", "node", "fy", "fx"], ["main", "nodal", 2, -1.5], [None, "nodal", 2, None, 1]]
    assert deflection(merged(loads, "A1:E1", "A3:A4", "D3:D4")) == pytest.approx(2 * DEFLECTION)
    with pytest.raises(InvalidModelError, match="merged"):
        deflection(merged(loads, "A3:A4", "D3:E3"))


def test_functions_in_a_formula():
    assert deflection(with_formula("SQRT(span*4)", "#NAME?")) == pytest.approx(DEFLECTION)
    for formula in ("=8*sin(0.5235988)", "=-2^2"):
        with pytest.raises(InvalidModelError, match="never calculated"):
            deflection(workbook(**SHEETS | nodes(formula)))


def test_the_templates_example_ids_are_formatted_as_text():
    assert opened(workbook_template())["Nodes"]["A2"].number_format == "@"
