"""Homework through the API. The problem is a cantilever whose tip goes down by 10·L³/(3·20,000) m."""

import csv
import io
import json
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from kingpost_service.homework.instructor_routes import EXAMPLE
from kingpost_store import sweeping
from tests.harness.deployment import Deployment
from tests.harness.receiver import Receiver


@pytest.fixture(scope="module")
def school(new_database_url, tmp_path_factory):
    folder = tmp_path_factory.mktemp("school")
    with Deployment(folder, new_database_url(), webhook_allowed_networks="127.0.0.1/32") as deployment:
        yield deployment.start()


@pytest.fixture(scope="module")
def teacher(school):
    return school.client(school.new_key("school"))


class Homework:
    def __init__(self, teacher, **settings):
        self.teacher = teacher
        created = teacher.post("/v1/problems", json=EXAMPLE | {"settings": settings})
        assert created.status_code == 201, created.text
        self.url = created.headers["location"]

    def assignment(self, student):
        return self.teacher.get(f"{self.url}/assignment", params={"student": student}).json()

    def tip(self, student):
        """In mm, downward."""
        return float(self.assignment(student)["parameters"]["L"].split()[0]) ** 3 / 6

    def submit(self, student, answer, client=None, wait=30, **more):
        body = {"student": student, "answers": {"tip": answer}, **more}
        return (client or self.teacher).post(f"{self.url}/submissions", params={"wait": wait}, json=body)

    def gradebook(self, **params):
        text = self.teacher.get(f"{self.url}/gradebook.csv", params=params).content.decode("utf-8-sig")
        return {row["student"]: row for row in csv.DictReader(io.StringIO(text, newline=""))}


def test_from_a_problem_to_a_grade_a_webhook_and_prairielearn(teacher):
    homework = Homework(teacher)
    assert homework.assignment(" ADA ")["parameters"] == homework.assignment("ada")["parameters"]
    assert len({homework.tip(f"student {i}") for i in range(12)}) > 3
    with Receiver() as receiver:
        right = homework.submit("ada", f"{homework.tip('ada'):.4g} mm down", webhook=receiver.hook("/"))
        assert (right.status_code, right.json()["result"]["score"]) == (200, 1)
        assert teacher.settled(right.json()["id"], "submissions")["type"] == "submission.succeeded"

    flipped = homework.submit("ada", homework.tip("ada"))
    assert flipped.json()["result"]["questions"]["tip"]["mistake"] == "sign"
    result = teacher.get(f"{flipped.headers['location']}/prairielearn").json()
    assert (result["gradable"], result["score"], result["tests"][0]["max_points"]) == (True, 0, 1)
    assert [homework.gradebook(count=count)["ada"]["score"] for count in ("best", "latest")] == ["1.0", "0.0"]
    expected = teacher.get(f"{homework.url}/answers", params={"student": "ada"}).json()["answers"]["tip"]
    assert expected == {"value": pytest.approx(-homework.tip("ada")), "unit": "mm"}


def test_an_unreadable_answer_costs_no_attempt_and_the_last_one_reveals(teacher):
    homework = Homework(teacher, attempts=1, reveal="after_last_attempt")
    solution = f"{homework.url}/solution.html?student=ada"
    assert homework.submit("ada", "1,200").json()["result"]["gradable"] is False
    assert homework.assignment("ada")["attempts_used"] == 0
    assert homework.gradebook()["ada"]["status"] == "unreadable"
    assert teacher.get(solution).json()["code"] == "not_revealed"
    assert teacher.get(solution + "&preview=true").status_code == 200

    used = homework.submit("ada", 1)
    assert homework.submit("ada", 1).json()["code"] == "closed"
    assert homework.assignment("ada")["closed"] == "no_attempts_left"
    assert "<math" in teacher.get(solution).text
    assert teacher.delete(used.headers["location"]).status_code == 204
    assert homework.submit("ada", 1).status_code == 200


def test_submissions_that_race_cannot_take_more_attempts_than_there_are(teacher):
    homework = Homework(teacher, attempts=2)
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda i: homework.submit("ada", i), range(8)))
    assert sorted(answer.status_code for answer in answers) == [200] * 2 + [409] * 6
    assert homework.assignment("ada")["attempts_used"] == 2


def test_a_retry_is_the_same_submission(teacher):
    homework = Homework(teacher, attempts=1)

    def send(student):
        body = {"student": student, "answers": {"tip": 1}}
        return teacher.post(f"{homework.url}/submissions?wait=30", json=body, headers={"Idempotency-Key": homework.url})

    assert send("ada").json()["id"] == send("ada").json()["id"] != send("bo").json()["id"]


def test_the_due_time_bars_a_student_but_not_the_instructors_table(teacher):
    homework = Homework(teacher, due=(datetime.now(UTC) - timedelta(minutes=1)).isoformat())
    assert homework.submit("ada", 1).json()["code"] == "closed"
    assert teacher.post(f"{homework.url}/class?wait=30", content="student,tip\nada,1\n").json()["pending"] == 0


