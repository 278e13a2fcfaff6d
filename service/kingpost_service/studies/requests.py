"""Turning the body of `POST /v1/studies` into work to queue. It does no I/O, so it can run in the process pool."""

import hashlib
import math
from functools import partial
from typing import Any

from kingpost_engine.studies.chunks import Chunk, variant_model
from kingpost_engine.studies.definition import all_columns
from kingpost_engine.studies.planning import Plan, plan_study
from kingpost_schemas.errors import InvalidModelError
from kingpost_schemas.http_errors import InvalidRequestError, LimitError
from kingpost_schemas.study import InvalidStudyError, StudyDefinition
from kingpost_service.http.bodies import Body
from kingpost_service.jobs import requests as job_requests
from kingpost_service.work import request_fields
from kingpost_store import chunks, documents
from kingpost_store.chunks import Inputs, Span
from kingpost_store.records import Lane, Origin
from kingpost_store.settings import Settings
from kingpost_store.transitions import NewWork

_OWN_KEYS = list(StudyDefinition.model_fields)
# What any batch costs, however small its model, in terms of unknowns.
_OVERHEAD_OF_A_BATCH = 100


def read_study(body: Body, origin: Origin, settings: Settings, variants: bytes | None = None) -> NewWork:
    """Parse, check and plan a study, and return the work to queue. `variants` is an uploaded table of them.

    An error lists every fault of the request.
    """
    request, text_faults = request_fields.parse(body.read(), settings)
    job_requests.require_model(request)
    common = request_fields.read_common_fields(request, _OWN_KEYS, origin, settings)
    asked = {key: value for key, value in request.items() if key in _OWN_KEYS}

    job_requests.require_counts(asked["model"], settings)
    try:
        plan = plan_study(asked, text_faults, variants, partial(job_requests.require_result_size, settings=settings))
    except (InvalidModelError, InvalidStudyError) as error:
        raise type(error).from_faults([*error.errors, *common.faults]) from None
    if common.faults:
        raise InvalidRequestError.from_faults(common.faults)
    _require_within_limits(plan, settings)

    details = {
        "title": job_requests.title_of(asked["model"]),
        "variants": plan.variants,
        "columns": all_columns(plan.definition),
        "progress": {"done": 0, "total": plan.variants},
        "warnings": plan.warnings,
        "summary": None,
    }
    content = b""
    if origin.idempotency_key:
        content = request_fields.compact(asked) + hashlib.sha256(variants or b"").digest()
    study = request_fields.new_work("study", _lane_for(plan), origin, common, details, content)
    return NewWork(study, _documents(plan), chunks.first_chunks(study, plan.chunk_size, plan.variants))


def _model_of_variant(inputs: Inputs, span: Span, variant: int) -> dict[str, Any]:
    definition, listed = inputs.unpack()
    return variant_model(definition, Chunk(span.start, span.stop, listed), variant)


def variant_model_json(inputs: Inputs, span: Span, variant: int) -> bytes:
    """Return the model of one variant as JSON. `inputs` and `span` are those of the chunk that holds it."""
    return request_fields.compact(_model_of_variant(inputs, span, variant))


def read_variant_job(
    inputs: Inputs, span: Span, variant: int, origin: Origin, settings: Settings, body: Body
) -> NewWork:
    """Return a job that solves one variant. The body may be empty, or be a job's request without its model."""
    request, text_faults = request_fields.parse(body.read() or b"{}", settings)
    if not isinstance(request, dict) or "model" in request:
        raise InvalidRequestError("The body may be left out, or be an object with 'webhook' and 'metadata'.")
    request["model"] = _model_of_variant(inputs, span, variant)
    return job_requests.prepare_job(request, text_faults, origin, settings)


def _require_within_limits(plan: Plan, settings: Settings) -> None:
    if plan.variants > settings.max_variants:
        detail = f"The study has {plan.variants:,} variants; the limit is {settings.max_variants:,}."
        raise LimitError(detail, settings.limit("max_variants"), "/vary")
    if plan.stored_bytes > settings.max_study_bytes:
        detail = (
            f"The study would take {plan.stored_bytes:,} bytes to store; the limit is {settings.max_study_bytes:,}. "
            "Ask for fewer variants or outputs."
        )
        raise LimitError(detail, settings.limit("max_study_bytes"), "/outputs")


def _lane_for(plan: Plan) -> Lane:
    """Choose the small lane only if the whole study takes no longer than a small job."""
    batches = math.ceil(plan.variants / plan.definition["batch_size"])
    cost = batches * (_OVERHEAD_OF_A_BATCH + plan.size.unknowns) * plan.size.effort
    return job_requests.lane_for(plan.size) if cost <= job_requests.SMALL["unknowns"] else "large"


def _documents(plan: Plan) -> dict[str, documents.Document]:
    """Return the documents to store. The model is kept apart, since it may be large and results do not need it."""
    stored = {
        "definition": documents.pack(request_fields.compact({**plan.definition, "model": {}})),
        "model": documents.pack(request_fields.compact(plan.definition["model"])),
    }
    if plan.listed is not None:
        for chunk in plan.chunks():
            stored[chunks.document_name(chunks.LISTED, chunk.start)] = documents.pack(chunk.listed, compress=False)
    return stored
