"""Whatever is done to a model, the answer is a sound result or one of our own errors."""

import json
import random
from copy import deepcopy

import pytest
from pydantic import TypeAdapter

from kingpost_engine import check, solve
from kingpost_schemas.errors import InvalidModelError, KingpostError
from kingpost_schemas.result import Result
from tests.engine.random_frames import random_frame

pytestmark = pytest.mark.slow

RESULT = TypeAdapter(Result)
NUMBERS = [
    0,
    -1,
    1,
    1e-9,
    1e9,
    1e-160,
    1e160,
    5e-324,
    1.7e308,
    float("nan"),
    float("inf"),
    10**400,
    "=p",
    "=1/0",
    "2 m",
]
WORDS = [
    "",
    "n0",
    "m0",
    "s0",
    "one",
    "both",
    "ux",
    "rz",
    "rx",
    "z",
    "truss",
    "spring",
    "fixed",
    "roller",
    "pipe",
    "a/~b",
]
SHAPES = [None, True, [], {}, [0], [0, 0], [0, 0, 0], [[1]], ["rz"], {"start": ["rz"]}, {"start": {"ux": 5}}, {"ux": 1}]
KEYS = [
    "kind",
    "k",
    "dof",
    "releases",
    "end_springs",
    "offsets",
    "section_end",
    "axially_rigid",
    "y_axis",
    "roll",
    "up",
]
KEYS += [
    "angle",
    "axes",
    "fix",
    "springs",
    "shear",
    "shape",
    "Asy",
    "Sz",
    "from",
    "to",
    "mz",
    "fz",
    "uy",
    "units",
    "nu",
    1,
]


def places(tree):
    for key in list(tree) if isinstance(tree, dict) else range(len(tree)):
        yield tree, key
        if isinstance(tree[key], dict | list):
            yield from places(tree[key])


def mutated(model, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        everywhere = list(places(model))
        parent, key = rng.choice(everywhere)
        anything, move = deepcopy(rng.choice(rng.choice([NUMBERS, WORDS, SHAPES]))), rng.random()
        if move < 0.2:
            del parent[key]
        elif move < 0.3 and isinstance(parent, dict):
            parent[rng.choice(KEYS)] = anything
        elif move < 0.5:
            parent[key] = deepcopy(rng.choice([other[k] for other, k in everywhere if k == key or other is parent]))
        elif move < 0.8 and isinstance(parent[key], float | int | str):
            parent[key] = rng.choice(WORDS if isinstance(parent[key], str) else NUMBERS)
        else:
            parent[key] = anything
    return model


def outcome(function, model):
    try:
        return function(model)
    except KingpostError as error:
        return error


def assert_sound_outcome(model):
    checked, answer = outcome(check, model), outcome(solve, model)
    assert isinstance(checked, InvalidModelError) == isinstance(answer, InvalidModelError)
    if isinstance(answer, KingpostError):
        text = json.dumps(answer.to_dict(), allow_nan=False)
        assert "unreadable" not in text
        assert answer.errors or not isinstance(answer, InvalidModelError)
    else:
        json.dumps(answer, allow_nan=False)
        assert RESULT.validate_python(answer, strict=True) == answer


def everything_asked(seed):
    output = {"stations": 3, "extremes": True, "summary": True, "envelopes": {"all": ["one", "both"]}}
    return random_frame(seed) | {"output": output, "parameters": {"p": 2.0}}


@pytest.mark.parametrize("seed", range(20))
def test_mutated_models(seed):
    rng = random.Random(seed)
    for _ in range(8):
        assert_sound_outcome(mutated(everything_asked(seed), rng))


@pytest.mark.parametrize("document", [None, 3, "model", [], {}, {"nodes": {}}, {"nodes": None}, {1: 2}])
def test_what_is_no_model_at_all(document):
    with pytest.raises(InvalidModelError):
        solve(document)
