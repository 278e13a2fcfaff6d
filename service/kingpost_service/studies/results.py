"""Streaming a study's results, which are read, written and sent a slice at a time, off the event loop."""

from collections.abc import Iterator, Sequence

from fastapi import Response
from fastapi.responses import StreamingResponse

from kingpost_engine.studies.definition import Definition
from kingpost_engine.studies.export import WRITERS, Writer
from kingpost_engine.studies.result_blocks import Block
from kingpost_schemas.http_errors import NoResultError, NotFinishedError, NotFoundError
from kingpost_service.runtime.resources import Resources
from kingpost_store import chunks, documents
from kingpost_store.database import Database
from kingpost_store.records import Work


async def results_response(service: Resources, study: Work, extension: str, allow_partial: bool) -> Response:
    """Stream the study's rows in the format of `extension`. Unless `allow_partial`, the study must have succeeded."""
    complete = study.status == "succeeded"
    if not complete and not allow_partial:
        instead = "add ?partial=true for the variants that are done"
        if study.finished_at:
            why = f"failed as '{study.error_code}'" if study.error else "was cancelled"
            raise NoResultError(f"The study {why}, so its results are incomplete; {instead}.")
        wait = f"wait for it with GET /v1/studies/{study.id}?wait=30"
        raise NotFinishedError(f"The study is still {study.status}; {wait}, or {instead}.")
    # Listed before the definition is read, which then shows that the study had not been deleted.
    starts = await service.read(chunks.solved_starts, study.id)
    writer = await service.in_thread(WRITERS[extension], await load_definition(service, study))
    pieces = _pieces(service.database, study.id, starts, writer)
    headers = {
        "Content-Disposition": f'attachment; filename="{study.id}{"" if complete else ".partial"}.{extension}"',
        "Results-Complete": "true" if complete else "false",
    }
    return StreamingResponse(service.iterate_in_thread(pieces), headers=headers, media_type=writer.media_type)


async def load_definition(service: Resources, study: Work) -> Definition:
    """Return the study's stored definition, without its model."""
    if not (stored := await service.read(documents.load, study.id, "definition")):
        raise NotFoundError("The study has just been deleted.")
    definition: Definition = await service.in_thread(documents.parse, stored)
    return definition


def _pieces(database: Database, study_id: str, starts: Sequence[int], writer: Writer) -> Iterator[bytes]:
    yield writer.head()
    for start in starts:
        if not (stored := database.read(documents.load, study_id, chunks.document_name(chunks.BLOCK, start))):
            # This breaks the connection, which is the only way left to say that the response is incomplete.
            raise NotFoundError(f"{study_id} was deleted while it was being sent.")
        for part in Block.from_bytes(documents.unpack(stored)).slices(writer.numbers_at_once):
            yield writer.rows(part)
    yield writer.tail()
