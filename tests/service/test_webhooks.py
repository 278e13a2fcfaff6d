"""Webhooks, sent by a real worker to receivers that these tests start on loopback."""

import ssl
import threading
import time

import pytest
import trustme
from standardwebhooks import Webhook, WebhookVerificationError

from kingpost_worker.webhooks.schedule import PAUSES
from kingpost_worker.webhooks.sender import MAX_PER_URL
from tests.harness.deployment import Deployment
from tests.harness.models import cantilever, mechanism, tangle
from tests.harness.polling import PATIENCE
from tests.harness.receiver import Receiver, reply


def verified(secret, call):
    return Webhook(secret).verify(call.body, call.headers)


def secret_of(api):
    return api.get("/v1/webhooks/secret").json()["secret"]


def statuses(delivery):
    return [attempt["response_status"] for attempt in delivery["attempts"]]


def test_every_final_state_sends_a_signed_event(api, receiver):
    models = {"succeeded": cantilever(), "failed": mechanism(), "cancelled": tangle(5000)}
    for status, model in models.items():
        job_id = api.submit(model, webhook=receiver.hook(f"/{status}?a=1"), metadata={"order": "é7"})
        if status == "cancelled":
            api.post(f"/v1/jobs/{job_id}/cancel")
        delivery = api.settled(job_id)
        [call] = receiver.calls[f"/{status}?a=1"]
        event = verified(secret_of(api), call)
        assert (event["type"], event["data"]["id"], event["data"]["status"]) == (f"job.{status}", job_id, status)
        assert event["data"]["metadata"] == {"order": "é7"}
        assert (delivery["id"], delivery["status"], statuses(delivery)) == (
            call.headers["webhook-id"],
            "delivered",
            [204],
        )
    assert receiver.calls["/failed?a=1"][0].event["data"]["error"]["code"] == "unstable"


def test_retries_keep_the_id_honour_retry_after_and_follow_no_redirect(api, receiver):
    script = reply(500), reply(307, Location=f"{receiver.url}/elsewhere"), reply(429, Retry_After=1)
    delivery = api.settled(api.submit(cantilever(), webhook=receiver.hook("/", *script)))
    calls = receiver.calls["/"]
    assert statuses(delivery) == [500, 307, 429, 204]
    assert len({(call.headers["webhook-id"], call.body) for call in calls}) == 1
    assert calls[3].at - calls[2].at >= 1
    assert not receiver.calls["/elsewhere"]


def test_gone_ends_a_delivery_until_it_is_redelivered(api, receiver):
    job_id = api.submit(cantilever(), webhook=receiver.hook("/", reply(410)))
    delivery = api.settled(job_id)
    assert (delivery["status"], statuses(delivery), delivery["next_attempt_at"]) == ("failed", [410], None)
    assert delivery in api.get("/v1/webhooks/deliveries?status=failed").json()["items"]
    assert api.post(f"/v1/webhooks/deliveries/{delivery['id']}/redeliver").status_code == 202
    assert statuses(api.settled(job_id)) == [410, 204]
    assert [call.headers["webhook-id"] for call in receiver.calls["/"]] == [delivery["id"]] * 2


def test_an_event_that_is_owed_outlives_its_job(api, receiver):
    job = api.solve(cantilever(), webhook=receiver.hook("/", reply(503, Retry_After=1)))
    api.delete(f"/v1/jobs/{job['id']}")
    assert receiver.received("/", 2)[1].event["data"]["id"] == job["id"]


def test_both_secrets_sign_during_a_rotation(api, receiver):
    old = secret_of(api)
    new = api.post("/v1/webhooks/secret/rotate").json()["secret"]
    api.settled(api.submit(cantilever(), webhook=receiver.hook("/")))
    newest = api.post("/v1/webhooks/secret/rotate?overlap_seconds=0").json()["secret"]
    api.settled(api.submit(cantilever(), webhook=receiver.hook("/")))
    during, after = receiver.calls["/"]
    assert len({old, new, newest}) == 3
    assert verified(old, during) == verified(new, during)
    assert verified(newest, after)
    with pytest.raises(WebhookVerificationError):
        verified(new, after)


def test_a_slow_receiver_holds_up_no_solver_and_no_other_receiver(api, receiver):
    release, count = threading.Event(), 3 * MAX_PER_URL

    def hang(out):
        release.wait(PATIENCE)
        reply(204)(out)

    hook = receiver.hook("/slow", *[hang] * count)
    slow = [api.solve(cantilever(), webhook=hook)["id"] for _ in range(count)]
    receiver.received("/slow", MAX_PER_URL)
    assert api.settled(api.submit(cantilever(), webhook=receiver.hook("/quick")))["status"] == "delivered"
    assert len(receiver.calls["/slow"]) == MAX_PER_URL
    release.set()
    assert {api.settled(job_id)["status"] for job_id in slow} == {"delivered"}


@pytest.fixture(scope="module")
def authority():
    return trustme.CA()


@pytest.fixture(scope="module")
def hasty(tmp_path_factory, authority):
    """A service whose day of retries passes in a moment, and which trusts the test's certificate authority."""
    folder = tmp_path_factory.mktemp("hasty")
    authority.cert_pem.write_to_path(folder / "authority.pem")
    with Deployment(folder, webhook_retry_seconds=1e-6, webhook_timeout_seconds=1) as service:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("SSL_CERT_FILE", str(folder / "authority.pem"))
            service.start()
        yield service


def test_a_delivery_gives_up_in_the_end(hasty, receiver):
    delivery = hasty.api.settled(hasty.api.submit(cantilever(), webhook=receiver.hook("/", *[reply(500)] * 99)))
    assert (delivery["status"], statuses(delivery)) == ("failed", [500] * (len(PAUSES) + 1))


def test_a_receiver_gets_bounded_time_and_size(hasty, receiver):
    def endless(opening, filler, pause=0):
        def answer(out):
            out.write(opening)
            for _ in range(1000):
                out.write(filler)
                time.sleep(pause)

        return answer

    script = (
        endless(b"HTTP/1.1 200 OK\r\nX: ", b"x", pause=0.05),
        endless(b"HTTP/1.1 200 OK\r\nX: ", b"x" * 10_000),
        lambda out: out.write(b"hello\r\n\r\n"),
        lambda out: None,
        endless(b"HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\n\r\n", b"x" * 10_000, pause=0.05),
    )
    delivery = hasty.api.settled(hasty.api.submit(cantilever(), webhook=receiver.hook("/", *script)))
    assert (delivery["status"], statuses(delivery)) == ("delivered", [None, None, None, None, 200])
    for attempt, words in zip(delivery["attempts"], ["within 1 s", "longer than", "not HTTP", "closed"], strict=False):
        assert words in attempt["error"]


@pytest.mark.parametrize(("name", "status"), [("localhost", "delivered"), ("another.example", "failed")])
def test_https_checks_the_certificate_against_the_name(hasty, authority, name, status):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert(name).configure_cert(context)
    with Receiver(context) as receiver:
        assert hasty.api.settled(hasty.api.submit(cantilever(), webhook=receiver.hook("/")))["status"] == status
        assert len(receiver.calls["/"]) == (status == "delivered")


def test_the_destination_is_checked_again_at_each_delivery(tmp_path, receiver):
    with Deployment(tmp_path) as service:
        job_id = service.start(worker=False).api.submit(cantilever(), webhook=receiver.hook("/"))
        api = service.client(service.new_key("default"))
        service.start()
        delivery = api.settled(job_id)
        assert (delivery["status"], receiver.calls["/"]) == ("failed", [])
        assert "loopback" in delivery["attempts"][0]["error"]
