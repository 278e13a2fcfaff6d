"""A stored job as pictures, a report or tables. These functions do no I/O, so they can run in another process."""

from typing import Any, NamedTuple

import orjson

from kingpost_engine import drawing, formats, reports
from kingpost_schemas.http_errors import InvalidRequestError
from kingpost_schemas.result_description import CASE_SPECS, OVERALL_SPECS
from kingpost_schemas.result_tables import build_tables, overall_part
from kingpost_store import documents
from kingpost_store.documents import Document


class StoredJob(NamedTuple):
    """A job's model, and its result or error if it has one yet."""

    model: Document
    result: Document
    error: str | None

    @property
    def size(self) -> int:
        """Estimate the size of the model and the result, in bytes of JSON."""
        packed = [*self.model, *self.result]
        return sum(len(piece.data) * (1 if piece.encoding == "plain" else 4) for piece in packed)

    def load(self) -> tuple[Any, Any]:
        """Return the model, and the result, the error or None."""
        outcome = documents.parse(self.result) if self.result else orjson.loads(self.error or "null")
        return documents.parse(self.model), outcome


def list_pictures(job: StoredJob) -> bytes:
    """Return the list of the job's pictures, as JSON."""
    return orjson.dumps({"items": drawing.pictures(*job.load())})


def picture(job: StoredJob, kind: str, **options: Any) -> bytes:
    """Return one picture as SVG."""
    return drawing.draw(*job.load(), kind, **options).encode()


def report(job: StoredJob, view: str | None, metadata: dict[str, Any]) -> bytes:
    """Return the printable report as HTML."""
    return reports.report(*job.load(), view=view, metadata=metadata).encode()


def tables(job: StoredJob, case: str | None, envelope: str | None) -> bytes:
    """Return the brief tables of one case, of one envelope, or else of the whole structure, as JSON."""
    result = documents.parse(job.result)
    part, specs = overall_part(result), OVERALL_SPECS
    for kind, name in (("case", case), ("envelope", envelope)):
        if name is not None:
            if name not in result.get(f"{kind}s", ()):
                raise InvalidRequestError(f"The result has no {kind} {name[:80]!r}.")
            part, specs = result[f"{kind}s"][name], CASE_SPECS
    return orjson.dumps({"items": list(build_tables(part, specs, result["units"], brief=True))})


def workbook(job: StoredJob) -> bytes:
    """Return the result as an Excel workbook."""
    return formats.write_results_xlsx(documents.parse(job.result))


def csv_table(job: StoredJob, name: str | None) -> bytes:
    """Return one table of the result as CSV, or every value if none is named."""
    if name is not None and name not in formats.RESULT_TABLES:
        raise InvalidRequestError(f"There is no table {name[:80]!r}; choose from {', '.join(formats.RESULT_TABLES)}.")
    return formats.write_results_csv(documents.parse(job.result), name)
