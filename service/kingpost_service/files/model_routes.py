"""`/v1/models`: a model's file in another format. Nothing is stored."""

import json
from typing import Annotated

from fastapi import Query, Response

from kingpost_engine.formats import Format, Written, registry
from kingpost_schemas.result import ResultWarning
from kingpost_service.http import bodies
from kingpost_service.http.access import Reader, Writer
from kingpost_service.http.bodies import Body
from kingpost_service.http.downloads import XLSX, documented_file, file_response
from kingpost_service.http.errors import documented_errors
from kingpost_service.http.openapi import feature_router
from kingpost_service.http.parameters import Absent
from kingpost_service.work import uploads

router = feature_router("/v1/models", "Model files", default_response_class=Response)

WARNINGS_HEADER = "Kingpost-Warnings"
# Proxies commonly allow 4 KiB for all of a response's headers.
_HEADER_BYTES = 3000
_FORMATS = registry.writable_formats()
_ANY_FILE = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}


@router.post(
    "/convert",
    responses=documented_file(*(each.media_type for each in _FORMATS.values())) | documented_errors(400, 413, 415),
    openapi_extra={"requestBody": {"required": True, "content": _ANY_FILE}},
)
async def convert_model(
    caller: Writer,
    to: Format = "json",
    name: Annotated[str | Absent, Query(description="The file's name, which tells YAML in braces from JSON.")] = None,
) -> Response:
    """Convert a model file in any format. `Kingpost-Warnings` lists, as JSON, what was left out or assumed."""
    service = caller.service
    async with bodies.receive(caller.request, service.settings) as body:
        size = body.size * uploads.WORKBOOK_EXPANSION
        written = await service.process_pool.run_in_process(size, _convert, body, name, to)
    headers = {WARNINGS_HEADER: _as_header(written.warnings)}
    return file_response(written.data, _FORMATS[to].media_type, f"model{_FORMATS[to].extensions[0]}", headers)


@router.get("/template.xlsx", responses=documented_file(XLSX))
async def get_template(caller: Reader) -> Response:
    """Return a workbook to start a model from."""
    template = await caller.service.process_pool.run_in_process(0, registry.workbook_template)
    return file_response(template, XLSX, "template.xlsx")


def _convert(body: Body, name: str | None, to: Format) -> Written:
    return registry.convert(registry.read_model(body.read(), name), to)


def _as_header(warnings: list[ResultWarning]) -> str:
    """Return as many of the warnings as fit in a header, as ASCII JSON."""
    texts = (json.dumps(uploads.shortened(warnings, limit)) for limit in range(min(len(warnings), 50), -1, -1))
    return next(text for text in texts if len(text) <= _HEADER_BYTES).replace("\x7f", "\\u007f")
