"""Each way of losing a job, done to real processes on both databases. Leases are short so that this is quick."""

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from kingpost_store.broker import celery_message, queue_name
from kingpost_store.tenancy import JOBS
from tests.harness.deployment import Deployment
from tests.harness.models import cantilever, is_cantilever_result, is_tangle_result, tangle
from tests.harness.polling import eventually
from tests.harness.processes import is_gone

LEASE = 2
BRIEF, ENDLESS = tangle(800), tangle(5000)


@pytest.fixture(scope="module")
def deployment(new_database_url, tmp_path_factory):
    settings = {"lease_seconds": LEASE, "max_attempts": 3, "webhook_timeout_seconds": 1, "drain_seconds": 60}
    with Deployment(tmp_path_factory.mktemp("faults"), new_database_url(), **settings) as deployed:
        yield deployed


@pytest.fixture
def service(deployment):
    deployment.redis.start()
    return deployment.start()


@pytest.fixture
def api(service):
    return service.api


def solver_of(service, lane="large"):
    [solver] = eventually(lambda: service.worker.solvers(lane))
    return solver


def caught_mid_solve(service, **extras):
    """A running job and its solver, frozen so that the job cannot end before the fault."""
    job_id = service.api.submit(BRIEF, **extras)
    service.api.running(job_id)
    solver = solver_of(service)
    solver.suspend()
    return job_id, solver


def assert_solved_once(api, job_id, receiver):
    job = api.ended(job_id)
    assert is_tangle_result(job["result"])
    delivery = api.settled(job_id)  # raises if there are two
    assert {call.headers["webhook-id"] for call in receiver.calls["/"]} == {delivery["id"]}
    return job


def test_a_solver_is_killed(service, api, receiver):
    job_id, solver = caught_mid_solve(service, webhook=receiver.hook("/"))
    solver.kill()
    assert assert_solved_once(api, job_id, receiver)["attempts"] == 2
    assert ("a solver died", job_id) in [(line["message"], line.get("id")) for line in service.log("worker")]


def test_a_job_that_always_kills_its_solver_fails_alone(service, api):
    poison, behind = api.submit(ENDLESS), api.submit(BRIEF)
    api.running(poison)
    for attempt in (1, 2, 3):
        api.running(poison, attempt)
        solver_of(service).kill()
    job = api.ended(poison)
    assert (job["status"], job["error"]["code"], job["attempts"]) == ("failed", "worker_crashed", 3)
    assert (api.ended(behind)["status"], api.job(behind)["attempts"]) == ("succeeded", 1)


def test_redis_restarts_empty_under_a_running_job_and_a_backlog(service, api, receiver):
    job_id, queued = api.submit(BRIEF, webhook=receiver.hook("/")), api.submit(BRIEF)
    api.running(job_id)
    service.redis.crash()
    service.redis.start()
    assert assert_solved_once(api, job_id, receiver)["attempts"] == 1
    assert is_tangle_result(api.ended(queued)["result"])


def test_the_worker_is_killed(service, api, receiver):
    job_id, _ = caught_mid_solve(service, webhook=receiver.hook("/"))
    service.worker.kill()
    eventually(lambda: "No worker" in api.get("/readyz").text)
    service.start()
    assert assert_solved_once(api, job_id, receiver)["attempts"] == 2


def test_the_api_is_killed(service, api, receiver):
    job_id = api.submit(BRIEF, webhook=receiver.hook("/"))
    service.api_process.kill()
    receiver.received("/")
    service.start()
    assert_solved_once(api, job_id, receiver)


def test_redis_is_down_while_jobs_are_submitted(service, api):
    service.redis.crash()
    jobs = {load: api.submit(cantilever(load)) for load in range(1, 11)}
    assert "Redis" in api.get("/readyz").json()["detail"]
    assert "kingpost_redis_up 0.0" in api.get("/metrics").text
    service.redis.start()
    assert all(is_cantilever_result(api.ended(job_id)["result"], load) for load, job_id in jobs.items())


