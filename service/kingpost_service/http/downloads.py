"""Answers that are files rather than JSON."""

from collections.abc import Mapping
from typing import Any

from fastapi import Response

SVG, HTML, CSV = "image/svg+xml", "text/html", "text/csv"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
# These hold users' text. It is escaped; and if it ever were not, it still could run and load nothing.
_INERT = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; sandbox allow-modals",
    "X-Content-Type-Options": "nosniff",
}


def file_response(
    data: bytes, media_type: str, save_as: str | None = None, headers: Mapping[str, str] | None = None
) -> Response:
    """`save_as` must not be users' text."""
    saving = {"Content-Disposition": f'attachment; filename="{save_as}"'} if save_as else {}
    return Response(data, 200, {**_INERT, **saving, **(headers or {})}, media_type)


def documented_file(*media_types: str) -> dict[int | str, dict[str, Any]]:
    return {200: {"content": {media_type: {} for media_type in media_types}}}
