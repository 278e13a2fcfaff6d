"""The OpenAPI document, completed with what FastAPI cannot see: the bodies that routes read for themselves."""

from pkgutil import resolve_name
from typing import Any

from fastapi import APIRouter, FastAPI
from pydantic import BaseModel, TypeAdapter

from kingpost_schemas.http_errors import Problem
from kingpost_service.http.errors import MEDIA_TYPE, documented_errors

_REFERENCE = "#/components/schemas/{model}"
_BODY_TYPE = "x-body-type"

CANTILEVER: dict[str, Any] = {
    "title": "Cantilever",
    "materials": {"steel": {"E": 200e6}},
    "sections": {"beam": {"A": 0.01, "Iz": 1e-4}},
    "nodes": {"A": [0, 0], "B": [3, 0]},
    "members": {"AB": {"nodes": ["A", "B"], "material": "steel", "section": "beam"}},
    "supports": {"A": "fixed"},
    "load_cases": {"tip": [{"kind": "nodal", "node": "B", "fy": -10}]},
}
"""The model that the examples of requests start from."""


def feature_router(prefix: str, tag: str, *error_statuses: int, **options: Any) -> APIRouter:
    """Return a router that documents the errors of any route that needs a key, and these further ones."""
    statuses = sorted([401, 403, 422, 429, 503, *error_statuses])
    return APIRouter(prefix=prefix, tags=[tag], responses=documented_errors(*statuses), **options)


def reference(schema: type | str) -> dict[str, str]:
    """Return a `$ref` to a component of the document, given as a class or by name."""
    return {"$ref": _REFERENCE.format(model=schema if isinstance(schema, str) else schema.__name__)}


def request_body(schema: type[BaseModel], example: object, required: bool = True) -> dict[str, Any]:
    """Return a route's `openapi_extra` for a JSON body.

    The body is not declared as a parameter, because FastAPI would then parse it on the event loop.
    """
    content = {"application/json": {"schema": reference(schema), "example": example}}
    return {
        "requestBody": {"required": required, "content": content},
        _BODY_TYPE: f"{schema.__module__}:{schema.__name__}",
    }


def submitted(response_model: type, noun: str) -> dict[str, Any]:
    """Return the decorator arguments of a route that ends in `lifecycle.submit`."""
    location = {"Location": {"description": f"The {noun}'s address.", "schema": {"type": "string"}}}
    content = {"application/json": {"schema": reference(response_model)}}
    ended = {"content": content, "description": f"With `wait`: the {noun} has ended.", "headers": location}
    return {
        "status_code": 202,
        "response_model": response_model,
        "response_description": f"The {noun} is stored, and will reach a final state.",
        "responses": {200: ended, 202: {"headers": location}, **documented_errors(400, 404, 413, 415)},
    }


class DocumentedApp(FastAPI):
    """A FastAPI application whose OpenAPI document includes request bodies and error responses."""

    def openapi(self) -> dict[str, Any]:
        """Return the OpenAPI document, which is built on first use."""
        if not self.openapi_schema:
            _complete(super().openapi())
        return super().openapi()


def _complete(document: dict[str, Any]) -> None:
    schemas = document["components"]["schemas"]
    operations = [operation for path in document["paths"].values() for operation in path.values()]
    bodies = dict.fromkeys(resolve_name(each.pop(_BODY_TYPE)) for each in operations if _BODY_TYPE in each)
    for unseen in (Problem, *bodies):
        own = TypeAdapter(unseen).json_schema(ref_template=_REFERENCE)
        for name, schema in (own.pop("$defs", {}) | {unseen.__name__: own}).items():
            if schemas.get(name, schema).get("properties", {}).keys() != schema.get("properties", {}).keys():
                raise TypeError(f"two different documents are called {name}")
            schemas[name] = schema
    for operation in operations:
        for status, response in operation["responses"].items():
            if int(status) >= 400:
                response["content"] = {MEDIA_TYPE: {"schema": reference(Problem)}}
    for event in document["webhooks"].values():
        del event["post"]["responses"]["422"]
    del schemas["HTTPValidationError"], schemas["ValidationError"]
