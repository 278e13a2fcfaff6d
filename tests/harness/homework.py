"""Homework for tests of other things."""

from kingpost_service.homework.instructor_routes import EXAMPLE


def answered(api, answer="1 mm down", wait=60):
    """The ids of a new problem, and of a submission to it by the student "ada"."""
    problem_id = api.post("/v1/problems", json=EXAMPLE).json()["id"]
    body = {"student": "ada", "answers": {"tip": answer}}
    return problem_id, api.post(f"/v1/problems/{problem_id}/submissions?wait={wait}", json=body).json()["id"]
