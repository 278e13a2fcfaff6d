"""The verification cases, and how an answer is held against one.

A case has a `model` and either `error` or `expect` (JSON Pointer to value). With `tolerance`, each value must hold
to that fraction of itself; without, to 1e-7 of the largest value of its kind. `printed` holds the figures of the
worked solution that the case comes from.
"""

import json
from collections import defaultdict
from pathlib import Path

import pytest

from kingpost_schemas.errors import keys_of

FOLDER = Path(__file__).parent
CASES = {f"{path.parent.name}/{path.stem}": json.loads(path.read_text()) for path in sorted(FOLDER.glob("*/*.json"))}


def look_up(tree, pointer):
    for key in keys_of(pointer):
        tree = tree[int(key)] if isinstance(tree, list) else tree[key]
    return tree


def assert_answer(case, answer):
    """`answer` is a result, or an error whose pointers may start at a request's body."""
    if "error" in case:
        _assert_error(case["error"], answer)
        return
    assert "cases" in answer, answer
    largest = defaultdict(float)
    for pointer, value in case["expect"].items():
        largest[_kind(pointer)] = max(largest[_kind(pointer)], abs(value))
    for pointer, value in case["expect"].items():
        scale = abs(value) if "tolerance" in case and value else largest[_kind(pointer)]
        allowed = case.get("tolerance", 1e-7) * scale + 1e-10
        assert look_up(answer, pointer) == pytest.approx(value, rel=0, abs=allowed), pointer


def _assert_error(expected, answer):
    assert answer.get("code") == expected["code"], answer
    if "nodes" in expected:
        assert sorted(answer["nodes"]) == sorted(expected["nodes"])
    named = {fault["pointer"].removeprefix("/model") for fault in answer["errors"]}
    assert named >= set(expected.get("pointers", []))


def _kind(pointer):
    """Displacements, rotations, forces and moments are each a kind."""
    last = keys_of(pointer)[-1]
    if last == "axial":
        return "f"
    return last[0] if len(last) == 2 and last[1] in "xyz" else "other"
