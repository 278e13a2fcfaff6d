"""A stored job as pictures, a report or tables. Pure, so that it can run in a helper process."""

from typing import Any, NamedTuple

import orjson

from kingpost_engine import drawing, formats
from kingpost_schemas.http_errors import InvalidRequestError
from kingpost_store import documents
from kingpost_store.documents import Document


class Stored(NamedTuple):
    """A job's model, and its result or error if it has one yet."""

    model: Document
    result: Document
    error: str | None

    @property
    def size(self) -> int:
        """Roughly, in bytes of JSON."""
        packed = [*self.model, *self.result]
        return sum(len(piece.data) * (1 if piece.encoding == "plain" else 4) for piece in packed)

    def load(self) -> tuple[Any, Any]:
        return documents.parse(self.model), documents.parse(
            self.result
        ) if self.result else self.error and orjson.loads(self.error)


def list_pictures(job: Stored) -> bytes:
    return orjson.dumps({"items": drawing.pictures(*job.load())})


def picture(job: Stored, kind: str, **options: Any) -> bytes:
    model, outcome = job.load()
    return drawing.draw(model, outcome, kind, **options).encode()


def report(job: Stored, view: str | None, metadata: dict[str, Any]) -> bytes:
    model, outcome = job.load()
    return drawing.report(model, outcome, view=view, metadata=metadata).encode()


def workbook(job: Stored) -> bytes:
    return formats.write_results_xlsx(documents.parse(job.result))


def table(job: Stored, name: str | None) -> bytes:
    if name is not None and name not in formats.RESULT_TABLES:
        raise InvalidRequestError(f"There is no table {name[:80]!r}; choose from {', '.join(formats.RESULT_TABLES)}.")
    return formats.write_results_csv(documents.parse(job.result), name)
