"""The OpenAPI document may only grow from the released one, which is saved in released/openapi.json."""

import json
from contextlib import closing
from copy import deepcopy
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

from kingpost_service.app import create_app
from kingpost_service.runtime.resources import Resources
from kingpost_store.settings import Settings
from tests.compatibility.openapi_growth import losses

RELEASED = json.loads(Path(__file__).with_name("released").joinpath("openapi.json").read_bytes())


def test_the_document_keeps_all_that_was_released(tmp_path):
    settings = Settings(database_url=f"sqlite:///{tmp_path / 'unused.db'}", redis_url="redis://unused.invalid")
    with closing(Resources(settings, loopback=True)) as resources:  # it connects to nothing until it serves
        assert losses(RELEASED, create_app(resources).openapi()) == []


def json_of(component):
    return {"content": {"application/json": {"schema": {"$ref": f"#/components/schemas/{component}"}}}}


SMALL = {
    "paths": {
        "/beams": {
            "post": {
                "operationId": "add_beam",
                "tags": ["Beams"],
                "parameters": [{"in": "query", "name": "wait", "schema": {"type": "number", "maximum": 300}}],
                "requestBody": json_of("Beam"),
                "responses": {"200": json_of("Answer") | {"headers": {"Location": {}}}, "404": {}},
            }
        }
    },
    "webhooks": {"done": {"post": {"requestBody": json_of("Event"), "responses": {}}}},
    "components": {
        "schemas": {
            "Beam": {
                "type": "object",
                "required": ["span"],
                "properties": {
                    "span": {"anyOf": [{"type": "number"}, {"type": "string"}], "ge": 0},
                    "ends": {"type": "array", "items": {"type": "string", "enum": ["pinned", "fixed"]}},
                    "stations": {"type": "integer", "default": 11},
                    "load": {"$ref": "#/components/schemas/Load"},
                },
            },
            "Load": {"type": "object", "properties": {"kind": {"type": "string", "const": "point"}}},
            "Answer": {"type": "object", "required": ["sag"], "properties": {"sag": {"type": "number"}}},
            "Event": {"type": "object", "required": ["id"], "properties": {"id": {"type": "string"}}},
        }
    },
}
POST = ("paths", "/beams", "post")
WAIT = (*POST, "parameters", 0)
BEAM, LOAD, ANSWER, EVENT = (("components", "schemas", name) for name in ("Beam", "Load", "Answer", "Event"))
SPAN, ENDS = (*BEAM, "properties", "span"), (*BEAM, "properties", "ends")
GONE = object()


def changed(document, place, value):
    document = deepcopy(document)
    parent = reduce(getitem, place[:-1], document)
    if value is GONE:
        del parent[place[-1]]
    else:
        parent[place[-1]] = value
    return document


@pytest.mark.parametrize(
    ("place", "value", "loss"),
    [
        (POST[:2], GONE, "POST /beams: the operation is gone"),
        (POST, GONE, "POST /beams: the operation is gone"),
        (("webhooks", "done"), GONE, "POST done: the operation is gone"),
        ((*POST, "operationId"), "create_beam", "POST /beams: the operationId changed"),
        ((*POST, "tags"), ["Members"], "POST /beams: a tag is gone"),
        ((*POST, "security"), [{"ApiKey": []}], "POST /beams: the security changed"),
        (WAIT, GONE, "POST /beams: the parameter wait is gone"),
        ((*WAIT, "required"), True, "POST /beams: the parameter wait is newly required"),
        ((*WAIT, "schema", "maximum"), 60, "POST /beams wait: maximum is tighter"),
        ((*WAIT, "schema", "minimum"), 1, "POST /beams wait: minimum is tighter"),
        ((*WAIT, "schema", "type"), "integer", "POST /beams wait: the type changed"),
        ((*POST, "requestBody", "required"), True, "POST /beams: the body is newly required"),
        ((*POST, "requestBody"), GONE, "POST /beams body: the media type application/json is gone"),
        ((*POST, "requestBody"), json_of("Load"), "POST /beams body: the type changed"),
        ((*POST, "responses", "404"), GONE, "POST /beams: the response 404 is gone"),
        ((*POST, "responses", "200", "headers"), {}, "POST /beams 200: the header Location is gone"),
        (LOAD, GONE, "Load: the component is gone"),
        (ENDS, GONE, "Beam: the property ends is gone"),
        ((*BEAM, "required"), ["span", "ends"], "Beam: ends is newly required"),
        ((*LOAD, "required"), ["kind"], "Load: kind is newly required"),
        ((*BEAM, "additionalProperties"), False, "Beam: additionalProperties is tighter"),
        ((*BEAM, "properties", "stations", "default"), 21, "Beam/stations: the default changed"),
        ((*SPAN, "anyOf", 1), GONE, "Beam/span: the type changed"),
        ((*SPAN, "anyOf", 1, "pattern"), "m$", "Beam/span: pattern changed"),
        ((*SPAN, "ge"), 1, "Beam/span: minimum is tighter"),
        ((*ENDS, "maxItems"), 2, "Beam/ends: maxItems is tighter"),
        ((*ENDS, "items", "enum"), ["fixed"], "Beam/ends/*: an enum value is gone"),
        ((*LOAD, "properties", "kind", "const"), "nodal", "Load/kind: an enum value is gone"),
        ((*ANSWER, "required"), [], "Answer: sag is no longer required"),
        ((*EVENT, "required"), [], "Event: id is no longer required"),
        (
            (*ANSWER, "properties", "sag"),
            {"anyOf": [{"type": "number"}, {"type": "null"}]},
            "Answer/sag: the response may have a new type",
        ),
    ],
)
def test_each_loss_is_found(place, value, loss):
    assert set(losses(SMALL, changed(SMALL, place, value))) == {loss}


@pytest.mark.parametrize(
    ("place", "value"),
    [
        (("paths", "/columns"), SMALL["paths"]["/beams"]),
        ((*POST, "description"), "Add a beam."),
        ((*POST, "responses", "409"), {}),
        ((*WAIT, "schema", "maximum"), 600),
        ((*BEAM, "required"), []),
        ((*BEAM, "properties", "camber"), {"type": "number"}),
        (SPAN, {"anyOf": [{"type": "object"}, {"type": "string"}, {"type": "number", "minimum": 0}]}),
        ((*ENDS, "items", "enum"), ["pinned", "fixed", "free"]),
        ((*LOAD, "properties", "kind"), {"type": "string", "enum": ["point", "line"]}),
        ((*ANSWER, "properties", "moment"), {"type": "number"}),
        ((*ANSWER, "required"), ["sag", "moment"]),
    ],
)
def test_growth_is_allowed(place, value):
    assert losses(SMALL, changed(SMALL, place, value)) == []


def test_a_loss_deep_in_the_real_document_is_found():
    mutated = changed(RELEASED, ("components", "schemas", "Model", "properties", "supports"), GONE)
    assert losses(RELEASED, mutated) == ["Model: the property supports is gone"]
