"""500 students, each with a key of their own, submit to the example frame problem in the same instant.

Half answer correctly. The others make mistakes, which cost more to grade, since each is recomputed to be named.
"""

import json
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.measuring import duration
from tests.harness.deployment import Deployment

STUDENTS = [f"student {i}" for i in range(500)]
PROBLEM = Path(__file__).parents[1] / "examples/problems/frame.json"


def run(service):
    teacher = service.client(service.new_key("school"))
    url = teacher.post("/v1/problems", content=PROBLEM.read_bytes()).headers["location"]
    keys = teacher.post("/v1/student-keys", json={"students": STUDENTS}).json()["keys"]
    start = threading.Barrier(len(STUDENTS))

    def prepare(i):
        key = teacher.get(f"{url}/answers", params={"student": STUDENTS[i]}).json()["answers"]
        answers = {name: (np.array(answer["value"]) * (-1.3 if i % 2 else 1)).tolist() for name, answer in key.items()}
        return service.client(keys[i]["key"]), json.dumps({"answers": answers})

    def submit(prepared):
        client, body = prepared
        start.wait()
        started = time.perf_counter()
        answer = client.post(f"{url}/submissions", params={"wait": 120}, content=body).json()
        return time.perf_counter() - started, answer.get("result", {}).get("score")

    prepared = [prepare(i) for i in range(len(STUDENTS))]
    with ThreadPoolExecutor(len(STUDENTS)) as pool:
        seconds, scores = zip(*pool.map(submit, prepared), strict=True)
    in_gradebook = teacher.get(f"{url}/gradebook.csv").text.count(",graded,")
    lost = max(scores.count(None), len(STUDENTS) - in_gradebook)
    misgraded = sum(score is not None and (score == 1) == bool(i % 2) for i, score in enumerate(scores))
    print(f"{len(STUDENTS)} submissions: {lost} lost, {misgraded} misgraded")
    print(f"from POST to grade: median {duration(median(seconds))}, slowest {duration(max(seconds))}")
    return bool(lost or misgraded)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Deployment(Path(folder), concurrency=2) as deployment:
        raise SystemExit(run(deployment.start()))
