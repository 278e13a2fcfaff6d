"""A user's program, written against release 0.1.0: `python released_program.py URL`, for a service without keys.

It makes every public call of that release, and must go on running unedited. It imports nothing from the tests.
"""

import csv
import io
import json
import math
import queue
import sys
import tempfile
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import kingpost
from kingpost import (
    BuckledError,
    Client,
    IllConditionedError,
    InvalidModelError,
    InvalidWebhookError,
    KingpostError,
    Model,
    NotConvergedError,
    Result,
    ServiceError,
    UnreachableError,
    UnstableError,
    WaitTimeoutError,
    verify_webhook,
)
from kingpost_engine import formats
from kingpost_engine.steps.writing import worked_fragment, worked_page

CANTILEVER = {
    "title": "Cantilever",
    "units": {"force": "kN", "length": "m"},
    "parameters": {"L": 3},
    "materials": {"steel": {"E": 200e6}},
    "sections": {"beam": {"A": 0.01, "Iz": 1e-4}},
    "nodes": {"A": [0, 0], "B": ["=L", 0]},
    "members": {"AB": {"nodes": ["A", "B"], "material": "steel", "section": "beam"}},
    "supports": {"A": "fixed"},
    "load_cases": {"tip": [{"kind": "nodal", "node": "B", "fy": -10}]},
}
MECHANISM = CANTILEVER | {"supports": {"A": "pinned"}}
TIP = "/cases/tip/displacements/B/uy"
ZIP = b"PK"


def is_tip_deflection(value, length=3):
    """PL³/3EI."""
    return math.isclose(value, -10 * length**3 / (3 * 2e4), rel_tol=1e-9)


def is_solved(result: Result, length=3):
    return is_tip_deflection(result["cases"]["tip"]["displacements"]["B"]["uy"], length)


def raised(kind, call, *arguments, **options):
    try:
        call(*arguments, **options)
    except kind as error:
        return error
    raise AssertionError(f"{call} did not raise {kind.__name__}")


def solve_here():
    assert is_solved(kingpost.solve(CANTILEVER))
    assert is_solved(kingpost.solve(Model.model_validate(CANTILEVER | {"nodes": {"A": [0, 0], "B": [3, 0]}})))
    invalid = raised(InvalidModelError, kingpost.solve, CANTILEVER | {"sections": {}})
    assert (invalid.code, invalid.errors[0]["pointer"]) == ("invalid_model", "/members/AB/section")
    assert invalid.to_dict()["detail"] == invalid.detail
    assert "B" in raised(UnstableError, kingpost.solve, MECHANISM).nodes
    codes = {
        BuckledError: "buckled",
        IllConditionedError: "ill_conditioned",
        NotConvergedError: "not_converged",
        UnreachableError: "unreachable",
    }
    for kind, code in codes.items():
        assert (issubclass(kind, KingpostError), kind.code) == (True, code)


def use_files():
    file = formats.read_model(json.dumps(CANTILEVER).encode())
    result = file.solve()
    assert is_solved(result)
    for name in ("json", "yaml", "workbook"):
        assert is_solved(formats.read_model(formats.write_model(file.document, name).data).solve())
    saf = formats.write_model(file.document, "saf")
    assert saf.data.startswith(ZIP)
    assert all(warning["detail"] for warning in saf.warnings)
    assert formats.workbook_template().startswith(ZIP)
    assert formats.write_results_xlsx(result).startswith(ZIP)
    assert b"tip" in formats.write_results_csv(result, "reactions")


def show_work():
    model = CANTILEVER | {"output": {"steps": True}}
    result = kingpost.solve(model)
    assert worked_fragment(result).startswith("<section")
    assert worked_fragment(result) in worked_page(model, result)


def use_jobs(client, folder):
    path = folder / "cantilever.json"
    path.write_text(json.dumps(CANTILEVER))
    assert is_solved(client.solve(path, timeout=60))
    assert raised(UnstableError, client.solve, MECHANISM).code == "unstable"

    job_id = client.submit(CANTILEVER, metadata={"project": "canopy"}, idempotency_key=str(folder))["id"]
    assert client.submit(CANTILEVER, metadata={"project": "canopy"}, idempotency_key=str(folder))["id"] == job_id
    assert is_solved(client.wait(job_id, timeout=60, on_progress=lambda job: job["status"])["result"])
    assert client.job(job_id)["metadata"] == {"project": "canopy"}
    assert job_id in [job["id"] for job in client.jobs("succeeded")]
    assert is_solved(client.result(job_id))
    assert is_tip_deflection(client.result(job_id, TIP))
    assert client.model(job_id) == CANTILEVER

    assert "deflected" in [picture["kind"] for picture in client.pictures(job_id)]
    assert "<svg" in client.picture(job_id, "deflected", case="tip")
    assert "Cantilever" in client.report(job_id)
    assert client.result_xlsx(job_id).startswith(ZIP)
    assert b"tip" in client.result_csv(job_id, "reactions")

    late = raised(ServiceError, client.cancel, job_id)
    assert (late.code, late.status, late.limit) == ("already_finished", 409, None)
    client.delete(job_id)
    assert raised(ServiceError, client.job, job_id).code == "not_found"

    jobs = client.submit_many([{"model": CANTILEVER}, {"model": MECHANISM}])
    assert [client.wait(job["id"])["status"] for job in jobs] == ["succeeded", "failed"]


