"""`Client.studies`: parametric studies and their rows."""

import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, cast

import orjson

from kingpost.api_client.errors import require_success
from kingpost.api_client.payloads import File, envelope, with_model
from kingpost.api_client.transport import Transport, route
from kingpost.files import STUDY_EXTENSIONS, replacing
from kingpost_schemas.jobs import Job, Status
from kingpost_schemas.study_api import Study


class Studies:
    """The calls for parametric studies."""

    def __init__(self, http: Transport) -> None:
        self._http = http

    def submit(
        self,
        study: Mapping[str, Any],
        *,
        variants: File | None = None,
        webhook: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
    ) -> Study:
        """Queue a study of `model` (which may be a file), `vary` and `outputs`. A `variants` table replaces `vary`."""
        body = with_model("study", {**study, **envelope(webhook, metadata)}, variants=variants)
        return cast(Study, self._http.submit(route("studies"), body, idempotency_key))

    def get(self, study_id: str) -> Study:
        """Return a study as it stands, without waiting."""
        return cast(Study, self._http.get(route("studies", study_id)))

    def all(self, status: Status | None = None) -> Iterator[Study]:
        """Yield the studies, newest first, fetching a page at a time."""
        return self._http.pages(route("studies"), status=status)

    def wait(
        self, study_id: str, *, timeout: float | None = None, on_progress: Callable[[Study], object] | None = None
    ) -> Study:
        """Return the study once it has ended, in any way. `on_progress` is given it about twice a second."""
        return cast(Study, self._http.wait(route("studies", study_id), timeout, on_progress))

    def rows(self, study_id: str, *, partial: bool = False) -> Iterator[dict[str, Any]]:
        """Stream a dict for each variant, in order. `partial` takes those that are done so far."""
        rest = b""
        for chunk in self._results(study_id, ".jsonl", partial):
            *lines, rest = (rest + chunk).split(b"\n")
            yield from map(orjson.loads, lines)

    def download(self, study_id: str, path: str | os.PathLike[str], *, partial: bool = False) -> None:
        """Stream the rows to a .csv, .jsonl or .parquet file, which appears only once it is whole."""
        if (extension := Path(path).suffix.lower()) not in STUDY_EXTENSIONS:
            raise ValueError(f"The file's name should end in one of {', '.join(STUDY_EXTENSIONS)}.")
        with replacing(Path(path)) as file:
            file.writelines(self._results(study_id, extension, partial))

    def variant_model(self, study_id: str, variant: int) -> dict[str, Any]:
        """Return the model of one variant, counted from 0."""
        return cast(dict[str, Any], self._http.get(route("studies", study_id, "variants", variant, "model")))

    def submit_variant(self, study_id: str, variant: int) -> Job:
        """Queue one variant as a job, for its full result and its pictures."""
        return cast(Job, self._http.submit(route("studies", study_id, "variants", variant, "job"), None, None))

    def cancel(self, study_id: str) -> Study:
        """Cancel a study, which keeps the rows that are done, and return it."""
        return cast(Study, self._http.change("POST", route("studies", study_id, "cancel"), repeatable=True))

    def delete(self, study_id: str) -> None:
        """Delete a study with its rows."""
        self._http.change("DELETE", route("studies", study_id), repeatable=False)

    def _results(self, study_id: str, extension: str, partial: bool) -> Iterator[bytes]:
        if not partial:
            require_success(self.get(study_id))
        return self._http.stream(route("studies", study_id, f"results{extension}"), partial=partial or None)
