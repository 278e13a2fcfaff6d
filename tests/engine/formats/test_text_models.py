import pytest

from kingpost_engine.formats import read_model
from kingpost_engine.formats.yaml_text import read_yaml
from kingpost_schemas.errors import InvalidModelError, MalformedDocumentError

YAML = """\
# A bar
title: 2024
materials: {steel: &steel {E: 2e8}, same: {<<: *steel, nu: .3}}
sections: {1.10: {A: 1E-2}}
nodes: {N: [0], on: [2], 01: [4]}
members:
  1: &bar {nodes: [N, on], kind: truss, material: steel, section: 1.10}
  2:
    nodes: [on, 01]
    <<: *bar
supports: {N: fixed}
load_cases:
  no:
    - {kind: nodal, node: 01, fx: 1e3}
output: {extremes: yes, stations: 3}
"""
JSON = '{\n"title": "Träger",\n"nodes": {"a": [0]}\n}'
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_text_as_people_save_it(encoding):
    for text, format in ((YAML, "yaml"), (JSON, "json")):
        file = read_model(text.replace("\n", "\r\n").encode(encoding))
        assert (file.format, file.document) == (format, read_model(text.encode()).document)


def test_yaml_keeps_names_and_reads_numbers():
    file = read_model(YAML.encode())
    assert file.document["title"] == "2024"
    assert list(file.document["nodes"]) == ["N", "on", "01"]
    assert file.document["materials"] == {"steel": {"E": 2e8}, "same": {"E": 2e8, "nu": 0.3}}
    assert file.solve()["cases"]["no"]["displacements"]["01"]["ux"] == pytest.approx(1e3 * 4 / (2e8 * 1e-2))


def test_any_yaml_document():
    text = b"vary: {grid: {a: [1, 2e3, 01, on, true, ~, '5', !!str 6, 1_000, 12:30]}}"
    assert read_yaml(text) == (
        {"vary": {"grid": {"a": [1, 2e3, "01", "on", True, None, "5", "6", "1_000", "12:30"]}}},
        [],
    )


def test_yaml_in_braces_needs_its_name():
    assert read_model(b"{nodes: {a: [0]}}", "Beam.YML").document == {"nodes": {"a": [0]}}
    with pytest.raises(MalformedDocumentError, match=r"Not valid JSON.*line 1, column 2"):
        read_model(b"{nodes: {a: [0]}}")


def test_faults_in_yaml_give_their_lines():
    text = YAML.replace("on: [2]", "on: [2], on: [2]").replace("node: 01", "node: 1").replace("1E-2", ".inf")
    with pytest.raises(InvalidModelError) as raised:
        read_model(text.encode()).check()
    lines = {fault["pointer"]: fault["detail"].partition(":")[0] for fault in raised.value.errors}
    assert lines == {"/sections/1.10/A": "Line 4", "/nodes/on": "Line 5", "/load_cases/no/0/node": "Line 14"}


def laughs():
    return "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}, *a{i}]\n" for i in range(40))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("nodes:\n  a: [0, 1\n  b: [2]\n", "line 3, column 4"),
        ("nodes:\n\ta: [0]\n", "line 2, column 1.*not tabs"),
        (laughs(), "Aliases expand past the limit"),
        ("a: &a [*a]", "no finished anchor"),
        ("a: " + "[" * 100, "nested more than 64 deep"),
        ("a: !!python/object:os.getcwd []", "tag"),
        ("a: 1\n---\nb: 2\n", "second document"),
        ("? [a]\n: 1\n", "A key is a list"),
        ("a: {<<: 1}", "merge only mappings"),
        ("x,y\n1,2\n", "not a model"),
        ("", "empty"),
    ],
    ids=range(11),
)
def test_unreadable_text_names_the_cause(text, cause):
    with pytest.raises(MalformedDocumentError, match=cause):
        read_model(text.encode())
