"""`Client`: jobs, and the way to studies and problems."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Self, cast, overload

from kingpost.api_client.errors import ServiceError, require_success
from kingpost.api_client.payloads import AnyModel, as_json, envelope, with_model
from kingpost.api_client.problems import Problems
from kingpost.api_client.studies import Studies
from kingpost.api_client.transport import LONG_POLL_SECONDS, Transport, route
from kingpost_schemas.jobs import Job, Status
from kingpost_schemas.result import Result

DEFAULT_URL = "http://127.0.0.1:8000"


class Client:
    """A running Kingpost service. It may be shared between threads.

    `url` and `key` default to KINGPOST_URL and KINGPOST_API_KEY. `timeout` is the seconds that one answer may take.
    A model is a dict, a `Model`, or the path or bytes of a file in any format.
    """

    def __init__(self, url: str | None = None, key: str | None = None, *, timeout: float = 300, retries: int = 8):
        url = url or os.environ.get("KINGPOST_URL") or DEFAULT_URL
        key = os.environ.get("KINGPOST_API_KEY", "") if key is None else key
        self._http = Transport(url, key.strip(), timeout, retries)
        self.url = self._http.url
        self.studies, self.problems = Studies(self._http), Problems(self._http)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections to the service."""
        self._http.close()

    def solve(self, model: AnyModel, *, timeout: float | None = None) -> Result:
        """Submit a model, wait, and return the result or raise the job's error, as `kingpost.solve` does."""
        first = LONG_POLL_SECONDS if timeout is None else min(timeout, LONG_POLL_SECONDS)
        job = self._http.submit(route("jobs"), with_model("job", {"model": model}), None, wait=first)
        if "result" not in job and not job["error"]:
            job = self.wait(job["id"], timeout=None if timeout is None else timeout - first)
        require_success(job)
        return cast(Result, job["result"])

    def submit(
        self,
        model: AnyModel,
        *,
        webhook: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
    ) -> Job:
        """Queue a model. Give an `idempotency_key` to make it safe to call again, even from another process."""
        body = with_model("job", {"model": model, **envelope(webhook, metadata)})
        return cast(Job, self._http.submit(route("jobs"), body, idempotency_key))

    def submit_many(self, requests: Iterable[Mapping[str, Any]], *, idempotency_key: str | None = None) -> list[Job]:
        """Queue up to 1,000 requests, each `{"model": …}` as the API takes it: all of them, or none."""
        answer = self._http.submit(route("jobs", "bulk"), as_json({"jobs": list(requests)}), idempotency_key)
        return cast(list[Job], answer["items"])

    def job(self, job_id: str) -> Job:
        """Return a job as it stands, without waiting."""
        return cast(Job, self._http.get(route("jobs", job_id)))

    def jobs(self, status: Status | None = None) -> Iterator[Job]:
        """Yield the jobs, newest first, fetching a page at a time."""
        return self._http.pages(route("jobs"), status=status)

    def wait(
        self, job_id: str, *, timeout: float | None = None, on_progress: Callable[[Job], object] | None = None
    ) -> Job:
        """Return the job once it has ended, in any way. One that succeeded has its `result`."""
        return cast(Job, self._http.wait(route("jobs", job_id), timeout, on_progress))

    @overload
    def result(self, job_id: str) -> Result: ...
    @overload
    def result(self, job_id: str, pointer: str) -> Any: ...
    def result(self, job_id: str, pointer: str | None = None) -> Any:
        """Return the result, or the part at a JSON Pointer. Raises the job's own error if it has failed."""
        try:
            return self._http.get(route("jobs", job_id, "result"), pointer=pointer)
        except ServiceError as error:
            if error.code != "no_result":
                raise
            refusal = error
        require_success(self.job(job_id))
        raise refusal

    def model(self, job_id: str) -> dict[str, Any]:
        """Return the model that a job was given."""
        return cast(dict[str, Any], self._http.get(route("jobs", job_id, "model")))

    def cancel(self, job_id: str) -> Job:
        """Cancel a job, and return it."""
        return cast(Job, self._http.change("POST", route("jobs", job_id, "cancel"), repeatable=True))

    def delete(self, job_id: str) -> None:
        """Delete a job with its model and result."""
        self._http.change("DELETE", route("jobs", job_id), repeatable=False)

    def pictures(self, job_id: str) -> list[dict[str, Any]]:
        """List a job's pictures, each as the keyword arguments of `picture`."""
        return cast(list[dict[str, Any]], self._http.get(route("jobs", job_id, "pictures"))["items"])

    def picture(
        self,
        job_id: str,
        kind: str = "model",
        *,
        case: str | None = None,
        mode: int | None = None,
        line: str | None = None,
        view: str | None = None,
    ) -> str:
        """Return one picture as SVG. An option that is left out is the first of its choices."""
        path = route("jobs", job_id, "picture.svg")
        return self._http.read(path, kind=kind, case=case, mode=mode, line=line, view=view).decode()

    def report(self, job_id: str, *, view: str | None = None) -> str:
        """Return a job's printable report as HTML."""
        return self._http.read(route("jobs", job_id, "report.html"), view=view).decode()

    def result_xlsx(self, job_id: str) -> bytes:
        """Return a job's result as an Excel workbook."""
        return self._http.read(route("jobs", job_id, "result.xlsx"))

    def result_csv(self, job_id: str, table: str | None = None) -> bytes:
        """Return one table as CSV, such as "reactions", or the whole result with a row for each value."""
        return self._http.read(route("jobs", job_id, "result.csv"), table=table)

    def webhook_secret(self) -> str:
        """Return the secret that signs webhooks, for `verify_webhook`."""
        return str(self._http.get(route("webhooks", "secret"))["secret"])
