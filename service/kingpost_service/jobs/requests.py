"""From the body of `POST /v1/jobs` to work that is fit to queue. Pure, so that it can run in a helper process."""

from collections.abc import Sequence
from typing import Any

import kingpost_engine
from kingpost_engine import ModelSize
from kingpost_schemas.errors import Fault, InvalidModelError
from kingpost_schemas.http_errors import InvalidRequestError, LimitError
from kingpost_schemas.jobs import JobSize
from kingpost_service.http.bodies import Body
from kingpost_service.work import envelopes
from kingpost_service.work.envelopes import Origin
from kingpost_store import documents
from kingpost_store.records import Lane
from kingpost_store.settings import Settings
from kingpost_store.transitions import NewWork

_TITLE_LENGTH = 200
# A small job holds a solver for a fraction of a second.
SMALL = {"unknowns": 3_000, "members": 3_000, "loads": 10_000, "result_values": 100_000}


def read_job(body: Body, origin: Origin, settings: Settings) -> NewWork:
    return prepare_job(*envelopes.parse(body.read(), settings), origin, settings)


def prepare_job(request: Any, text_faults: Sequence[Fault], origin: Origin, settings: Settings) -> NewWork:
    """Raises with every fault of the request and of its model at once."""
    require_model(request)
    model = request["model"]
    envelope = envelopes.read_envelope(request, ["model"], origin, settings)
    other_faults = [fault for fault in text_faults if not fault["pointer"].startswith("/model/")] + envelope.faults
    size = check_model(model, text_faults, other_faults, settings)
    if other_faults:
        raise InvalidRequestError.from_faults(other_faults)
    details = {
        "title": title_of(model),
        "size": JobSize(nodes=size.nodes, members=size.members, cases=size.cases, unknowns=size.unknowns),
    }
    content = envelopes.compact(model)
    job = envelopes.new_work("job", lane_for(size), origin, envelope, details, content)
    return NewWork(job, {"model": documents.pack(content)})


def check_model(
    model: Any, text_faults: Sequence[Fault], other_faults: Sequence[Fault], settings: Settings
) -> ModelSize:
    """Checks the model at `/model` and its limits. If it is invalid, `other_faults` are reported with its own."""
    require_counts(model, settings)
    inside = [
        Fault(pointer=fault["pointer"].removeprefix("/model"), detail=fault["detail"])
        for fault in text_faults
        if fault["pointer"].startswith("/model/")
    ]
    try:
        size = kingpost_engine.check(model, inside)
    except InvalidModelError as error:
        raise InvalidModelError.from_faults([*error.to_dict(prefix="/model")["errors"], *other_faults]) from None
    require_result_size(size, settings)
    return size


def require_model(request: Any) -> None:
    if not isinstance(request, dict) or "model" not in request:
        is_bare = isinstance(request, dict) and "nodes" in request
        hint = "this looks like a bare model, so wrap it" if is_bare else "send"
        detail = f"'model' is required; {hint} as {{\"model\": {{…}}}}"
        raise InvalidRequestError.from_faults([Fault(pointer="/model", detail=detail)])


def require_counts(model: Any, settings: Settings) -> None:
    """Counting comes before checking, since validating a huge model is slow."""
    if isinstance(model, dict):
        count = {part: len(value) for part, value in model.items() if isinstance(value, dict)}
        _require(count.get("nodes", 0), "max_nodes", "nodes", "/model/nodes", settings)
        _require(count.get("members", 0), "max_members", "members", "/model/members", settings)
        cases = count.get("load_cases", 0) + count.get("combinations", 0)
        _require(cases, "max_cases", "load cases and combinations", "/model/load_cases", settings)


def require_result_size(size: ModelSize, settings: Settings) -> None:
    values = "values in its result (fewer cases or stations would mean fewer)"
    _require(size.result_values, "max_result_values", values, "/model", settings)


def title_of(model: dict[str, Any]) -> str | None:
    title: str | None = model.get("title")
    return title and title[:_TITLE_LENGTH]


def lane_for(size: ModelSize) -> Lane:
    """An analysis that costs several linear solutions counts as a model that many times the size."""
    solving = {measure: getattr(size, measure) * size.effort for measure in ("unknowns", "members", "loads")}
    measures = solving | {"result_values": size.result_values}
    return "small" if all(measures[name] <= most for name, most in SMALL.items()) else "large"


def _require(count: int, name: str, things: str, pointer: str, settings: Settings) -> None:
    if count > (limit := settings.limit(name))["value"]:
        raise LimitError(f"The model has {count:,} {things}; the limit is {limit['value']:,}.", limit, pointer)
