"""JSON as people save it."""

import json

import pytest

from kingpost_engine import solve
from kingpost_engine.formats.json_text import read_json
from kingpost_schemas.errors import InvalidModelError, MalformedDocumentError
from tests.engine.small_models import cantilever, nodal


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings(encoding):
    assert read_json('{"title":\r\n"Träger"}'.encode(encoding)) == ({"title": "Träger"}, [])


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (b'{"a": 1,\n}', "line [12], column"),
        ('{\n"title": "Träger"}'.encode("latin-1"), "Line 2 is not UTF-8"),
        (b'"\\ud800"', "surrogate"),
        pytest.param(b"[" * 100_000, "nested too deeply", id="deep"),
        pytest.param(b"1" * 5000, "too many digits", id="long"),
    ],
)
def test_malformed(data, words):
    with pytest.raises(MalformedDocumentError, match=words):
        read_json(data)


@pytest.mark.parametrize("number", ["NaN", "-Infinity", "1e999"])
def test_faults_of_the_text_are_listed_once_with_those_of_the_model(number):
    text = json.dumps(cantilever(nodal(fy=123), nodal("z", fx=1))).replace("123", number)
    with pytest.raises(InvalidModelError) as raised:
        solve(*read_json(text.replace('"a": [0, 0]', '"a": [1, 1], "a": [0, 0]').encode()))
    pointers = sorted(fault["pointer"] for fault in raised.value.errors)
    assert pointers == ["/load_cases/load/0/fy", "/load_cases/load/1/node", "/nodes/a"]
