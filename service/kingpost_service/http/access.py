"""The dependency that every route starts from. The type of a route's `caller` says which scope it needs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request
from fastapi.openapi.models import HTTPBearer
from fastapi.security.base import SecurityBase

from kingpost_schemas.http_errors import InvalidRequestError
from kingpost_service.http import bodies
from kingpost_service.http.bodies import Body
from kingpost_service.runtime.resources import Resources, resources_of
from kingpost_store.records import Origin
from kingpost_store.tenancy import Record, TenantRows

T = TypeVar("T")


@dataclass(frozen=True)
class Caller:
    """An authorised request, with its tenant and the resources of this process."""

    request: Request
    service: Resources
    tenant: str
    keyless: bool
    student: str | None
    """Whose key it is, if it is a student's."""

    async def find(self, rows: TenantRows[Record], row_id: str) -> Record:
        """Return the row with this id, or raise NotFoundError. Another tenant's row is not found."""
        return await self.service.read(rows.find, self.tenant, row_id)

    async def read_body(self, read: Callable[[Body], T], extra_size: int = 0) -> T:
        """Receive the body and return `read(body)`, which runs in the process pool if the body is large.

        `read` must be picklable. `extra_size` is the cost, in bytes of JSON, of what it does beyond reading the body.
        """
        async with bodies.receive(self.request, self.service.settings) as body:
            return await self.service.process_pool.run(body.size + extra_size, read, body)

    def origin(self, idempotency_key: str | None) -> Origin:
        """Return what new work records about who submitted it."""
        return Origin(self.tenant, self.keyless, idempotency_key)


class RequireScope(SecurityBase):
    """A dependency that lets in only the callers whose key has a scope."""

    def __init__(self, scope: str) -> None:
        self.scope = scope
        self.scheme_name = "ApiKey"
        self.model = HTTPBearer(description="From `kingpost keys create`. A service with no keys needs none.")

    async def __call__(self, request: Request) -> Caller:
        service = resources_of(request)
        identity = await service.authenticator.authorize(request.method, request.headers, self.scope)
        route = request.scope["route"]
        if request.scope["query_string"]:
            _refuse_stray_parameters(request, route)
        _refuse_a_stray_body(request, route)
        return Caller(request, service, identity.tenant, identity.keyless, identity.student)


def _refuse_stray_parameters(request: Request, route: Any) -> None:
    """Refuse unknown and repeated parameters. FastAPI ignores them, so a misspelt filter would match everything."""
    known = [field.alias for field in route.dependant.query_params]
    for name in request.query_params:
        if name not in known:
            takes = f"it takes {', '.join(known)}" if known else "it takes none"
            raise InvalidRequestError(f"This route has no query parameter {name[:80]!r}; {takes}.")
        if len(request.query_params.getlist(name)) > 1:
            raise InvalidRequestError(f"The query parameter '{name}' is given more than once; keep one.")


def _refuse_a_stray_body(request: Request, route: Any) -> None:
    """Refuse a body that the route would ignore. Some clients always send `{}` or `null`, so those are allowed."""
    length = request.headers.get("content-length", "0")
    if "requestBody" not in (route.openapi_extra or {}) and length.isdecimal() and int(length) > len("null"):
        raise InvalidRequestError("This route takes no body; give any options in the URL, as in ?name=value.")


Reader = Annotated[Caller, Depends(RequireScope("read"))]
Writer = Annotated[Caller, Depends(RequireScope("write"))]
WebhookAdmin = Annotated[Caller, Depends(RequireScope("webhooks"))]
Teacher = Annotated[Caller, Depends(RequireScope("teach"))]
Submitter = Annotated[Caller, Depends(RequireScope("submit"))]
Monitor = Annotated[Caller, Depends(RequireScope("metrics"))]
