"""Studies from POST to the last row, on real processes and both databases."""

import io
import json
import re
import statistics
from pathlib import Path

import pytest
from pyarrow import parquet
from sqlalchemy import text

from kingpost_store.tenancy import JOBS
from tests.harness.models import cantilever, is_cantilever_result, is_tangle_result, tangle
from tests.harness.polling import eventually
from tests.harness.studies import MODEL, TIP, ended, is_right, past, rows, slow_sweep, start, study, sweep


def refusal(response, status, code):
    assert (response.status_code, response.json()["code"]) == (status, code), response.text
    return response.json()


def pointers(problem):
    return sorted(fault["pointer"] for fault in problem["errors"])


def test_a_grid_with_limits_an_objective_a_failed_variant_and_a_webhook(api, receiver):
    request = study(grid={"L": [0, 2, 3], "P": [10, 20]}) | {
        "outputs": {"tip": {"pointer": TIP, "at_least": -0.005}},
        "objective": {"minimize": "tip"},
        "metadata": {"sheet": 4},
        "webhook": receiver.hook("/"),
    }
    response = api.post("/v1/studies?wait=60", json=request)
    done, address = response.json(), response.headers["location"]
    assert (response.status_code, done["status"], done["title"]) == (200, "succeeded", "Cantilever")
    assert done["progress"] == {"done": 6, "total": 6, "seconds_left": 0}
    assert [done["summary"][key] for key in ("solved", "failed", "feasible")] == [4, 2, 3]
    assert done["summary"]["best"]["parameters"] == {"L": 3, "P": 10}

    table = rows(api, address)
    assert list(table[0]) == done["columns"] == ["variant", "L", "P", "tip", "feasible", "warnings", "error"]
    assert [row["error"].partition(":")[0] for row in table] == ["invalid_model"] * 2 + [""] * 4
    assert all(map(is_right, table[2:]))
    lines = api.get(f"{address}/results.jsonl")
    assert [json.loads(line)["feasible"] for line in lines.iter_lines()] == [False, False, True, True, True, False]
    assert lines.headers["results-complete"] == "true"

    assert api.get("/v1/studies?limit=1&status=succeeded").json()["items"] == [done]
    [call] = receiver.received("/")
    assert (call.event["type"], call.event["data"]) == ("study.succeeded", done)
    assert api.delivery(done["id"])["type"] == "study.succeeded"
    refusal(api.post(f"{address}/cancel"), 409, "already_finished")
    refusal(api.get(f"/v1/jobs/{done['id']}"), 404, "not_found")


def test_an_uploaded_table_of_several_chunks_comes_back_in_order_and_any_variant_can_be_run(service, api):
    loads = [1 + n * 7919 % 1000 for n in range(40_000)]
    request = {"model": MODEL, "outputs": {"tip": TIP}}
    files = {"variants": ("loads.csv", "P\n" + "\n".join(map(str, loads)))}
    address = api.post("/v1/studies", data={"study": json.dumps(request)}, files=files).headers["location"]
    done, table = ended(api, address), rows(api, address)
    assert [(int(row["variant"]), float(row["P"])) for row in table] == list(enumerate(loads))
    assert all(map(is_right, table))
    columnar = parquet.read_table(io.BytesIO(api.get(f"{address}/results.parquet").content), use_threads=False)
    assert (columnar["P"].to_pylist(), columnar["tip"].to_pylist()) == (loads, [float(row["tip"]) for row in table])
    assert done["summary"]["outputs"]["tip"]["sd"] == pytest.approx(statistics.pstdev(loads) * 27 / 6e4)

    assert api.get(f"{address}/variants/39999/model").json()["parameters"] == {"L": 3, "P": loads[-1]}
    refusal(api.get(f"{address}/variants/40000/model"), 404, "not_found")
    job = api.post(f"{address}/variants/25001/job?wait=60", json={"metadata": {"a": 1}})
    assert is_cantilever_result(job.json()["result"], loads[25001])
    assert api.get(job.headers["location"]).json()["metadata"] == {"a": 1}
    assert api.post(f"{address}/variants/0/job").status_code == 202

    def stored(connection):
        documents = text("SELECT name FROM documents WHERE work_id = :id")
        chunks = text("SELECT id FROM work WHERE study_id = :id")
        return [list(connection.scalars(query, {"id": done["id"]})) for query in (documents, chunks)]

    documents, chunks = service.database.read(stored)
    assert (3 <= sum(name.startswith("block") for name in documents) <= 10, chunks) == (True, [])
    assert api.delete(address).status_code == 204
    assert service.database.read(stored) == [[], []]
    refusal(api.get(f"{address}/results.csv"), 404, "not_found")


