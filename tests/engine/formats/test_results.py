import csv
import io

import pytest

from kingpost_engine import solve
from kingpost_engine.formats import write_results_csv, write_results_xlsx
from tests.engine.comparing import leaves
from tests.engine.formats.spreadsheets import opened, records

RESULT = solve(
    {
        "units": {"force": "kN", "length": "m"},
        "materials": {"steel": {"E": 2e8}},
        "sections": {"s": {"A": 0.01, "Iz": 1e-4}},
        "nodes": {"=é": [0, 0], "b": [4, 0]},
        "members": {"value": {"nodes": ["=é", "b"], "material": "steel", "section": "s"}},
        "supports": {"=é": "fixed"},
        "load_cases": {"@tip": [{"kind": "nodal", "node": "b", "fy": -3}]},
        "combinations": {"uls": {"@tip": 2}},
        "output": {"stations": 3, "extremes": True, "envelopes": {"all": ["@tip", "uls"]}},
    }
)


def rows(table=None):
    return list(csv.DictReader(io.StringIO(write_results_csv(RESULT, table).decode("utf-8-sig"))))


def test_a_workbook_has_a_sheet_for_each_table():
    data = write_results_xlsx(RESULT)
    assert records(data, "Reactions")[0] == pytest.approx({"case": "@tip", "node": "=é", "fx": 0, "fy": 3, "mz": 12})
    assert records(data, "Members")[1]["start.mz"] == pytest.approx(24)
    assert [row["Mz"] for row in records(data, "Diagrams")[:3]] == pytest.approx([-12, -6, 0])
    governing = {(row["id"], row["quantity"]): (row["value"], row["case"]) for row in records(data, "Envelopes")}
    assert governing["value", "start.mz.max"] == (pytest.approx(24), "uls")
    assert {"pointer": "/units/force", "value": "kN"} in records(data, "Other")
    assert {cell.data_type for sheet in opened(data) for row in sheet for cell in row} == {"s", "n"}


def test_one_table_as_csv_keeps_text_as_text_and_numbers_as_numbers():
    assert [(row["case"], row["node"]) for row in rows("reactions")] == [("'@tip", "'=é"), ("uls", "'=é")]
    assert float(rows("displacements")[1]["uy"]) == pytest.approx(-3 * 4**3 / (3 * 2e8 * 1e-4))
    moment = next(row for row in rows("extremes") if row["quantity"] == "Mz")
    assert [float(moment[key]) for key in ("min.value", "min.x")] == pytest.approx([-12, 0])


def test_what_has_no_table_is_listed_by_its_pointer():
    result = {"cases": {}, "modal": {"frequencies": [1.5, 4.0]}, "warnings": []}
    assert records(write_results_xlsx(result), "Other")[1] == {"pointer": "/modal/frequencies/1", "value": 4}


def test_the_whole_result_as_csv_has_every_value():
    values = {(row["case"], row["part"], row["id"], row["quantity"]): row["value"] for row in rows()}
    assert len(values) == len(list(leaves(RESULT)))
    assert float(values["uls", "members", "value", "start.mz"]) == pytest.approx(24)
