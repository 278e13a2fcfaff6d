"""A study through crashes, on real processes and both databases."""

import signal

import pytest

from tests.harness.deployment import Deployment
from tests.harness.models import cantilever
from tests.harness.polling import eventually
from tests.harness.studies import ended, is_right, rows, slow_sweep, start

VARIANTS = 360


@pytest.fixture(scope="module")
def deployment(new_database_url, tmp_path_factory):
    settings = {"concurrency": 3, "lease_seconds": 3, "max_queued_jobs": 2}
    with Deployment(tmp_path_factory.mktemp("study-faults"), new_database_url(), **settings) as deployed:
        yield deployed


def test_a_study_spreads_over_the_solvers_and_resumes_after_everything_crashes(deployment, receiver):
    def solved_chunks(since=0):
        return [line for line in deployment.log("worker")[since:] if line["message"] == "chunk succeeded"]

    api = deployment.start().api
    address = start(api, slow_sweep(VARIANTS) | {"webhook": receiver.hook("/")})
    eventually(lambda: len({line["pid"] for line in solved_chunks()}) == 3)
    deployment.worker.signal_all(signal.SIGSTOP)
    deployment.worker.kill()
    deployment.redis.crash()
    before, lines_before = rows(api, address, partial=True), len(deployment.log("worker"))
    assert 0 < len(before) < VARIANTS
    jobs = [{"model": cantilever()}] * 3
    assert api.post("/v1/jobs/bulk", json={"jobs": jobs}).json()["code"] == "limit_exceeded"
    assert api.post("/v1/jobs/bulk", json={"jobs": jobs[:2]}).status_code == 202, "chunks took the jobs' quota"

    deployment.redis.start()
    deployment.start()
    done, table = ended(api, address), rows(api, address)
    assert (done["status"], done["summary"]["solved"]) == ("succeeded", VARIANTS)
    assert [float(row["P"]) for row in table] == list(range(1, VARIANTS + 1))
    assert all(map(is_right, table))
    eventually(lambda: any(line["message"] == "study succeeded" for line in deployment.log("worker")))
    assert len(solved_chunks(lines_before)) <= (VARIANTS - len(before)) // 24
    assert api.delivery(done["id"])["type"] == receiver.received("/")[0].event["type"] == "study.succeeded"