def test_a_long_study_starves_nothing_and_what_a_cancel_leaves_never_passes_for_complete(service, api, receiver):
    address = start(api, slow_sweep(1_000_000) | {"webhook": receiver.hook("/")})
    assert past(api, address, 0)["progress"]["seconds_left"] > 0
    assert "partial=true" in refusal(api.get(f"{address}/results.csv"), 409, "not_finished")["detail"]
    refusal(api.delete(address), 409, "not_finished")
    assert is_cantilever_result(api.solve(cantilever())["result"])
    large = api.solve(tangle(30) | {"output": {"stations": 200}})
    assert is_tangle_result(large["result"])
    assert service.database.read(JOBS.find, "default", large["id"]).lane == "large"
    assert ended(api, start(api, slow_sweep(30)))["status"] == "succeeded"

    cancelled = api.post(f"{address}/cancel").json()
    assert (cancelled["status"], cancelled["progress"]["seconds_left"]) == ("cancelled", None)
    eventually(lambda: 'kingpost_running{lane="large"} 0.0' in api.get("/metrics").text)
    refusal(api.get(f"{address}/results.csv"), 409, "no_result")
    headers = api.get(f"{address}/results.jsonl?partial=true").headers
    assert (headers["results-complete"], ".partial.jsonl" in headers["content-disposition"]) == ("false", True)
    table = rows(api, address, partial=True)
    assert len(table) == cancelled["progress"]["done"] == cancelled["summary"]["solved"]
    assert all(is_right(row) and float(row["P"]) == int(row["variant"]) + 1 for row in table)
    assert [call.event["type"] for call in receiver.received("/")] == ["study.cancelled"]
    assert re.search(r"^kingpost_variants_total [1-9]", api.get("/metrics").text, re.MULTILINE)


def test_a_retry_gives_the_same_study(api):
    def post(table):
        form = {"study": json.dumps({"model": MODEL, "outputs": {"tip": TIP}}), "variants": table}
        return api.post("/v1/studies?wait=60", files=form, headers={"Idempotency-Key": "a study"})

    first, again = post("P\n1\n2"), post("P\n1\n2")
    assert (again.status_code, again.json(), again.headers["idempotent-replayed"]) == (200, first.json(), "true")
    refusal(post("P\n1\n3"), 422, "idempotency_key_reused")


def test_faults_are_refused_together_at_submission(api):
    faulty = study(grid={"P": [1]}) | {"outputs": {"tip": TIP.replace("B", "C")}, "metdata": {}}
    assert pointers(refusal(api.post("/v1/studies", json=faulty), 422, "invalid_study")) == ["/metdata", "/outputs/tip"]
    broken = sweep(2) | {"model": MODEL | {"supports": {"Z": "fixed"}}}
    assert "/model/supports/Z" in pointers(refusal(api.post("/v1/studies", json=broken), 422, "invalid_model"))
    repeated = json.dumps(sweep(2) | {"metadata": {"a": 1, "b": 2}}).replace('"b"', '"a"')
    assert pointers(api.post("/v1/studies", content=repeated).json()) == ["/metadata/a"]
    for limit, request in [
        ("max_variants", sweep(10_000_001)),
        ("max_study_bytes", sweep(10_000_000) | {"outputs": {f"tip{n}": TIP for n in range(60)}}),
    ]:
        assert refusal(api.post("/v1/studies", json=request), 422, "limit_exceeded")["limit"]["name"] == limit


