"""Work that goes on too long, takes too much, meets a database outage or gets old."""

import signal

import pytest
from sqlalchemy import text

from tests.harness.deployment import Deployment
from tests.harness.models import cantilever, is_cantilever_result, is_tangle_result, tangle
from tests.harness.polling import eventually
from tests.harness.processes import environment, kingpost


def test_a_job_past_its_time_or_memory_limit_fails_alone(tmp_path):
    with Deployment(tmp_path) as service:
        api = service.start(worker=False).api
        for code, limit, value in [("time_limit", "max_job_seconds", 3), ("memory_limit", "max_job_memory_mb", 300)]:
            worker = service.spawn("worker", **{limit: value})
            job = api.solve(tangle(5000))
            assert (job["status"], job["error"]["code"], job["attempts"]) == ("failed", code, 1)
            assert job["error"]["limit"] == {"name": limit, "value": value}
            assert is_tangle_result(api.solve(tangle(30) | {"output": {"stations": 200}})["result"])
            worker.kill()


def test_postgres_crashes_and_restarts(tmp_path, postgres, receiver):
    with Deployment(tmp_path, postgres.new_database(), lease_seconds=3) as service:
        api = service.start().api
        running, queued = api.submit(tangle(800), webhook=receiver.hook("/")), api.submit(tangle(800))
        api.running(running)
        postgres.crash()
        try:
            for answer in (api.post("/v1/jobs", json={"model": cantilever()}), api.get("/v1/jobs"), api.get("/readyz")):
                assert (answer.status_code, answer.json()["code"]) == (503, "unavailable")
                assert int(answer.headers["retry-after"]) > 0
            assert api.get("/healthz").status_code == 200
            eventually(lambda: "No worker" in api.get("/readyz").text)
            eventually(
                lambda: sum(line["message"] == "waiting for the database" for line in service.log("worker")) > 12
            )
        finally:
            postgres.start()
        assert all(is_tangle_result(api.ended(job_id)["result"]) for job_id in (running, queued))
        assert api.settled(running)["status"] == "delivered"

        postgres.crash()
        postgres.start()
        assert is_cantilever_result(api.solve(cantilever())["result"]), "a stale connection was answered with 503"


@pytest.fixture(scope="module")
def impatient(tmp_path_factory):
    settings = {"retention_days": 1 / 86_400, "drain_seconds": 0.2, "max_attempts": 1}
    with Deployment(tmp_path_factory.mktemp("impatient"), **settings) as service:
        yield service


def test_old_jobs_expire_and_unfinished_ones_do_not(impatient, receiver):
    def owners_of_documents(connection):
        return set(connection.scalars(text("SELECT work_id FROM documents")))

    api = impatient.start().api
    unfinished, done = api.submit(tangle(5000)), api.submit(cantilever(), webhook=receiver.hook("/"))
    eventually(lambda: api.get(f"/v1/jobs/{done}").status_code == 404)
    assert receiver.received("/")[0].event["type"] == "job.succeeded"
    assert {done, unfinished} & impatient.database.read(owners_of_documents) == {unfinished}
    assert api.post(f"/v1/jobs/{unfinished}/cancel").status_code == 200


def test_a_drain_that_runs_out_hands_the_job_back_without_counting_it(impatient):
    api, env = impatient.start().api, environment(**impatient.settings)
    assert kingpost("worker", "--check", env=env).returncode == 0
    job_id = api.submit(tangle(5000))
    api.running(job_id)
    impatient.worker.signal(signal.SIGTERM)
    assert impatient.worker.wait() == 0
    assert api.job(job_id)["status"] == "queued"
    eventually(lambda: kingpost("worker", "--check", env=env).returncode == 1)
