"""One description of results, and one builder of tables, for the terminal, the page, the report and spreadsheets."""

import re

import orjson
import pytest

import kingpost
from kingpost.terminal.printing import print_blocks
from kingpost.terminal.results import result_blocks
from kingpost_engine.notation import dimensions
from kingpost_engine.reports import report
from kingpost_engine.results.dimensions import dimension_at
from kingpost_schemas.errors import keys_of
from kingpost_schemas.result_description import CASE_SPECS, STRESS, Measure, TableSpec
from kingpost_schemas.result_tables import BRIEF_ROWS, build_tables
from kingpost_service.files import renderings
from kingpost_store import documents
from tests.engine.formats.spreadsheets import records
from tests.harness.models import cantilever

UNITS = {"force": "kN", "length": "m"}
MODEL = cantilever() | {"units": UNITS, "output": {"envelopes": {"all": ["tip"]}}}


@pytest.fixture
def result():
    """A result with the records of an element family that the description does not know."""
    result = kingpost.solve(MODEL)
    result["cases"]["tip"]["flat_plates"] = {"value": {"mx": 12.5, "top": {"sxx": 7.25}}}
    peaks = {"max": {"value": 12.5, "case": "tip"}, "min": {"value": 3.75, "case": "tip"}}
    result["envelopes"]["all"]["flat_plates"] = {"value": {"mx": peaks}}
    return result


@pytest.fixture
def described():
    per_width = Measure("moment per width", "{force}·{length}/{length}", force=1)
    CASE_SPECS.append(TableSpec("Plate forces", "flat_plates/*", ["plate"], {"mx": per_width, "sxx": STRESS}))
    yield
    CASE_SPECS.pop()


def in_terminal(result, capsys):
    print_blocks(result_blocks(result, None))
    return " ".join(re.sub("--+", "", capsys.readouterr().out).split())


def in_report(result, _):
    return " ".join(re.sub("<[^>]*>", " ", report(MODEL, result)).split())


def on_page(result, _):
    job = renderings.StoredJob([], documents.pack(orjson.dumps(result)), None)
    words = []
    for part in (("tip", None), (None, "all")):
        for table in orjson.loads(renderings.tables(job, *part))["items"]:
            words += [table["title"], *(f"{c['name']} [{c['unit']}]".removesuffix(" []") for c in table["columns"])]
            words += [str(cell) for row in table["rows"] for cell in row]
    return " ".join(words)


@pytest.mark.parametrize("shown", [in_terminal, in_report, on_page])
def test_records_that_have_no_entry_are_shown_without_units(result, shown, capsys):
    text = shown(result, capsys)
    assert "Flat plates id mx top sxx value 12.5 7.25" in text
    assert "Flat plates id quantity max in case min in case value mx 12.5 tip 3.75 tip" in text


@pytest.mark.parametrize("shown", [in_terminal, in_report, on_page])
def test_one_entry_gives_their_title_and_units(result, described, shown, capsys):
    text = shown(result, capsys)
    assert "Plate forces plate mx [kN·m/m] top sxx [kN/m²] value 12.5 7.25" in text
    assert "Plate forces plate quantity max in case min in case value mx [kN·m/m] 12.5 tip 3.75 tip" in text


def test_what_an_entry_leaves_undescribed_is_still_shown(result):
    specs = [*CASE_SPECS, TableSpec("Top face", "flat_plates/*/top", ["plate"], {"sxx": STRESS})]
    rows = {table.title: table.rows for table in build_tables(result["cases"]["tip"], specs, UNITS)}
    assert (rows["Top face"], rows["Flat plates"]) == ([("value", 7.25)], [("value", 12.5)])


def test_spreadsheets_list_them_by_pointer(result):
    workbook = kingpost.write_results_xlsx(result)
    assert {"pointer": "/cases/tip/flat_plates/value/top/sxx", "value": 7.25} in records(workbook, "Other")
    assert list(records(workbook, "Envelopes")[-1].values()) == ["all", "flat_plates", "value", "mx.min", 3.75, "tip"]


@pytest.mark.parametrize(
    ("pointer", "expected"),
    [
        ("/cases/c/flat_plates/p/mx", dimensions.FORCE),
        ("/envelopes/e/flat_plates/p/top/sxx/max/value", dimensions.STRESS),
        ("/cases/c/reactions/A/mx", dimensions.MOMENT),
        ("/cases/c/displacements/participation/rz", dimensions.RADIANS),
        ("/cases/c/members/m/extremes/Mz/max/x", dimensions.LENGTH),
        ("/cases/c/summary/shear/value", dimensions.FORCE),
        ("/cases/c/summary/shear/sign", dimensions.PLAIN),
        ("/cases/c/second_order/amplification/moment", dimensions.PLAIN),
        ("/modal/participation/ux/0", dimensions.PLAIN),
        ("/modal/frequencies/0", dimensions.Dimension(time=-1)),
        ("/modal/mass", dimensions.MASS),
        ("/steps/virtual_work/w/cases/c/bars/b/N", dimensions.FORCE),
    ],
)
def test_a_numbers_dimension_depends_on_its_place(described, pointer, expected):
    assert dimension_at(keys_of(pointer)) == expected


def test_round_off_is_judged_among_numbers_of_one_dimension():
    case = {"displacements": {"A": {"ux": 1e-14, "uy": 2.0, "rz": 1e-14}}}
    assert next(build_tables(case, CASE_SPECS, UNITS)).rows == [("A", 0, 2, 1e-14)]
    assert next(build_tables(case, CASE_SPECS, UNITS, round_off={"rotation": 1e-13})).rows == [("A", 0, 2, 0)]


def test_a_brief_table_counts_its_rows_and_judges_round_off_by_all_of_them():
    case = {"reactions": {str(i): {"fy": 1e-14} for i in range(BRIEF_ROWS)} | {"last": {"fy": 5.0}}}
    [table] = build_tables(case, CASE_SPECS, UNITS, brief=True)
    assert (table.row_count, [row[1] for row in table.rows]) == (BRIEF_ROWS + 1, [0] * BRIEF_ROWS)
