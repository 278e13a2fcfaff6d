"""The OpenAPI document, completed with what FastAPI cannot see: the bodies that routes read for themselves."""

from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel

from kingpost_service.problems import MEDIA_TYPE, documented

_REFERENCE = "#/components/schemas/{model}"
_BODY_SCHEMAS = "x-body-schemas"


def reference(schema: type | str) -> dict[str, str]:
    return {"$ref": _REFERENCE.format(model=schema if isinstance(schema, str) else schema.__name__)}


def request_body(schema: type[BaseModel], example: object, required: bool = True) -> dict[str, Any]:
    """A route's `openapi_extra` for a JSON body. Declared to FastAPI, the body would be parsed on the event loop."""
    content = {"application/json": {"schema": reference(schema), "example": example}}
    own = schema.model_json_schema(ref_template=_REFERENCE)
    return {
        "requestBody": {"required": required, "content": content},
        _BODY_SCHEMAS: own.pop("$defs", {}) | {schema.__name__: own},
    }


def submitted(answer: type, noun: str) -> dict[str, Any]:
    """The arguments of a route that ends in `lifecycle.submit`."""
    location = {"Location": {"description": f"The {noun}'s address.", "schema": {"type": "string"}}}
    ended = {"model": answer, "description": f"With `wait`: the {noun} has ended.", "headers": location}
    return {
        "status_code": 202,
        "response_model": answer,
        "response_description": f"The {noun} is stored, and will reach a final state.",
        "responses": {200: ended, 202: {"headers": location}, **documented(400, 404, 413, 415)},
    }


class DocumentedApp(FastAPI):
    def openapi(self) -> dict[str, Any]:
        if not self.openapi_schema:
            _complete(super().openapi())
        return super().openapi()


def _complete(document: dict[str, Any]) -> None:
    schemas = document["components"]["schemas"]
    for operation in (operation for path in document["paths"].values() for operation in path.values()):
        for name, schema in operation.pop(_BODY_SCHEMAS, {}).items():
            if schemas.get(name, schema).get("properties", {}).keys() != schema.get("properties", {}).keys():
                raise TypeError(f"two different documents are called {name}")
            schemas[name] = schema
        for status, response in operation["responses"].items():
            if int(status) >= 400:
                response["content"] = {MEDIA_TYPE: {"schema": reference("Problem")}}
    for event in document["webhooks"].values():
        del event["post"]["responses"]["422"]
    del schemas["HTTPValidationError"], schemas["ValidationError"]
