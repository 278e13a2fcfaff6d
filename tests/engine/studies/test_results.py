import io

import numpy as np
import pytest
from pyarrow import parquet

from kingpost_engine.studies import batch_sizes
from tests.engine.studies.running import TIP, Study, cantilever


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(batch_sizes, "_NUMBERS_IN_A_BATCH", 300)


def test_wildcards_and_reducers():
    ends = "/cases/*/members/*/*/fy"
    outputs = {reducer: {"pointer": ends, "reduce": reducer} for reducer in ("max", "min", "max_abs")}
    outputs |= {"weight": "/weight", "M": "/cases/main/members/ab/extremes/Mz/min/value"}
    [row] = Study(cantilever(), {"rows": [{"L": 2, "P": 7}]}, outputs).rows
    assert [row[name] for name in outputs] == pytest.approx([7, -7, 7, 77 * 0.01 * 2, -14])


def test_limits_and_the_summary():
    L = np.linspace(-1, 9, 21)
    outputs = {"tip": {"pointer": TIP, "at_least": "=-L/200"}, "weight": {"pointer": "/weight", "at_least": "1000 N"}}
    vary = {"grid": {"L": {"from": -1, "to": 9, "step": 0.5}}}
    study = Study(cantilever(), vary, outputs, objective={"maximize": "weight"})
    assert len(study.blocks) > 2

    # L³/6000 ≤ L/200 up to L = 5.48, and 0.77·L ≥ 1 from L = 1.3.
    assert study.column("feasible") == ((L > 1.3) & (L < 5.48)).tolist()
    summary, tips = study.summary, -(np.abs(L[L != 0]) ** 3) / 6000
    assert (summary["solved"], summary["failed"], summary["feasible"]) == (20, 1, 8)
    assert summary["infeasible_fraction"] == pytest.approx(13 / 21)
    assert (summary["outputs"]["tip"]["mean"], summary["outputs"]["tip"]["sd"]) == pytest.approx(
        (tips.mean(), tips.std())
    )
    assert summary["outputs"]["tip"]["min"] == pytest.approx({"value": -729 / 6000, "variant": 20})
    assert summary["best"]["variant"] == 12
    assert summary["best"]["parameters"] == {"L": 5}
    assert summary["best"]["outputs"] == pytest.approx({"tip": -125 / 6000, "weight": 3.85})


def test_without_a_feasible_variant_there_is_no_best():
    study = Study(
        cantilever(), {"grid": {"L": [3]}}, {"tip": {"pointer": TIP, "at_least": 0}}, objective={"minimize": "tip"}
    )
    assert "best" not in study.summary


def test_the_three_formats_hold_the_same_rows():
    name = '=tip, "%s" null'
    study = Study(cantilever(), {"grid": {"L": [1, 0, 2, 3, 4, 5, 60]}}, {name: TIP})
    rows = study.rows
    assert parquet.read_table(io.BytesIO(study.export("parquet"))).to_pylist() == rows

    header, *lines = study.csv_rows
    assert header == ["variant", "L", "'" + name, "feasible", "warnings", "error"]
    assert [float(line[2]) if line[2] else None for line in lines] == [row[name] for row in rows]
    assert lines[1][:5] == ["1", "0.0", "", "false", ""]
    assert lines[1][5] == rows[1]["error"]
    assert "zero length" in lines[1][5]
    assert lines[6][3:] == ["true", "large_displacements", ""]


def test_a_summary_is_a_magnitude_so_that_a_hogging_moment_breaks_its_limit():
    outputs = {"M": {"pointer": "/cases/main/summary/moment/value", "at_most": 25}}
    study = Study(cantilever(), {"grid": {"P": [5, 10, -10]}}, outputs | {"sign": "/cases/main/summary/moment/sign"})
    assert study.column("M") == pytest.approx([15, 30, 30])
    assert (study.column("sign"), study.column("feasible")) == ([-1, -1, 1], [True, False, False])


@pytest.mark.parametrize(
    ("pointer", "values"), [("/steps/K/0/0", [1e6, 5e5]), ("/cases/main/summary/moment/x", [0, 0])], ids=["steps", "x"]
)
def test_outputs_that_go_variant_by_variant(pointer, values):
    assert Study(cantilever(), {"grid": {"L": [2, 4]}}, {"y": pointer}).column("y") == pytest.approx(values)


@pytest.mark.parametrize(
    ("options", "more", "warns"),
    [
        ({"at_most": 0.01}, {}, True),
        ({}, {"objective": {"minimize": "tip"}}, True),
        ({"at_most": 0.01, "reduce": "max_abs"}, {"objective": {"minimize": "tip"}}, False),
        ({"at_least": -0.01}, {}, False),
    ],
)
def test_a_negative_output_that_is_used_as_a_magnitude(options, more, warns):
    study = Study(cantilever(), {"grid": {"L": [2, 4]}}, {"tip": {"pointer": TIP, **options}}, **more)
    assert [warning["code"] for warning in study.plan.warnings] == ["negative_output"] * warns
