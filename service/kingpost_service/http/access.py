"""The dependency that every route starts from. Its parameter's type says which scope the route needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Request
from fastapi.openapi.models import HTTPBearer
from fastapi.security.base import SecurityBase
from sqlalchemy import ColumnElement

from kingpost_schemas.http_errors import InvalidRequestError
from kingpost_service.runtime.resources import Resources, resources_of
from kingpost_store.tenancy import Owned, Page, Record


@dataclass(frozen=True)
class Caller:
    """An admitted request. `find` and `page` see only its tenant's rows."""

    request: Request
    service: Resources
    tenant: str
    keyless: bool
    student: str | None
    """Whose key it is, if it is a student's."""

    async def find(self, owned: Owned[Record], row_id: str) -> Record:
        return await self.service.read(owned.find, self.tenant, row_id)

    async def page(
        self, owned: Owned[Record], filters: Sequence[ColumnElement[bool]], cursor: str | None, limit: int
    ) -> Page[Record]:
        return await self.service.read(owned.page, self.tenant, filters, cursor, limit)


class Needs(SecurityBase):
    """Admits callers whose key has a scope."""

    def __init__(self, scope: str) -> None:
        self.scope = scope
        self.scheme_name = "ApiKey"
        self.model = HTTPBearer(description="From `kingpost keys create`. A service with no keys needs none.")

    async def __call__(self, request: Request) -> Caller:
        service = resources_of(request)
        identity = await service.gate.admit(request.method, request.headers, self.scope)
        if request.scope["query_string"]:
            _refuse_stray_parameters(request)
        _refuse_a_stray_body(request)
        return Caller(request, service, identity.tenant, identity.keyless, identity.student)


def _refuse_stray_parameters(request: Request) -> None:
    """FastAPI would ignore them, and a misspelt filter would then quietly match everything."""
    route: Any = request.scope["route"]
    known = [field.alias for field in route.dependant.query_params]
    for name in request.query_params:
        if name not in known:
            takes = f"it takes {', '.join(known)}" if known else "it takes none"
            raise InvalidRequestError(f"This route has no query parameter {name[:80]!r}; {takes}.")
        if len(request.query_params.getlist(name)) > 1:
            raise InvalidRequestError(f"The query parameter '{name}' is given more than once; keep one.")


def _refuse_a_stray_body(request: Request) -> None:
    """Options sent there would be ignored. Some clients always send `{}` or `null`, which is let by."""
    route: Any = request.scope["route"]
    length = request.headers.get("content-length", "0")
    if "requestBody" not in (route.openapi_extra or {}) and length.isdecimal() and int(length) > len("null"):
        raise InvalidRequestError("This route takes no body; give any options in the URL, as in ?name=value.")


Reader = Annotated[Caller, Depends(Needs("read"))]
Writer = Annotated[Caller, Depends(Needs("write"))]
WebhookAdmin = Annotated[Caller, Depends(Needs("webhooks"))]
Teacher = Annotated[Caller, Depends(Needs("teach"))]
Submitter = Annotated[Caller, Depends(Needs("submit"))]
Monitor = Annotated[Caller, Depends(Needs("metrics"))]