def test_duplicate_and_late_messages_claim_nothing(service, api, receiver):
    job_id = api.submit(BRIEF, webhook=receiver.hook("/"))
    work = service.database.read(JOBS.find, "default", job_id)

    def send_again():
        service.redis.client.lpush(queue_name("small"), *[celery_message(work) for _ in range(3)])
        assert api.solve(cantilever())["status"] == "succeeded"  # so those messages have been consumed

    api.running(job_id)
    send_again()
    api.ended(job_id)
    send_again()
    assert assert_solved_once(api, job_id, receiver)["attempts"] == 1
    api.delete(f"/v1/jobs/{job_id}")
    send_again()
    assert len(receiver.calls["/"]) == 1


def test_a_solver_paused_past_its_lease_is_fenced_off(service, api, receiver):
    job_id, solver = caught_mid_solve(service, webhook=receiver.hook("/"))
    eventually(lambda: api.job(job_id)["status"] == "queued")
    solver.resume()
    assert assert_solved_once(api, job_id, receiver)["attempts"] == 2


def test_a_worker_paused_past_its_lease_wakes_to_a_finished_job(service, api, receiver):
    job_id = api.submit(BRIEF, webhook=receiver.hook("/"))
    api.running(job_id)

    def pause_outside_a_write(connection):
        """SQLite has one write lock, and a process paused while holding it would stop every other."""
        connection.exec_driver_sql("UPDATE tenants SET id = id")
        service.worker.signal_all(signal.SIGSTOP)

    service.database.write(pause_outside_a_write)
    relief = service.spawn("worker")
    job = assert_solved_once(api, job_id, receiver)
    relief.kill()
    service.worker.signal_all(signal.SIGCONT)
    assert api.solve(BRIEF)["status"] == "succeeded"  # so the stale attempt is over
    assert (api.ended(job_id), job["attempts"]) == (job, 2)


def test_a_long_job_keeps_its_lease_starves_no_small_one_and_stops_when_cancelled(service, api):
    def row(job_id):
        return service.database.read(JOBS.find, "default", job_id)

    running, *backlog = (api.submit(ENDLESS) for _ in range(3))
    api.running(running)
    solver, enqueued = solver_of(service), [row(job_id).enqueued_at for job_id in backlog]
    assert is_cantilever_result(api.solve(cantilever())["result"])
    eventually(lambda: (row(running).lease_until - row(running).started_at).total_seconds() > 2.5 * LEASE)
    assert row(running).attempt == 1
    assert [row(job_id).enqueued_at for job_id in backlog] == enqueued, "a backlog was taken for lost messages"

    for job_id in (*backlog, running):
        assert api.post(f"/v1/jobs/{job_id}/cancel").json()["status"] == "cancelled"
    eventually(lambda: is_gone(solver))
    assert api.solve(BRIEF)["status"] == "succeeded"
    assert [api.job(job_id)["attempts"] for job_id in backlog] == [0, 0]


def test_sigterm_drains(service, api):
    running, queued = api.submit_together(BRIEF, ENDLESS)
    api.running(running)
    service.worker.signal(signal.SIGTERM)
    assert service.worker.wait() == 0
    assert [api.job(running)[key] for key in ("status", "attempts")] == ["succeeded", 1]

    with ThreadPoolExecutor(1) as threads:
        poll = threads.submit(api.post, "/v1/jobs?wait=100", json={"model": cantilever(), "metadata": {"last": True}})
        eventually(lambda: api.get("/v1/jobs?limit=1").json()["items"][0]["metadata"])
        assert api.post(f"/v1/jobs/{queued}/cancel").json()["attempts"] == 0
        service.api_process.signal(signal.SIGTERM)
        assert (poll.result().status_code, service.api_process.wait()) == (202, 0)
