"""`/v1/studies`: one model and many variants in, a row for each out."""

from functools import partial
from typing import Annotated

from fastapi import Path, Query, Response

from kingpost_engine.studies.export import WRITERS
from kingpost_schemas.http_errors import NotFoundError
from kingpost_schemas.jobs import Job, Submission
from kingpost_schemas.study_api import Study, StudyPage, StudyRequest
from kingpost_service.http.access import Caller, Reader, Writer
from kingpost_service.http.errors import documented_errors
from kingpost_service.http.openapi import CANTILEVER, feature_router, reference, request_body, submitted
from kingpost_service.http.parameters import IdempotencyKey, Wait
from kingpost_service.http.responses import json_response
from kingpost_service.studies.requests import read_study, read_variant_job, variant_model_json
from kingpost_service.studies.results import load_definition, results_response
from kingpost_service.work import lifecycle
from kingpost_service.work.uploads import Form, with_warnings
from kingpost_store import chunks, documents
from kingpost_store.chunks import Inputs, Span
from kingpost_store.tenancy import JOBS, STUDIES

router = feature_router("/v1/studies", "Studies")

_FORM = Form("study", {"variants": "A table with a column a parameter, in place of `vary`."})
EXAMPLE = {
    "model": CANTILEVER | {"parameters": {"span": 3}, "nodes": {"A": [0, 0], "B": ["=span", 0]}},
    "vary": {"grid": {"span": [2, 3, 4]}},
    "outputs": {"tip": "/cases/tip/displacements/B/uy"},
}
# Planning solves the model once, to check the pointers, which costs far more than reading it.
_PLANNING_OVER_READING = 16

Variant = Annotated[int, Path(ge=0, description="As in the `variant` column, counted from 0.")]
Partial = Annotated[
    bool, Query(description="Gives the variants that are done, even if the study is unfinished, failed or cancelled.")
]


@router.post("", **submitted(Study, "study"), openapi_extra=_FORM.documented(request_body(StudyRequest, EXAMPLE)))
async def submit_study(caller: Writer, wait: Wait = None, idempotency_key: IdempotencyKey = None) -> Response:
    """Check the model, the variants and the outputs, and queue the study."""
    read = partial(read_study, origin=caller.origin(idempotency_key), settings=caller.service.settings)
    new = with_warnings(*await _FORM.receive(caller, read, lambda size: _PLANNING_OVER_READING * size))
    return await lifecycle.submit(caller, STUDIES, new, wait, router.prefix)


@router.get("/{study_id}", response_model=Study, responses=documented_errors(404))
async def get_study(caller: Reader, study_id: str, wait: Wait = None) -> Response:
    """Return the study's status, progress and summary so far. With `wait`, answer as soon as the study ends."""
    return await lifecycle.poll(caller, STUDIES, study_id, wait)


lifecycle.add_list_route(router, STUDIES, "list_studies", StudyPage, "List studies, newest first.")


def _add_results_route(extension: str, media_type: str) -> None:
    @router.get(
        f"/{{study_id}}/results.{extension}",
        name=f"get_results_{extension}",
        response_class=Response,
        responses={200: {"content": {media_type: {}}}} | documented_errors(404, 409),
    )
    async def get_results(caller: Reader, study_id: str, partial: Partial = False) -> Response:
        """Return a row for each variant, in order. The header `Results-Complete` is `false` if rows may be missing."""
        return await results_response(caller.service, await caller.find(STUDIES, study_id), extension, partial)


for _extension, _writer in WRITERS.items():
    _add_results_route(_extension, _writer.media_type)


@router.get(
    "/{study_id}/variants/{variant}/model",
    responses={200: {"content": {"application/json": {"schema": reference("Model")}}}} | documented_errors(404, 413),
)
async def get_variant_model(caller: Reader, study_id: str, variant: Variant) -> Response:
    """Return the study's model with one variant's values as its parameters."""
    inputs, span = await _inputs_for(caller, study_id, variant)
    return json_response(
        await caller.service.process_pool.run(_size_of(inputs), variant_model_json, inputs, span, variant)
    )


@router.post(
    "/{study_id}/variants/{variant}/job",
    **submitted(Job, "job"),
    openapi_extra=request_body(Submission, {"metadata": {"project": "canopy"}}, required=False),
)
async def submit_variant(
    caller: Writer, study_id: str, variant: Variant, wait: Wait = None, idempotency_key: IdempotencyKey = None
) -> Response:
    """Queue one variant as an ordinary job, for its full result."""
    inputs, span = await _inputs_for(caller, study_id, variant)
    read = partial(read_variant_job, inputs, span, variant, caller.origin(idempotency_key), caller.service.settings)
    new = await caller.read_body(read, extra_size=_size_of(inputs))
    return await lifecycle.submit(caller, JOBS, new, wait, "/v1/jobs")


@router.post("/{study_id}/cancel", response_model=Study, responses=documented_errors(404, 409))
async def cancel_study(caller: Writer, study_id: str) -> Response:
    """Cancel a queued or running study, and keep the variants that are done. Cancelling twice is harmless."""
    return await lifecycle.cancel(caller, STUDIES, study_id)


@router.delete("/{study_id}", status_code=204, responses=documented_errors(404, 409))
async def delete_study(caller: Writer, study_id: str) -> Response:
    """Delete a study that has ended, with its results."""
    return await lifecycle.delete(caller, STUDIES, study_id)


async def _inputs_for(caller: Caller, study_id: str, variant: int) -> tuple[Inputs, Span]:
    study = await caller.find(STUDIES, study_id)
    definition = await load_definition(caller.service, study)
    size, total = definition["chunk_size"], definition["variation"]["count"]
    if variant >= total:
        raise NotFoundError(f"The study's variants are numbered from 0 to {total - 1}.")
    span = Span(variant - variant % size, size, total)
    if inputs := await caller.service.read(chunks.load_inputs, study.id, span.start):
        return inputs, span
    raise NotFoundError("The study has just been deleted.")


def _size_of(inputs: Inputs) -> int:
    return documents.approximate_size(inputs.definition) + documents.approximate_size(inputs.model)
