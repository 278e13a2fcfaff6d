"""`Client.problems`: homework problems, submissions and grades."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, cast

from kingpost.api_client.errors import require_success
from kingpost.api_client.payloads import File, Payload, as_json, content_of, envelope, given, with_model
from kingpost.api_client.transport import Transport, route
from kingpost_schemas import grading_api as api
from kingpost_schemas.grading import Grade


class Problems:
    """The calls for homework. With a student's own key, `student` may be left out."""

    def __init__(self, http: Transport) -> None:
        self._http = http

    def create(self, problem: Mapping[str, Any]) -> api.StoredProblem:
        """Store a new problem, whose `model` may be a file."""
        body = with_model("problem", problem)
        return cast(api.StoredProblem, self._http.change("POST", route("problems"), body, repeatable=False))

    def revise(self, problem_id: str, problem: Mapping[str, Any]) -> api.StoredProblem:
        """Store a new version of a problem. Grades already given stand."""
        body = with_model("problem", problem)
        return cast(api.StoredProblem, self._http.change("PUT", route("problems", problem_id), body, repeatable=False))

    def get(self, problem_id: str, *, version: int | None = None) -> api.StoredProblem:
        """Return a problem, by default in its latest version."""
        return cast(api.StoredProblem, self._http.get(route("problems", problem_id), version=version))

    def all(self) -> Iterator[api.ProblemHeading]:
        """Yield the heading of each problem, fetching a page at a time."""
        return self._http.pages(route("problems"))

    def delete(self, problem_id: str, *, with_grades: bool = False) -> None:
        """Delete a problem. One that has submissions needs `with_grades`."""
        self._http.change("DELETE", route("problems", problem_id), repeatable=False, with_grades=with_grades)

    def assignment(self, problem_id: str, student: str | None = None) -> api.StudentAssignment:
        """Return a student's own statement and questions."""
        return cast(api.StudentAssignment, self._http.get(route("problems", problem_id, "assignment"), student=student))

    def figure(self, problem_id: str, student: str | None = None, *, case: str | None = None) -> str:
        """Return the student's structure as SVG, with its dimensions and loads."""
        return self._http.read(route("problems", problem_id, "figure.svg"), student=student, case=case).decode()

    def answer_key(self, problem_id: str, student: str) -> api.AnswerKey:
        """Return the right answers for a student's variant."""
        return cast(api.AnswerKey, self._http.get(route("problems", problem_id, "answers"), student=student))

    def solution(self, problem_id: str, student: str, *, preview: bool = False) -> str:
        """Return the worked solution as HTML. Without `preview`, the problem must reveal it to the student."""
        path = route("problems", problem_id, "solution.html")
        return self._http.read(path, student=student, preview=preview).decode()

    def submit(
        self,
        problem_id: str,
        student: str | None,
        answers: Mapping[str, Any],
        *,
        version: int | None = None,
        webhook: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
    ) -> api.GradedSubmission:
        """Queue one student's answers. A retry never costs a second attempt."""
        body = as_json(given(student=student, version=version, answers=answers) | envelope(webhook, metadata))
        path = route("problems", problem_id, "submissions")
        return cast(api.GradedSubmission, self._http.submit(path, body, idempotency_key))

    def submit_class(
        self, problem_id: str, table: File, *, version: int | None = None, idempotency_key: str | None = None
    ) -> list[api.GradedSubmission]:
        """Queue a submission for each row of a CSV or xlsx table. `version` is the one that the students worked."""
        body = Payload(content_of(table), "application/octet-stream")
        answer = self._http.submit(route("problems", problem_id, "class"), body, idempotency_key, version=version)
        return cast(list[api.GradedSubmission], answer["submissions"])

    def grade(self, submission_id: str, *, timeout: float | None = None) -> Grade:
        """Wait for a submission's grade, and return it."""
        submission = self._http.wait(route("submissions", submission_id), timeout)
        require_success(submission)
        return cast(Grade, submission["result"])

    def gradebook(self, problem_id: str, *, count: Literal["best", "latest"] = "best") -> bytes:
        """Return the gradebook as CSV, with a row for each student who has submitted."""
        return self._http.read(route("problems", problem_id, "gradebook.csv"), count=count)

    def student_keys(self, students: Iterable[str]) -> list[api.StudentKey]:
        """Make a new key for each student, which can do nothing but submit as them."""
        body = as_json({"students": list(students)})
        answer = self._http.change("POST", route("student-keys"), body, repeatable=False)
        return cast(list[api.StudentKey], answer["keys"])
