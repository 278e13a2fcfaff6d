"""Errors as HTTP responses, in the format of RFC 9457 (problem details)."""

import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from kingpost_schemas.errors import KingpostError, MalformedDocumentError
from kingpost_schemas.http_errors import InvalidRequestError, RefusalError, UnavailableError
from kingpost_store.database import cause_of
from kingpost_store.records import to_json

MEDIA_TYPE = "application/problem+json"
HANDLED = (KingpostError, RequestValidationError, HTTPException, ClientDisconnect, Exception)
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "1"}, 503: {"Retry-After": "2"}}
_MEANINGS = {
    400: "The body is not JSON, or not valid gzip.",
    401: "The API key is missing, unknown or revoked.",
    403: "The key lacks the scope, or a service without keys was called from elsewhere.",
    404: "There is no such thing, or it is another tenant's.",
    409: "The work is not in a state that allows this.",
    413: "The body is past a limit, which `limit` names.",
    415: "The body's `Content-Encoding` is not gzip.",
    422: "The request or its model has faults, all listed in `errors`, or is past a limit.",
    429: "The tenant is past its request rate or its share of the queue. Wait for `Retry-After`.",
    503: "A part of the service is down. Wait for `Retry-After`.",
}
logger = logging.getLogger(__name__)
_PARAMETER_FORMATS = {
    "cursor": "the previous page's next_cursor",
    "subject": "the id of a job or a study",
    "pointer": "a JSON Pointer, such as /cases/dead/reactions/A",
    "student": "a student's id, of one line",
    "Idempotency-Key": "1 to 255 printable ASCII characters",
}


def documented_errors(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """Return the OpenAPI `responses` for these statuses. `openapi.py` adds their schema, once for all routes."""
    return {status: {"description": _MEANINGS[status]} for status in statuses}


def error_response(status: int, failure: Mapping[str, Any], headers: Mapping[str, str] | None = None) -> Response:
    """Return a problem details response. `failure` holds its `code` and `detail`, and any `errors`."""
    document = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "errors": [], **failure}
    return Response(to_json(document), status, {**_HEADERS.get(status, {}), **(headers or {})}, MEDIA_TYPE)


async def handle(request: Request, error: Exception) -> Response:
    """Answer one of the `HANDLED` errors with problem details."""
    if isinstance(error, RequestValidationError):
        error = InvalidRequestError(" ".join(map(_describe_parameter_fault, error.errors())))
    if isinstance(error, ClientDisconnect):
        error = MalformedDocumentError("The connection closed before the body was complete.")
    if isinstance(error, UnavailableError) and error.__cause__:
        logger.warning("answered 503", extra={"cause": cause_of(error)})
    if isinstance(error, RefusalError):
        return error_response(error.status, error.to_dict())
    if isinstance(error, KingpostError):
        return error_response(400 if isinstance(error, MalformedDocumentError) else 422, error.to_dict())
    if isinstance(error, HTTPException):
        return _routing_error(request, error)
    return error_response(500, {"code": "internal_error", "detail": "Kingpost itself failed; its log has the details."})


def _describe_parameter_fault(fault: Mapping[str, Any]) -> str:
    place, name, *_ = fault["loc"]
    form = _PARAMETER_FORMATS.get(name) if fault["type"] == "string_pattern_mismatch" else None
    return f"The {place} parameter '{name}'" + (f" should be {form}." if form else f": {fault['msg']}.")


def _routing_error(request: Request, error: HTTPException) -> Response:
    status, headers = HTTPStatus(error.status_code), dict(error.headers or {})
    if status is HTTPStatus.METHOD_NOT_ALLOWED:
        # Starlette names only the first of the routes that share a path.
        path = getattr(request.scope.get("route"), "path", "")
        if methods := request.app.openapi()["paths"].get(path):
            headers["Allow"] = ", ".join(sorted(methods)).upper()
    detail = f"{status.phrase}. The routes are listed at /docs."
    return error_response(status, {"code": status.name.lower(), "detail": detail}, headers)