def use_webhooks(client):
    calls = queue.Queue()

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            calls.put((self.rfile.read(int(self.headers["content-length"])), self.headers))
            self.send_response_only(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        job = client.submit(CANTILEVER, webhook=f"http://127.0.0.1:{server.server_port}/")
        body, headers = calls.get(timeout=60)
    event = verify_webhook(body, headers, client.webhook_secret())
    assert (event["type"], event["data"]["id"]) == ("job.succeeded", job["id"])
    raised(InvalidWebhookError, verify_webhook, body + b" ", headers, client.webhook_secret())


def use_studies(client, folder):
    studies = client.studies
    request = {"model": CANTILEVER, "vary": {"grid": {"L": [2, 3, 4]}}, "outputs": {"tip": TIP}}
    study_id = studies.submit(request)["id"]
    assert studies.wait(study_id, timeout=60, on_progress=lambda study: study["progress"])["status"] == "succeeded"
    assert studies.get(study_id)["progress"]["done"] == 3
    assert study_id in [study["id"] for study in studies.all("succeeded")]
    assert [is_tip_deflection(row["tip"], row["L"]) for row in studies.rows(study_id)] == [True] * 3
    studies.download(study_id, folder / "rows.csv")
    assert len((folder / "rows.csv").read_text().splitlines()) == 4
    assert is_solved(kingpost.solve(studies.variant_model(study_id, 0)), length=2)
    assert is_solved(client.wait(studies.submit_variant(study_id, 2)["id"])["result"], length=4)
    studies.delete(study_id)
    assert raised(ServiceError, studies.get, study_id).code == "not_found"

    # Nine million variants are still being solved when they are cancelled.
    axis = [1 + i / 1000 for i in range(3000)]
    model = CANTILEVER | {"parameters": {"L": 3, "H": 0}, "nodes": {"A": [0, 0], "B": ["=L", "=H"]}}
    long_id = studies.submit(request | {"model": model, "vary": {"grid": {"L": axis, "H": axis}}})["id"]
    assert raised(WaitTimeoutError, studies.wait, long_id, timeout=0).id == long_id
    assert studies.cancel(long_id)["status"] == "cancelled"
    studies.delete(long_id)


def use_homework(client):
    problems = client.problems
    problem = {
        "title": "Cantilever",
        "statement": "A cantilever carries 10 kN at its tip.",
        "model": CANTILEVER,
        "questions": {"tip": {"prompt": "The tip's deflection.", "pointer": TIP, "unit": "mm"}},
    }
    problem_id = problems.create(problem)["id"]
    assert problems.revise(problem_id, problem | {"title": "Canopy"})["version"] == 2
    assert problems.get(problem_id, version=1)["problem"] == problem
    assert problem_id in [heading["id"] for heading in problems.all()]
    assert problems.assignment(problem_id, "ada")["statement"] == problem["statement"]
    assert "<svg" in problems.figure(problem_id, "ada", case="tip")
    assert is_tip_deflection(problems.answer_key(problem_id, "ada")["answers"]["tip"]["value"] / 1000)
    assert "Canopy" in problems.solution(problem_id, "ada", preview=True)

    submission = problems.submit(problem_id, "ada", {"tip": "4.5 mm down"}, version=2)
    assert problems.grade(submission["id"], timeout=60)["questions"]["tip"]["verdict"] == "correct"
    [submission] = problems.submit_class(problem_id, b"student,tip\ngrace,70 mm down\n", version=2)
    assert problems.grade(submission["id"])["score"] == 0
    rows = csv.DictReader(io.StringIO(problems.gradebook(problem_id, count="latest").decode("utf-8-sig")))
    assert {row["student"]: float(row["score"]) for row in rows} == {"ada": 1, "grace": 0}

    # The first key would close the service to this program.
    assert raised(ServiceError, problems.student_keys, ["ada"]).code == "forbidden"
    problems.delete(problem_id, with_grades=True)
    assert raised(ServiceError, problems.get, problem_id).code == "not_found"


def main(url):
    solve_here()
    use_files()
    show_work()
    with tempfile.TemporaryDirectory() as folder, Client(url, key="", timeout=120, retries=2) as client:
        use_jobs(client, Path(folder))
        use_webhooks(client)
        use_studies(client, Path(folder))
        use_homework(client)
        client.close()
    print("Every call worked.")


if __name__ == "__main__":
    main(sys.argv[1])
