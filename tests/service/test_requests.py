"""What the API does with requests that are wrong or too much. No worker runs here, so jobs stay queued."""

import gzip
import http.client
import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest

from tests.harness.deployment import Deployment
from tests.harness.models import cantilever, long_beam
from tests.harness.polling import eventually

LIMITS = {
    "max_body_bytes": 2_000_000,
    "max_nodes": 1000,
    "max_members": 900,
    "max_cases": 3,
    "max_result_values": 20_000,
    "max_queued_jobs": 5,
    "max_job_memory_mb": 30,
}
GZIP = {"Content-Encoding": "gzip"}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("requests"), **LIMITS) as deployment:
        yield deployment.start(worker=False)


@pytest.fixture
def api(service, request):
    """Each test is its own tenant."""
    return service.client(service.new_key(request.node.name, ["read", "write", "metrics"]))


def refusal(response, status, code):
    problem = response.json()
    assert (response.status_code, problem.get("code")) == (status, code), problem
    assert (response.headers["content-type"], problem["status"]) == ("application/problem+json", status)
    return problem


def pointers(problem):
    return {fault["pointer"] for fault in problem["errors"]}


def test_every_fault_comes_at_once_and_nothing_is_queued(api):
    request = {"model": cantilever() | {"supports": {"Z": "fixed"}}, "webhok": {}, "webhook": {"url": "ftp://x"}}
    text = json.dumps(request | {"metadata": {"n": float("nan")}}).replace('"title"', '"title": "a", "title"')
    problem = refusal(api.post("/v1/jobs", content=text), 422, "invalid_model")
    assert pointers(problem) == {"/model/supports/Z", "/model/title", "/webhok", "/webhook/url", "/metadata/n"}
    assert "did you mean 'webhook'" in str(problem)
    assert api.get("/v1/jobs").json()["items"] == []


@pytest.mark.parametrize(
    ("body", "pointer", "words"),
    [
        (cantilever(), "/model", "bare model"),
        ([], "/model", "required"),
        ({"model": cantilever(), "webhook": "x"}, "/webhook", "an object"),
        ({"model": cantilever(), "webhook": {}}, "/webhook/url", "required"),
        ({"model": cantilever(), "metadata": []}, "/metadata", "an object"),
    ],
)
def test_a_wrong_envelope(api, body, pointer, words):
    problem = refusal(api.post("/v1/jobs", json=body), 422, "invalid_request")
    assert pointers(problem) == {pointer}
    assert words in problem["detail"]


def test_unreadable_bodies(api):
    zipped = gzip.compress(json.dumps({"model": cantilever()}).encode())
    assert "line 2" in refusal(api.post("/v1/jobs", content='{\n"a" 1}'), 400, "malformed_document")["detail"]
    assert (
        "not gzip" in refusal(api.post("/v1/jobs", content="{} {}", headers=GZIP), 400, "malformed_document")["detail"]
    )
    assert "cut short" in api.post("/v1/jobs", content=zipped[:-5], headers=GZIP).json()["detail"]
    refusal(api.post("/v1/jobs", content=zipped, headers={"Content-Encoding": "br"}), 415, "unsupported_encoding")


def test_bodies_as_tools_send_them(api):
    text = json.dumps({"model": cantilever()})
    halves = [text[:50].encode(), text[50:].encode()]
    for content, headers in [
        (text.encode("utf-16"), {}),
        (text.encode("utf-8-sig"), {"Content-Type": "application/x-www-form-urlencoded"}),
        (iter(halves), {}),
        (b"".join(map(gzip.compress, halves)), GZIP),
    ]:
        address = api.post("/v1/jobs", content=content, headers=headers).headers["location"]
        assert api.get(f"{address}/model").json() == cantilever()


@pytest.mark.parametrize("query", ["state=failed", "status=done", "limit=0", "cursor=x", "status=failed&status=queued"])
def test_a_wrong_query_is_not_ignored(api, query):
    assert query.partition("=")[0] in refusal(api.get(f"/v1/jobs?{query}"), 422, "invalid_request")["detail"]


def test_unknown_routes_and_methods(api):
    refusal(api.get("/v1/job"), 404, "not_found")
    refusal(api.get("/v1/jobs/%00"), 404, "not_found")
    refusal(wrong := api.put("/v1/jobs"), 405, "method_not_allowed")
    assert wrong.headers["allow"] == "GET, POST"


def test_a_declared_size_is_refused_before_the_body_is_sent(service, api):
    with closing(http.client.HTTPConnection("127.0.0.1", service.port, timeout=60)) as connection:
        connection.request("POST", "/v1/jobs", headers={**api.headers, "Content-Length": str(10**12)})
        response = connection.getresponse()
        assert (response.status, json.load(response)["limit"]) == (413, {"name": "max_body_bytes", "value": 2_000_000})


def test_chunked_and_zipped_bodies_are_limited_in_bounded_memory(service, api):
    process, megabyte = psutil.Process(service.api_process.pid), b" " * 2**20
    before = process.memory_info().rss
    for content, headers in [(iter([megabyte] * 200), {}), (gzip.compress(megabyte) * 1500, GZIP)]:
        problem = refusal(api.post("/v1/jobs", content=content, headers=headers), 413, "too_large")
        assert problem["limit"]["name"] == "max_body_bytes"
    assert process.memory_info().rss - before < 30 * 2**20


