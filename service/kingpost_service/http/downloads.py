"""Responses that are files rather than JSON."""

from collections.abc import Mapping
from typing import Any

from fastapi import Response

from kingpost_engine.formats.registry import writable_formats
from kingpost_service.http.errors import documented_errors

SVG, HTML, CSV = "image/svg+xml", "text/html", "text/csv"
XLSX = writable_formats()["workbook"].media_type
# These hold users' text. It is escaped; and if it ever were not, it still could run and load nothing.
_NO_SCRIPTS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; sandbox allow-modals",
    "X-Content-Type-Options": "nosniff",
}


def file_response(
    data: bytes, media_type: str, save_as: str | None = None, headers: Mapping[str, str] | None = None
) -> Response:
    """Return a file that a browser may show but not run. `save_as` goes in a header, so it must not be users' text."""
    saving = {"Content-Disposition": f'attachment; filename="{save_as}"'} if save_as else {}
    return Response(data, 200, {**_NO_SCRIPTS, **saving, **(headers or {})}, media_type)


def documented_file(*media_types: str) -> dict[int | str, dict[str, Any]]:
    """Return the OpenAPI `responses` of a route that sends a file of one of these types."""
    return {200: {"content": {media_type: {} for media_type in media_types}}}


def text_route(media_type: str, *error_statuses: int) -> dict[str, Any]:
    """Return the decorator arguments of a route that sends text of this type."""
    responses = {200: {"content": {media_type: {"schema": {"type": "string"}}}}, **documented_errors(*error_statuses)}
    return {"response_class": Response, "responses": responses}
