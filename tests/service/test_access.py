"""Keys, scopes and tenants, over every route; and what a service without keys refuses."""

import json
import re

import pytest

from kingpost_schemas.access import SCOPES
from tests.harness.deployment import Deployment
from tests.harness.homework import answered
from tests.harness.models import cantilever
from tests.harness.polling import free_port
from tests.harness.processes import environment, kingpost
from tests.harness.studies import sweep

TRUSTED = "https://app.example"
OPEN = {"/healthz", "/readyz"}


@pytest.fixture(scope="module")
def keyed(new_database_url, tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("keyed"), new_database_url()) as deployment:
        yield deployment.start(worker=False)


def operations(service):
    paths = service.api.get("/openapi.json").json()["paths"]
    return [(method, path) for path, methods in paths.items() for method in methods if path not in OPEN]


def test_every_route_needs_a_key_and_exactly_one_scope(keyed):
    holders = [keyed.client(keyed.new_key("t", [scope])) for scope in SCOPES]
    forged = keyed.client(keyed.new_key("t")[:-8] + "0" * 8)
    for method, path in operations(keyed):
        for stranger in (keyed.client(), forged):
            answer = stranger.request(method, path)
            assert (answer.status_code, answer.headers["www-authenticate"]) == (401, "Bearer"), path
        assert sum(holder.request(method, path).status_code != 403 for holder in holders) == 1, path


def test_another_tenants_anything_is_not_found(keyed, receiver):
    """A new kind of path parameter fails here until it is given something to stand for."""
    url = keyed.another_api(webhook_allowed_networks="127.0.0.1/32")
    owner, other = (keyed.client(keyed.new_key(tenant, SCOPES), url) for tenant in ("owner", "other"))
    request = {"json": {"model": cantilever(), "webhook": receiver.hook("/")}, "headers": {"Idempotency-Key": "same"}}
    job_id = owner.post("/v1/jobs", **request).json()["id"]
    owner.post(f"/v1/jobs/{job_id}/cancel")
    study_id = owner.post("/v1/studies", json=sweep(2)).json()["id"]
    owned = {"job_id": job_id, "study_id": study_id, "delivery_id": owner.delivery(job_id)["id"]}
    owned["problem_id"], owned["submission_id"] = answered(owner, wait=0)
    secret = owner.get("/v1/webhooks/secret").json()["secret"]

    for method, path in operations(keyed):
        path = path.replace("{variant}", "0")
        answer = other.request(method, path.format(**owned))
        assert not any(private in answer.text for private in (*owned.values(), secret)), path
        if "{" in path:
            absent = other.request(method, path.format(**{name: value[:-8] + "0" * 8 for name, value in owned.items()}))
            assert (answer.status_code, answer.text) == (404, absent.text), path
    assert other.get("/v1/webhooks/deliveries", params={"subject": job_id}).json()["items"] == []
    assert other.post("/v1/jobs", **request).json()["id"] != job_id
    assert owner.get("/v1/webhooks/secret").json()["secret"] == secret
    for method, path in sorted(operations(keyed), reverse=True):  # deleting comes last
        assert owner.request(method, path.format(**owned, variant=0)).status_code != 404, path


def test_with_keys_a_loopback_receiver_is_refused(keyed, receiver):
    request = {"model": cantilever(), "webhook": receiver.hook("/")}
    problem = keyed.client(keyed.new_key("t")).post("/v1/jobs", json=request).json()
    assert problem["errors"][0]["pointer"] == "/webhook/url"
    assert "KINGPOST_WEBHOOK_ALLOWED_NETWORKS" in problem["detail"]


def test_from_no_keys_to_a_key_to_a_revoked_key(tmp_path):
    with Deployment(tmp_path, cors_origins=TRUSTED) as service:
        api, env = service.start(worker=False).api, environment(**service.settings)

        def post(**headers):
            named = {name.replace("_", "-"): value for name, value in headers.items()}
            return api.post("/v1/jobs", json={"model": cantilever()}, headers=named)

        for headers in ({}, {"Host": "localhost:1"}, {"Host": "[::1]:1"}, {"Origin": service.url}):
            assert post(**headers).status_code == 202, headers
        assert post(Origin=TRUSTED).headers["access-control-allow-origin"] == TRUSTED
        for headers in (
            {"Host": "localhost.site.example"},
            {"Origin": "https://site.example"},
            {"Origin": "null"},
            {"X_Forwarded_For": "127.0.0.1"},
        ):
            assert post(**headers).status_code == 403, headers
        assert api.get("/v1/jobs", headers={"Host": "site.example"}).status_code == 403
        assert (
            "access-control-allow-origin" not in api.get("/v1/jobs", headers={"Origin": "https://site.example"}).headers
        )
        exposed = kingpost("api", "--host", "0.0.0.0", "--port", free_port(), env=env)
        assert (exposed.returncode, exposed.stderr.count("\n")) == (1, 1)
        assert "without API keys" in exposed.stderr

        key = kingpost("keys", "create", "--name", "laptop", env=env).stdout.strip()
        holder = service.client(key)
        assert api.get("/v1/jobs").status_code == 401
        assert len(holder.get("/v1/jobs", headers={"Host": "site.example"}).json()["items"]) == 5
        [listed] = json.loads(kingpost("keys", "list", "--json", env=env).stdout)
        assert (listed["name"], listed["tenant"]) == ("laptop", "default")
        stored = b"".join(path.read_bytes() for path in tmp_path.glob("kingpost.db*"))
        assert listed["id"].encode() in stored
        assert key[-64:].encode() not in stored

        assert kingpost("keys", "revoke", listed["id"], env=env).returncode == 0
        assert [client.get("/v1/jobs").status_code for client in (holder, api)] == [401, 401]
        assert re.search(r"laptop.*(\d{4}-\d\d-\d\d \d\d:\d\d\s*){2}", kingpost("keys", "list", env=env).stdout)
