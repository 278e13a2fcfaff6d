"""Requests that come as a form, with the model in a file of any format.

The form is made into the JSON request that it stands for, so what reads that request knows no difference.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import orjson

from kingpost_engine import formats
from kingpost_schemas.errors import Fault, InvalidModelError
from kingpost_schemas.http_errors import InvalidRequestError
from kingpost_schemas.result import ResultWarning
from kingpost_service.http import bodies, forms
from kingpost_service.http.access import Caller
from kingpost_service.http.bodies import Body
from kingpost_service.work import request_fields
from kingpost_store.settings import Settings
from kingpost_store.transitions import NewWork

T = TypeVar("T")
Warnings = Sequence[ResultWarning]

# Reading a workbook costs by what it expands to.
WORKBOOK_EXPANSION = 10
_MAX_WARNINGS = 100


@dataclass(frozen=True)
class Form:
    """The parts that a route takes: `model`, the rest of the JSON in the part named `request`, and `extra_files`."""

    request: str
    extra_files: Mapping[str, str] = field(default_factory=dict)
    """A description of each further file, by its part's name. The reader gets those sent as keyword arguments."""

    def documented(self, extra: dict[str, Any]) -> dict[str, Any]:
        """Add the form to a route's `openapi_extra`."""
        files = {"model": "A model file, in any format.", **self.extra_files}
        parts = {name: {"type": "string", "format": "binary", "description": about} for name, about in files.items()}
        parts[self.request] = {"type": "string", "description": "The JSON request, without what the files hold."}
        schema = {"type": "object", "properties": parts, "additionalProperties": False}
        extra["requestBody"]["content"][forms.FORM] = {"schema": schema}
        return extra

    async def receive(
        self, caller: Caller, read: Callable[..., T], cost: Callable[[int], int] | None = None
    ) -> tuple[T, Warnings]:
        """Receive a JSON body or a form. Return `read(body)` for the JSON, and the warnings of the model's file.

        `read` must be picklable. If it is slow however small the body, `cost` turns the body's size into a size for the
        process pool.
        """
        service, content_type = caller.service, caller.request.headers.get("content-type", "")
        async with bodies.receive(caller.request, service.settings) as body:
            size = cost(body.size) if cost else body.size
            if forms.is_form(content_type):
                size = max(size, body.size * WORKBOOK_EXPANSION)
                return await service.process_pool.run_in_process(
                    size, self._read, body, content_type, service.settings, read
                )
            run = service.process_pool.run_in_process if cost else service.process_pool.run
            return await run(size, read, body), ()

    def _read(self, body: Body, content_type: str, settings: Settings, read: Callable[..., T]) -> tuple[T, Warnings]:
        parts = forms.read_form(body.read(), content_type, [self.request, "model", *self.extra_files])
        text = parts[self.request].data if self.request in parts else b"{}"
        extra_files = {name: parts[name].data for name in self.extra_files if name in parts}
        if "model" not in parts:
            return read(Body(len(text), text), **extra_files), ()
        request, faults = request_fields.parse(text, settings)
        if not isinstance(request, dict) or "model" in request:
            detail = f"beside a part 'model', the part '{self.request}' should be a JSON object without a 'model'"
            faults.append(Fault(pointer="", detail=detail))
        if faults:
            raise InvalidRequestError.from_faults(faults)
        file = _read_file(parts["model"])
        text = request_fields.compact(request | {"model": file.document})
        with replace(file, places={f"/model{pointer}": place for pointer, place in file.places.items()}).locating():
            return read(Body(len(text), text), **extra_files), file.warnings


def with_warnings(new: NewWork, warnings: Warnings) -> NewWork:
    """Return the work with a file's warnings put before its own."""
    if not warnings:
        return new
    details = orjson.loads(new.work.details)
    details["warnings"] = [*shortened(warnings, _MAX_WARNINGS), *details.get("warnings", ())]
    return new._replace(work=new.work._replace(details=orjson.dumps(details).decode()))


def shortened(warnings: Warnings, limit: int) -> list[ResultWarning]:
    """Return the first `limit` warnings, and then one that counts the rest."""
    if len(warnings) <= limit:
        return list(warnings)
    detail = f"{len(warnings) - limit:,} more warnings are not listed; `kingpost convert` prints them all"
    return [*warnings[:limit], ResultWarning(code="more", detail=detail, pointer="")]


def _read_file(part: forms.Part) -> formats.ModelFile:
    try:
        file = formats.read_model(part.data, part.file_name)
        if file.faults:  # the JSON would no longer show them
            file.check()
    except InvalidModelError as error:
        raise InvalidModelError(error.detail, error.to_dict(prefix="/model")["errors"]) from None
    return file
