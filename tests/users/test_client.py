"""`kingpost.Client` and `verify_webhook`."""

import json
import pickle
import threading
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from standardwebhooks import Webhook

import kingpost
from tests.cases.checking import CASES
from tests.harness.models import cantilever, is_cantilever_result, mechanism
from tests.harness.polling import free_port
from tests.users import samples
from tests.users.samples import beam, file_of, tip

SECRET = "whsec_" + "a2luZ3Bvc3Qh" * 3


@pytest.fixture
def unreliable(api):
    """A client behind a relay. Each request reaches the service, and then meets the next of `mishaps`."""
    mishaps, posts = [], []

    class Relay(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            posts.append(answer := api.post(self.path, content=body, headers=dict(self.headers)))
            if (status := mishaps.pop(0) if mishaps else answer.status_code) != "hang up":
                self.send_response(status)
                self.end_headers()
                self.wfile.write(answer.content if status == answer.status_code else b"<h1>Bad gateway</h1>")

    with ThreadingHTTPServer(("127.0.0.1", 0), Relay) as relay:
        threading.Thread(target=relay.serve_forever, args=[0.02], daemon=True).start()
        with kingpost.Client(f"http://127.0.0.1:{relay.server_port}", "", retries=2) as client:
            yield client, mishaps, posts
        relay.shutdown()


def test_a_model_is_a_dict_a_model_a_path_or_bytes(client, tmp_path):
    (path := tmp_path / 'bé"am.xlsx').write_bytes(file_of("workbook"))
    with_arrays = cantilever() | {"nodes": {"A": np.zeros(2), "B": [np.int64(3), 0]}}
    for model in (with_arrays, kingpost.Model.model_validate(beam()), path, str(path), file_of("yaml")):
        assert is_cantilever_result(client.solve(model))


def test_a_model_object_loses_nothing_on_the_way(client):
    model = CASES["effects/mixed-3d-1"]["model"] | {"output": {"summary": True, "stations": 3}}
    assert client.solve(kingpost.Model.model_validate(model)) == client.solve(model)


def test_a_jobs_life(client):
    jobs = client.submit_many({"model": cantilever(load), "metadata": {"load": load}} for load in (5, 20))
    assert all(is_cantilever_result(client.wait(job["id"])["result"], job["metadata"]["load"]) for job in jobs)
    job_id = jobs[1]["id"]
    assert client.result(job_id, "/cases/tip/reactions/A/mz") == pytest.approx(60)
    assert client.model(job_id) == cantilever(20)
    assert job_id in [job["id"] for job in client.jobs("succeeded")]
    assert "Reactions: tip" in client.picture(job_id, **client.pictures(job_id)[-1])
    assert "Reactions: tip" in client.report(job_id)
    assert (client.result_xlsx(job_id)[:2], b"reactions" in client.result_csv(job_id)) == (b"PK", True)
    client.delete(job_id)
    with pytest.raises(kingpost.ServiceError) as raised:
        client.job(job_id)
    copy = pickle.loads(pickle.dumps(raised.value))
    assert (copy.code, copy.status, str(copy)) == ("not_found", 404, raised.value.detail)


def test_errors_are_those_of_solving_here(client):
    with pytest.raises(kingpost.InvalidModelError) as invalid:
        client.submit(cantilever(float("nan")))
    assert invalid.value.errors[0]["pointer"] == "/model/load_cases/tip/0/fy"
    failed = client.wait(client.submit(mechanism())["id"])
    for ask in (lambda: client.solve(mechanism()), lambda: client.result(failed["id"])):
        with pytest.raises(kingpost.UnstableError) as unstable:
            ask()
        assert unstable.value.nodes == ["B"]


def test_waiting_paging_cancelling_and_keys(idle):
    with kingpost.Client(idle.url, idle.new_key("pages")) as client:
        with pytest.raises(kingpost.WaitTimeoutError) as late:
            client.solve(cantilever(), timeout=0.1)
        assert client.cancel(late.value.id)["status"] == "cancelled"
        with pytest.raises(kingpost.ServiceError, match="was cancelled"):
            client.result(late.value.id)
        queued = client.submit_many([{"model": cantilever()}] * 201)
        assert sorted(job["id"] for job in client.jobs("queued")) == sorted(job["id"] for job in queued)
    with kingpost.Client(idle.url, "") as stranger, pytest.raises(kingpost.ServiceError, match="needs an API key"):
        stranger.submit(cantilever())


@pytest.mark.parametrize("model", [cantilever(), file_of("workbook")], ids=["json", "form"])
def test_lost_answers_never_queue_a_job_twice(unreliable, model):
    client, mishaps, posts = unreliable
    mishaps += ["hang up", 502]
    job = client.submit(model)
    assert [answer.json()["id"] for answer in posts] == [job["id"]] * 3


def test_what_is_unsafe_to_repeat_is_sent_once(unreliable):
    client, mishaps, posts = unreliable
    for mishap, error in (("hang up", kingpost.UnreachableError), (502, kingpost.ServiceError)):
        mishaps.append(mishap)
        with pytest.raises(error):
            client.problems.create(samples.problem())
    assert len(posts) == 2


def test_a_service_that_is_not_there():
    with pytest.raises(kingpost.UnreachableError, match="refused"):
        kingpost.Client(f"http://127.0.0.1:{free_port()}", retries=1).job("job_1")


def test_a_study_from_a_workbook_and_a_table(client, tmp_path):
    request = {"model": file_of("workbook"), "outputs": samples.study()["outputs"]}
    seen, study = [], client.studies.submit(request, variants=b"L\n2\n4\n")
    assert client.studies.wait(study["id"], on_progress=seen.append) == seen[-1] == client.studies.get(study["id"])
    assert [row["tip"] for row in client.studies.rows(study["id"])] == pytest.approx([tip(2), tip(4)])
    assert client.studies.variant_model(study["id"], 1)["parameters"] == {"L": 4}
    job = client.wait(client.studies.submit_variant(study["id"], 0)["id"])
    assert job["result"]["cases"]["tip"]["displacements"]["B"]["uy"] == pytest.approx(tip(2))
    client.studies.download(study["id"], path := tmp_path / "rows.csv")
    client.studies.delete(study["id"])
    with pytest.raises(kingpost.ServiceError):
        client.studies.download(study["id"], path, partial=True)
    assert (len(path.read_text().splitlines()), list(tmp_path.iterdir())) == (3, [path])


def test_rows_are_whole_across_the_pieces_of_a_download(client):
    study = client.studies.submit(samples.study(vary={"grid": {"L": {"from": 1, "to": 3, "count": 3000}}}))
    client.studies.wait(study["id"])
    assert [row["variant"] for row in client.studies.rows(study["id"])] == list(range(3000))


def test_a_problems_life(client):
    problems = client.problems
    problem_id = problems.create(samples.problem(model=file_of("yaml")))["id"]
    span = float(problems.assignment(problem_id, "ada")["parameters"]["L"].split()[0])
    assert problems.answer_key(problem_id, "ada")["answers"]["M"]["value"] == pytest.approx(10 * span)
    grade = problems.grade(problems.submit(problem_id, "ada", {"R": "-10", "M": 10 * span})["id"])
    assert (grade["score"], grade["questions"]["R"]["mistake"]) == (0.5, "sign")
    assert problems.figure(problem_id, "ada").startswith("<svg")
    assert "Cantilever" in problems.solution(problem_id, "ada", preview=True)
    assert problems.revise(problem_id, samples.problem(title="Again"))["version"] == 2
    assert problems.get(problem_id, version=1)["problem"]["title"] == "Cantilever"
    problems.delete(problem_id, with_grades=True)
    assert problem_id not in [problem["id"] for problem in problems.all()]


def signed(body, age=0):
    """By the reference library."""
    moment = datetime.now(UTC) - timedelta(seconds=age)
    signature = Webhook(SECRET).sign("evt_1", moment, body.decode())
    return {"Webhook-Id": "evt_1", "Webhook-Timestamp": str(int(moment.timestamp())), "Webhook-Signature": signature}


def test_only_a_recent_signed_event_is_taken():
    body = json.dumps({"type": "job.succeeded"}).encode()
    headers = signed(body)
    rotating = headers | {"Webhook-Signature": f"v1,b2xk {headers['Webhook-Signature']}"}
    assert kingpost.verify_webhook(body, rotating, SECRET) == {"type": "job.succeeded"}
    changes = [{"Webhook-Id": "evt_2"}, {"Webhook-Timestamp": "²"}, {"Webhook-Signature": "v1,é"}]
    for wrong in (signed(body, 400), signed(body, -400), signed(b"{}"), {}, *(headers | c for c in changes)):
        with pytest.raises(kingpost.InvalidWebhookError):
            kingpost.verify_webhook(body, wrong, SECRET)
    with pytest.raises(ValueError, match="empty"):
        kingpost.verify_webhook(body, headers, "")