def test_a_form_is_taken_whole_or_refused(api):
    whole = json.dumps(sweep(2))
    for parts in ([("variants", "P\n1")], [("study", whole)] * 2, [("study", whole), ("table", "P\n1")]):
        refusal(api.post("/v1/studies", files=parts), 422, "invalid_request")
    both = api.post("/v1/studies", files={"study": whole, "variants": "P\n1"})
    assert pointers(refusal(both, 422, "invalid_study")) == ["/vary"]
    cut = f'--x\r\nContent-Disposition: form-data; name="study"\r\n\r\n{whole}\r\n--x\r\n'
    for body, boundary in [(cut, "; boundary=x"), (cut, ""), (whole, "; boundary=x")]:
        headers = {"Content-Type": "multipart/form-data" + boundary}
        refusal(api.post("/v1/studies", content=body, headers=headers), 400, "malformed_document")


def test_jobs_in_bulk(api, receiver):
    def post(jobs):
        return api.post("/v1/jobs/bulk", json={"jobs": jobs}, headers={"Idempotency-Key": "many"})

    def newest():
        return api.get("/v1/jobs?limit=1").json()["items"][0]["id"]

    jobs = [{"model": cantilever(load), "metadata": {"load": load}} for load in range(1, 61)]
    jobs[7]["webhook"], before = receiver.hook("/"), api.submit(cantilever())
    faulty = [*jobs, {"model": cantilever() | {"supports": {"Z": "fixed"}}}, {"modle": {}}]
    found = pointers(refusal(post(faulty), 422, "invalid_model"))
    assert {"/jobs/60/model/supports/Z", "/jobs/61/model"} <= set(found)
    assert refusal(post([{}] * 1001), 422, "limit_exceeded")["limit"]["value"] == 1000
    refusal(post([]), 422, "invalid_request")
    assert newest() == before

    ids = [job["id"] for job in post(jobs).json()["items"]]
    assert all(is_cantilever_result(api.ended(job_id)["result"], load) for load, job_id in enumerate(ids, 1))
    assert receiver.received("/")[0].event["data"]["metadata"] == {"load": 8}
    assert [job["id"] for job in post(jobs).json()["items"]] == ids
    for other in (jobs[:-1], jobs[:1], [*jobs, jobs[0]]):
        refusal(post(other), 422, "idempotency_key_reused")
    assert newest() == ids[-1]


def test_the_manuals_examples(api):
    page = (Path(__file__).parents[2] / "docs/guides/studies.md").read_text()
    first, *changes = map(json.loads, re.findall(r"```json\n(.*?)```", page, re.DOTALL))
    addresses = [start(api, first | change) for change in [{}, *changes]]
    studies = [ended(api, address) for address in addresses]
    assert [(done["summary"]["solved"], done["warnings"]) for done in studies] == [
        (count, []) for count in (54, 15, 2, 2, 1024, 54)
    ]
    sound = []
    for row in rows(api, addresses[0]):
        b, h = float(row["b"]), float(row["h"])
        deflection, stress = 5 * 5 * 6**4 / (384 * 11e6 * b * h**3 / 12), 5 * 6**2 / 8 / (b * h**2 / 6)
        assert [float(row["deflection"]), float(row["stress"])] == pytest.approx([-deflection, stress])
        sound += [(b * h, b, h)] if deflection <= 6 / 360 and stress <= 14e3 else []
    _, b, h = min(sound)
    assert studies[0]["summary"]["best"]["parameters"] == {"b": b, "h": h}
    assert f"is {1000 * b:.0f} × {1000 * h:.0f} mm" in page
