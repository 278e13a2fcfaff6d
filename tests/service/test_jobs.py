"""The jobs API, through a real broker and worker, on both databases."""

import gzip
import json
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.cases.checking import CASES, assert_answer
from tests.harness.models import cantilever, is_cantilever_result, long_beam, mechanism
from tests.harness.polling import eventually


@pytest.mark.parametrize("name", CASES)
def test_every_case_gives_its_answer(api, name):
    response = api.post("/v1/jobs?wait=60", json={"model": CASES[name]["model"]})
    body = response.json()
    answer = body if response.is_error else body["error"] or body["result"]
    assert all(fault["pointer"].startswith("/model") for fault in answer.get("errors", []))
    assert_answer(CASES[name], answer)


def test_submit_poll_fetch_delete(api):
    metadata = {"zebra": 1, "apple": ["é", "\0", 10**30]}
    accepted = api.post("/v1/jobs", json={"model": cantilever(), "metadata": metadata})
    job, address = accepted.json(), accepted.headers["location"]
    assert (accepted.status_code, job["status"], address) == (202, "queued", f"/v1/jobs/{job['id']}")
    assert (job["title"], job["size"]["nodes"], job["size"]["members"]) == ("Cantilever", 2, 1)

    eventually(lambda: api.get(address).json()["status"] == "succeeded")
    job = api.get(address).json()
    assert "result" not in job
    assert list(job["metadata"].items()) == list(metadata.items())
    times = [datetime.fromisoformat(job[key]) for key in ("created_at", "started_at", "finished_at")]
    assert times == sorted(times)
    assert is_cantilever_result(api.get(f"{address}/result").json())
    assert api.get(f"{address}/model").json() == cantilever()

    assert api.post(f"{address}/cancel").json()["code"] == "already_finished"
    assert api.delete(address).status_code == 204
    assert [api.get(address + tail).status_code for tail in ("", "/result", "/model")] == [404] * 3


def test_one_part_of_a_result(api):
    address = f"/v1/jobs/{api.solve(cantilever())['id']}/result"
    assert api.get(address, params={"pointer": "/cases/tip/reactions/A/mz"}).json() == pytest.approx(30)
    missing = api.get(address, params={"pointer": "/cases/tipp/reactions"})
    assert (missing.status_code, missing.json()["detail"]) == (
        404,
        "There is nothing at /cases/tipp; did you mean 'tip'?",
    )
    assert api.get(address, params={"pointer": "cases"}).status_code == 422


def test_a_model_and_result_of_many_pieces(api):
    body = gzip.compress(json.dumps({"model": long_beam(12_000)}).encode(), 1)
    job = api.post("/v1/jobs?wait=60", content=body, headers={"Content-Encoding": "gzip"}).json()
    whole = api.get(f"/v1/jobs/{job['id']}/result")
    assert len(whole.content) > 2 * 2**20
    assert whole.json() == job["result"]
    part = api.get(f"/v1/jobs/{job['id']}/result", params={"pointer": "/cases/w/reactions/6000/fy"})
    assert part.json() == pytest.approx(1)


def test_a_mechanism_fails_and_has_no_result(api):
    job = api.solve(mechanism())
    assert (job["status"], job["error"]["code"], job["error"]["nodes"]) == ("failed", "unstable", ["B"])
    assert "result" not in job
    refusal = api.get(f"/v1/jobs/{job['id']}/result")
    assert (refusal.status_code, refusal.json()["code"]) == (409, "no_result")


def test_paging_and_filters(api):
    jobs = [api.solve(model) for model in (cantilever(), cantilever(), mechanism(), cantilever(), cantilever())]
    ids, since = [job["id"] for job in jobs], {"created_after": jobs[0]["created_at"]}

    def listed(**filters):
        return [job["id"] for job in api.get("/v1/jobs", params=since | filters).json()["items"]]

    assert listed(status="failed") == [ids[2]]
    assert listed(created_before=jobs[2]["created_at"]) == [ids[1]]
    first = api.get("/v1/jobs", params=since | {"limit": 2}).json()
    api.delete(f"/v1/jobs/{first['next_cursor']}")
    api.solve(cantilever())
    second = api.get("/v1/jobs", params=since | {"limit": 2, "cursor": first["next_cursor"]}).json()
    assert [job["id"] for job in first["items"] + second["items"]] == ids[:0:-1]
    assert second["next_cursor"] is None


def test_an_idempotency_key_gives_one_job_even_when_two_processes_race(service):
    clients = [service.api, service.client(url=service.another_api())]

    def post(i, key, load=10):
        return clients[i % 2].post("/v1/jobs", json={"model": cantilever(load)}, headers={"Idempotency-Key": key})

    with ThreadPoolExecutor(8) as threads:
        for key in map(str, range(20)):
            answers = list(threads.map(post, range(8), [key] * 8))
            assert {answer.status_code for answer in answers} == {202}
            assert len({answer.json()["id"] for answer in answers}) == 1
            assert sum("idempotent-replayed" not in answer.headers for answer in answers) == 1
    assert post(0, key, load=11).json()["code"] == "idempotency_key_reused"
    spaced = json.dumps({"model": cantilever()}, indent=2)
    retry = service.api.post("/v1/jobs?wait=60", content=spaced, headers={"Idempotency-Key": key})
    assert (retry.status_code, retry.json()["id"]) == (200, answers[0].json()["id"])
    assert is_cantilever_result(retry.json()["result"])


def test_logs_are_json_and_name_the_job(service):
    job_id = service.api.solve(cantilever())["id"]
    assert [line["message"] for line in service.log("api") if line.get("id") == job_id] == ["job queued"]
    lines = eventually(lambda: [line for line in service.log("worker") if line.get("id") == job_id])
    assert (lines[0]["message"], lines[0]["tenant"], lines[0]["attempt"]) == ("job succeeded", "default", 1)


def test_metrics_count_what_happens(api, receiver):
    def samples():
        families = text_string_to_metric_families(api.get("/metrics").text)
        return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}

    eventually(lambda: samples()["kingpost_queue_depth", "small"] == samples()["kingpost_running", "small"] == 0)
    before = samples()
    api.solve(mechanism())
    api.settled(api.submit(cantilever(), webhook=receiver.hook("/")))
    counted = [
        ("kingpost_finished_total", "unstable", "job", "failed"),
        ("kingpost_solve_seconds_count", "small"),
        ("kingpost_webhook_attempts_total", "delivered"),
    ]
    eventually(lambda: all(samples().get(key, 0) > before.get(key, 0) for key in counted))
    assert samples()["kingpost_workers", "large"] == 1


def test_the_docs_page_loads_nothing_from_elsewhere(api):
    page = api.get("/docs").text
    assert "://" not in page
    for asset in ("docs/swagger-ui-bundle.js", "docs/swagger-ui.css", "openapi.json"):
        assert asset in page
        assert len(api.get(f"/{asset}").content) > 10_000
