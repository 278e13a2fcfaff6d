"""Turning the body of `POST /v1/jobs` into work to queue. It does no I/O, so it can run in the process pool."""

from collections.abc import Sequence
from typing import Any

import kingpost_engine
from kingpost_engine import ModelSize
from kingpost_schemas.errors import Fault, InvalidModelError
from kingpost_schemas.http_errors import InvalidRequestError, LimitError
from kingpost_schemas.jobs import JobSize
from kingpost_service.http.bodies import Body
from kingpost_service.work import request_fields
from kingpost_store import documents
from kingpost_store.records import Lane, Origin
from kingpost_store.settings import Settings
from kingpost_store.transitions import NewWork

_TITLE_LENGTH = 200
# A small job holds a solver for a fraction of a second.
SMALL = {"unknowns": 3_000, "members": 3_000, "loads": 10_000, "result_values": 100_000}


def read_job(body: Body, origin: Origin, settings: Settings) -> NewWork:
    """Parse and check a job's request, and return the work to queue."""
    return prepare_job(*request_fields.parse(body.read(), settings), origin, settings)


def prepare_job(request: Any, text_faults: Sequence[Fault], origin: Origin, settings: Settings) -> NewWork:
    """Check a parsed request, and return the work to queue. An error lists every fault of the request and model."""
    require_model(request)
    model = request["model"]
    common = request_fields.read_common_fields(request, ["model"], origin, settings)
    model_faults, other_faults = [], []
    for fault in text_faults:
        if fault["pointer"].startswith("/model/"):
            model_faults.append(Fault(pointer=fault["pointer"].removeprefix("/model"), detail=fault["detail"]))
        else:
            other_faults.append(fault)
    other_faults += common.faults
    require_counts(model, settings)
    try:
        size = kingpost_engine.check(model, model_faults)
    except InvalidModelError as error:
        raise InvalidModelError.from_faults([*error.to_dict(prefix="/model")["errors"], *other_faults]) from None
    require_result_size(size, settings)
    if other_faults:
        raise InvalidRequestError.from_faults(other_faults)
    details = {
        "title": title_of(model),
        "size": JobSize(nodes=size.nodes, members=size.members, cases=size.cases, unknowns=size.unknowns),
    }
    content = request_fields.compact(model)
    job = request_fields.new_work("job", lane_for(size), origin, common, details, content)
    return NewWork(job, {"model": documents.pack(content)})


def require_model(request: Any) -> None:
    """Refuse a request that is not an object with a `model`."""
    if not isinstance(request, dict) or "model" not in request:
        is_bare = isinstance(request, dict) and "nodes" in request
        hint = "this looks like a bare model, so wrap it" if is_bare else "send"
        detail = f"'model' is required; {hint} as {{\"model\": {{…}}}}"
        raise InvalidRequestError.from_faults([Fault(pointer="/model", detail=detail)])


def require_counts(model: Any, settings: Settings) -> None:
    """Refuse a model with too many nodes, members or cases. Call it first, since validating a huge model is slow."""
    if isinstance(model, dict):
        count = {part: len(value) for part, value in model.items() if isinstance(value, dict)}
        _require(count.get("nodes", 0), "max_nodes", "nodes", "/model/nodes", settings)
        _require(count.get("members", 0), "max_members", "members", "/model/members", settings)
        cases = count.get("load_cases", 0) + count.get("combinations", 0)
        _require(cases, "max_cases", "load cases and combinations", "/model/load_cases", settings)


def require_result_size(size: ModelSize, settings: Settings) -> None:
    """Refuse a model whose result would hold too many values."""
    values = "values in its result (fewer cases or stations would mean fewer)"
    _require(size.result_values, "max_result_values", values, "/model", settings)


def title_of(model: dict[str, Any]) -> str | None:
    """Return the model's title, cut to the length that is stored."""
    title: str | None = model.get("title")
    return title and title[:_TITLE_LENGTH]


def lane_for(size: ModelSize) -> Lane:
    """Choose a model's lane. An analysis that costs n linear solutions counts as a model n times the size."""
    solving = {measure: getattr(size, measure) * size.effort for measure in ("unknowns", "members", "loads")}
    measures = solving | {"result_values": size.result_values}
    return "small" if all(measures[name] <= limit for name, limit in SMALL.items()) else "large"


def _require(count: int, name: str, things: str, pointer: str, settings: Settings) -> None:
    limit = settings.limit(name)
    if count > limit["value"]:
        raise LimitError(f"The model has {count:,} {things}; the limit is {limit['value']:,}.", limit, pointer)