@pytest.mark.skipif(not psutil.LINUX, reason="only Linux enforces RLIMIT_DATA")
def test_a_body_that_swells_when_parsed(api):
    swelling = '{"model": [' + "[[[]]]," * 280_000 + "[]]}"
    assert refusal(api.post("/v1/jobs", content=swelling), 413, "too_large")["limit"]["name"] == "max_job_memory_mb"


@pytest.mark.parametrize(
    ("limit", "body"),
    [
        ("max_nesting", "[" * 100_000),
        ("max_nesting", {"model": cantilever(), "metadata": {"a": json.loads("[" * 31 + "]" * 31)}}),
        ("max_metadata_bytes", {"model": cantilever(), "metadata": {"a": "x" * 20_000}}),
        ("max_nodes", {"model": long_beam(1000)}),
        ("max_members", {"model": long_beam(901)}),
        ("max_cases", {"model": cantilever() | {"combinations": {name: {"tip": 1} for name in "abc"}}}),
        ("max_result_values", {"model": long_beam(20) | {"output": {"stations": 1001}}}),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_each_limit_is_named(api, limit, body):
    response = api.post("/v1/jobs", content=body if isinstance(body, str) else json.dumps(body))
    assert refusal(response, 422, "limit_exceeded")["limit"]["name"] == limit


def test_a_full_queue_refuses_only_its_tenant_and_only_new_jobs(service, api):
    def post(key):
        return api.post("/v1/jobs", json={"model": cantilever()}, headers={"Idempotency-Key": str(key)})

    with ThreadPoolExecutor(12) as threads:
        answers = list(threads.map(post, range(12)))
    accepted = [key for key, answer in enumerate(answers) if answer.status_code == 202]
    assert len(accepted) == 5
    assert refusal(full := post("more"), 429, "queue_full")["limit"] == {"name": "max_queued_jobs", "value": 5}
    assert int(full.headers["retry-after"]) > 0
    assert post(accepted[0]).status_code == 202
    assert service.client(service.new_key("another")).submit(cantilever())
    api.post(answers[accepted[0]].headers["location"] + "/cancel")
    assert post("more").status_code == 202


def test_the_request_rate_is_limited_by_tenant(service):
    url = service.another_api(max_requests_per_second=0.001)
    first, same, other = (service.client(service.new_key(tenant), url) for tenant in ("busy", "busy", "calm"))
    assert first.get("/v1/jobs").status_code == 200
    assert refusal(same.get("/v1/jobs"), 429, "rate_limited")["limit"]["name"] == "max_requests_per_second"
    assert other.get("/v1/jobs").status_code == 200


def test_a_queued_job(api):
    accepted = api.post("/v1/jobs?wait=0.1", json={"model": cantilever()})
    address = accepted.headers["location"]
    assert (accepted.status_code, api.get(f"{address}?wait=0.1").json()["status"]) == (202, "queued")
    refusal(api.get(f"{address}/result"), 409, "not_finished")
    refusal(api.delete(address), 409, "not_finished")
    assert 'kingpost_queue_depth{lane="small"} 0.0' not in api.get("/metrics").text
    assert 'kingpost_queue_age_seconds{lane="small"} 0.0\n' not in api.get("/metrics").text
    assert "No worker" in refusal(api.get("/readyz"), 503, "unavailable")["detail"]
    assert [api.post(f"{address}/cancel").json()["status"] for _ in range(2)] == ["cancelled"] * 2


def test_long_polls_hold_no_thread_or_connection(service, api):
    job_id, process, count = api.submit(cantilever()), psutil.Process(service.api_process.pid), 90
    sockets = len(process.net_connections())
    with ThreadPoolExecutor(count) as threads:
        polls = [threads.submit(api.ended, job_id) for _ in range(count)]
        eventually(lambda: len(process.net_connections()) >= sockets + count - 1)
        assert process.num_threads() < count / 3
        api.post(f"/v1/jobs/{job_id}/cancel")
        assert {poll.result()["status"] for poll in polls} == {"cancelled"}


def test_reading_a_large_body_holds_up_no_other_request(service, api):
    middling = {"model": long_beam(500)}
    assert api.post("/v1/jobs", json=middling).status_code == 202
    helpers = service.api_process.descendants("--multiprocessing-fork")
    for helper in helpers:
        helper.suspend()
    with ThreadPoolExecutor(1) as threads:
        stuck = threads.submit(api.post, "/v1/jobs", json=middling)
        assert all(api.submit(cantilever()) for _ in range(3))
        assert not stuck.done()
        for helper in helpers:
            helper.kill()
        assert stuck.result().status_code == 202


def test_a_body_on_a_route_that_takes_none_is_refused(service):
    api = service.client(service.new_key("rotating", ["webhooks"]))
    rotate = "/v1/webhooks/secret/rotate"
    assert "takes no body" in refusal(api.post(rotate, json={"overlap_seconds": 0}), 422, "invalid_request")["detail"]
    assert api.post(rotate, json={}).status_code == 200