def test_an_edit_or_the_passing_of_time_changes_no_grade(school, teacher):
    homework = Homework(teacher)
    tip = homework.tip("ada")
    graded = homework.submit("ada", -tip)
    heavier = json.loads(json.dumps(EXAMPLE).replace('"fy": -10', '"fy": -20'))
    assert teacher.put(homework.url, json=heavier).json()["version"] == 2
    school.database.write(sweeping.expire, datetime.now(UTC) + timedelta(days=1))

    assert teacher.get(f"{graded.headers['location']}/result").json()["score"] == 1
    assert homework.submit("ada", -tip, version=1).json()["code"] == "problem_changed"
    assert homework.submit("ada", -2 * tip, version=2).json()["result"]["score"] == 1
    assert teacher.get(homework.url, params={"version": 1}).json()["problem"]["model"] == EXAMPLE["model"]
    assert teacher.delete(homework.url).json()["code"] == "has_submissions"
    assert teacher.delete(homework.url, params={"with_grades": True}).status_code == 204
    assert teacher.get(graded.headers["location"]).status_code == 404


def test_a_class_is_graded_on_the_version_that_it_worked(teacher):
    homework = Homework(teacher)
    table = f"student,tip\nada,{homework.tip('ada')} down\n"

    def post(**params):
        return teacher.post(f"{homework.url}/class", params={"wait": 30, **params}, content=table)

    teacher.put(homework.url, json=EXAMPLE | {"title": "Reworded"})
    assert post().status_code == 200
    teacher.put(homework.url, json=EXAMPLE | {"vary": {"L": {"from": 5, "to": 9, "step": 0.1}}})
    assert post().json()["code"] == "problem_changed"
    for version, score in ((3, "0.0"), (1, "1.0")):
        assert post(version=version).status_code == 200
        assert homework.gradebook(count="latest")["ada"]["score"] == score


def test_a_problem_with_an_unstable_variant_is_refused(teacher):
    problem = json.loads(json.dumps(EXAMPLE))
    problem["model"]["supports"] = {"A": "pinned", "B": {"fix": ["uy"], "angle": "=slope"}}
    problem["model"]["parameters"]["slope"] = 0
    problem["vary"]["slope"] = {"values": [0, 45, 90]}
    refusal = teacher.post("/v1/problems", json=problem)
    assert (refusal.status_code, refusal.json()["code"]) == (422, "invalid_problem")
    assert "slope = 90" in refusal.json()["detail"]


def test_a_class_from_a_table_to_a_gradebook(teacher):
    homework = Homework(teacher)
    right = f"{homework.tip('=ada'):.4f}".replace(".", ",")
    table = f"Homework 1\r\n\r\n Student ;NAME;Tip\r\n=ada;@Zoë;{right} mm down\r\nbo;;7\r\n\r\ncy;;what\r\n"
    answer = teacher.post(f"{homework.url}/class?wait=30", content=table.encode("utf-16"))
    assert (answer.status_code, len(answer.json()["submissions"])) == (200, 3)
    rows = homework.gradebook()
    assert [(student, row["status"], row["score"]) for student, row in rows.items()] == [
        ("'=ada", "graded", "1.0"),
        ("bo", "graded", "0.0"),
        ("cy", "unreadable", ""),
    ]
    assert (rows["'=ada"]["name"], rows["'=ada"]["tip points"]) == ("'@Zoë", "1.0")


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("student,tip,tap\nada,1,2\n", "column 'tap' is not a question"),
        ("student,tip\nada,1\nADA,2\n", "line 3 is for student 'ADA', as line 2 is"),
        ("student,tip\nada,1\n,2\n", "line 3 needs a student's id"),
        ("name,tip\nAda,1\n", "needs a column 'student'"),
        ("student,tip\nada,1\nTotal,1\n", "looks like a row of totals"),
    ],
)
def test_a_faulty_table_grades_nobody(teacher, table, said):
    homework = Homework(teacher)
    assert said in teacher.post(f"{homework.url}/class", content=table).json()["detail"]
    assert homework.gradebook() == {}


def test_a_students_key_reads_no_answer_and_nothing_of_another_student(school, teacher):
    homework = Homework(teacher, attempts=1, reveal="after_last_attempt")
    made = teacher.post("/v1/student-keys", json={"students": ["ada", "bo"]}).json()["keys"]
    ada, bo = (school.client(entry["key"]) for entry in made)
    own, other = (homework.submit(None, 123456, client) for client in (ada, bo))
    assert (own.json()["student"], other.json()["student"]) == ("ada", "bo")
    assert homework.submit("bo", 1, ada).status_code == 403
    assert homework.submit(None, 1, ada, webhook={"url": "http://127.0.0.1:1/"}).status_code == 403

    tip, reachable = homework.tip("ada"), set()
    for path, methods in teacher.get("/openapi.json").json()["paths"].items():
        for submission, query in ((own, {}), (other, {}), (own, {"student": "bo"})):
            url = path.replace("/v1/problems/{problem_id}", homework.url).replace(
                "{submission_id}", submission.json()["id"]
            )
            for method in methods if path.startswith("/v1") else ():
                answer = ada.request(method, url, params=query)
                assert other.json()["id"] not in answer.text, url
                if answer.is_success:
                    assert not query, url
                    reachable.add((method, path.rpartition("/")[2]))
                    numbers = map(float, re.findall(r"\d+\.\d{3,}", answer.text))
                    assert not any(abs(n - t) < 1e-4 * t for n in numbers for t in (tip, tip / 1000)), url
    own_things = ["assignment", "figure.svg", "submissions", "{submission_id}", "answers", "result", "prairielearn"]
    assert reachable == {("get", name) for name in own_things}
    assert ada.get(f"{own.headers['location']}/answers").json() == {"tip": 123456}
    assert ada.get(f"{homework.url}/answers").status_code == 403
