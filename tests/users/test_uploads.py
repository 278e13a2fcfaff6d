"""Files in and out over HTTP: uploads, conversion, pictures, the report and spreadsheets."""

import csv
import io
import json
from xml.etree import ElementTree

import openpyxl
import pytest

from kingpost_engine import formats
from kingpost_service.files.model_routes import _as_header
from tests.harness.models import cantilever, is_cantilever_result, mechanism
from tests.users import samples
from tests.users.samples import FORMATS, LEFT_OUT, MARKUP, beam, edited, file_of, file_with_a_warning


def upload(api, data, name="model", **parts):
    return api.post("/v1/jobs?wait=30", files={"model": (name, data), **parts})


def words(svg):
    return list(ElementTree.fromstring(svg).itertext())


@pytest.mark.parametrize("format", FORMATS)
def test_a_job_takes_every_format(api, format):
    job = upload(api, file_of(format), job=b'{"metadata": {"n": 1}}').json()
    assert is_cantilever_result(job["result"])
    assert job["metadata"] == {"n": 1}


def test_a_files_name_tells_yaml_in_braces_from_json(api):
    text = json.dumps(cantilever()).replace('"', "").encode()
    assert is_cantilever_result(upload(api, text, "m.yaml").json()["result"])
    assert "line 1, column 2" in upload(api, text, "m.json").json()["detail"]


def test_a_files_warnings_are_in_the_job_its_result_and_its_report(api):
    job = upload(api, file_with_a_warning()).json()
    assert LEFT_OUT in str(job["warnings"])
    assert job["result"]["warnings"] == job["warnings"]
    assert LEFT_OUT in api.get(f"/v1/jobs/{job['id']}/report.html").text
    converted = api.post("/v1/models/convert", content=file_with_a_warning())
    assert json.loads(converted.headers["kingpost-warnings"]) == job["warnings"]


def test_a_problem_keeps_a_files_warnings(client):
    changes = {"model": file_with_a_warning(), "vary": {}, "statement": "A cantilever."}
    assert LEFT_OUT in str(client.problems.create(samples.problem(**changes))["check"]["warnings"])


def test_warnings_that_would_overfill_a_header_are_counted():
    listed = json.loads(_as_header([{"code": "left_out", "detail": "é\n" * 50, "pointer": ""}] * 70))
    assert listed[-1]["detail"].startswith(f"{71 - len(listed)} more")
    assert 1 < len(listed) < 10


def test_faults_name_their_place_in_the_file(api):
    model = beam()
    model["members"]["m0"]["section"] = "missing"
    for format, place in (("workbook", "Sheet 'Members', row 2"), ("yaml", "Line ")):
        [fault] = upload(api, file_of(format, model)).json()["errors"]
        assert (fault["pointer"], fault["detail"].startswith(place)) == ("/model/members/m0/section", True)


def test_what_only_the_file_shows_is_not_lost(api):
    twice = file_of("yaml") + b"title: again\n"
    misspelt = edited(file_of("workbook"), lambda book: setattr(book["Loads"], "title", "Laods"))
    for data, cause in ((twice, "title"), (misspelt, "Laods")):
        for answer in (upload(api, data), api.post("/v1/models/convert", content=data)):
            assert (answer.status_code, cause in answer.json()["detail"]) == (422, True)


@pytest.mark.parametrize(
    ("parts", "status", "cause"),
    [
        ({"job": b"{}"}, 422, "'model' is required"),
        ({"model": b"{}", "job": b'{"model": {}}'}, 422, "without a 'model'"),
        ({"model": b"{}", "job": b'{"metadata": {"a": 1, "a": 2}}'}, 422, "more than once"),
        ({"model": b"{}", "webhook": b"{}"}, 422, "it takes job and model"),
        ({"model": b""}, 400, "empty"),
        ({"model": b"PK\x03\x04 cut short"}, 400, "workbook"),
    ],
)
def test_a_wrong_form_says_why(api, parts, status, cause):
    answer = api.post("/v1/jobs", files=parts)
    assert (answer.status_code, cause in answer.json()["detail"]) == (status, True), answer.text


def test_conversion_keeps_the_answer_and_the_template_solves(api):
    data = file_of("json")
    for format in ("workbook", "yaml", "saf", "json"):
        data = api.post("/v1/models/convert", params={"to": format}, content=data).content
        assert formats.read_model(data).format == format
    assert is_cantilever_result(formats.read_model(data).solve())
    assert upload(api, api.get("/v1/models/template.xlsx").content).json()["status"] == "succeeded"


def test_every_listed_picture_is_drawn_and_text_stays_text(api):
    job = api.solve(beam() | {"title": MARKUP}, metadata={MARKUP: MARKUP})
    at = f"/v1/jobs/{job['id']}"
    drawn = {p["kind"]: api.get(f"{at}/picture.svg", params=p) for p in api.get(f"{at}/pictures").json()["items"]}
    assert list(drawn) == ["model", "deflected", "axial", "shear", "moment", "reactions"]
    assert all(MARKUP in words(answer.text) for answer in drawn.values())
    assert any("30" in word for word in words(drawn["moment"].text))
    report = api.get(f"{at}/report.html")
    assert (report.text.count("&lt;img") >= 3, "<img" in report.text) == (True, False)
    assert all("default-src 'none'" in a.headers["content-security-policy"] for a in (report, drawn["model"]))
    refusal = api.get(f"{at}/picture.svg?kind=moment&case=wind").json()
    assert (refusal["code"], "'tip'" in refusal["detail"]) == ("invalid_picture", True)


def test_a_mechanism_has_a_picture_and_no_spreadsheet(api):
    at = f"/v1/jobs/{api.solve(mechanism())['id']}"
    assert "mechanism" in "".join(words(api.get(f"{at}/picture.svg?kind=mechanism").text)).lower()
    assert [api.get(f"{at}/result.{form}").json()["code"] for form in ("xlsx", "csv")] == ["no_result"] * 2


def test_results_as_xlsx_and_csv(api):
    at = f"/v1/jobs/{api.solve(cantilever())['id']}"
    [row] = csv.DictReader(io.StringIO(api.get(f"{at}/result.csv?table=reactions").content.decode("utf-8-sig")))
    header, values = openpyxl.load_workbook(io.BytesIO(api.get(f"{at}/result.xlsx").content))["Reactions"].values
    assert [float(row["mz"]), values[header.index("mz")]] == pytest.approx([30, 30])
    assert "reactions" in api.get(f"{at}/result.csv?table=reaction").json()["detail"]


def test_reading_a_file_is_held_to_the_memory_limit(idle):
    api = idle.client(idle.key)
    answer = upload(api, b'{"nodes": [' + b"{}," * 1_500_000 + b"{}]}")
    assert (answer.status_code, answer.json()["limit"]["name"]) == (413, "max_job_memory_mb")


def test_a_job_gives_the_tables_of_one_case(api):
    at = f"/v1/jobs/{api.solve(cantilever())['id']}/tables"
    reactions = api.get(at, params={"case": "tip"}).json()["items"][0]
    assert (reactions["title"], reactions["rows"]) == ("Reactions", [pytest.approx(["A", 0, 10, 30])])
    assert [column["dimension"] for column in reactions["columns"]] == [None, "force", "force", "moment"]
    assert api.get(at).json() == {"items": []}
    for query in ({"case": "wind"}, {"envelope": "tip"}, {"case": "tip", "envelope": "tip"}):
        assert api.get(at, params=query).json()["code"] == "invalid_request"
