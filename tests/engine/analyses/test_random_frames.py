"""Every feature, in each analysis: the answer does not depend on how a member is divided."""

import random
from math import pi, sqrt, tan

import pytest
from pydantic import TypeAdapter

from kingpost_engine import solve
from kingpost_schemas.result import Result
from tests.engine.comparing import answers, assert_same
from tests.engine.random_frames import random_frame
from tests.engine.reference_members import Member
from tests.engine.splitting import split_model
from tests.engine.studies.running import Study, cantilever

RESULT = TypeAdapter(Result)


def whole_and_split(seed):
    model, rng = random_frame(seed, 2 + seed % 2), random.Random(seed)
    name = rng.choice([name for name, member in model["members"].items() if member.get("kind", "frame") == "frame"])
    return model, split_model(model, name, rng.uniform(0.2, 0.8) * Member(model, name).L), name


def analysed(model, kind, **more):
    result = solve(model | {"analysis": {"kind": kind, **more}, "gravity": 9.81, "output": {"stations": 2}})
    assert RESULT.validate_python(result, strict=True) == result
    return result


@pytest.mark.parametrize("seed", range(10))
def test_buckling(seed):
    """To 1e-4, for a mode of pure shear gathers at the point of most compression and converges slowly."""
    models = [
        model | {"load_cases": {"one": model["load_cases"]["one"]}, "combinations": {}}
        for model in whole_and_split(seed)[:2]
    ]
    whole, split = (analysed(model, "buckling", modes=2)["cases"]["one"]["buckling"] for model in models)
    assert whole["factors"] == pytest.approx(split["factors"], rel=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_frequencies(seed):
    whole, split = (analysed(model, "modal", modes=6)["modal"] for model in whole_and_split(seed)[:2])
    assert whole["frequencies"] == pytest.approx(split["frequencies"], rel=1e-6)
    assert whole["participation"]["ux"] == pytest.approx(split["participation"]["ux"], abs=1e-5)


@pytest.mark.parametrize("seed", range(8))
def test_p_delta(seed):
    *models, name = whole_and_split(seed)
    whole, split = (analysed(model, "p_delta")["cases"]["both"] for model in models)
    for case in (whole, split):
        for member in case["members"].values():
            if "end" in member:
                assert member["diagram"]["Mz"][-1] == pytest.approx(member["end"]["mz"], abs=1e-6)
    expected = answers(whole)
    divided = expected["members"].pop(name)
    expected["members"] |= {"first": {"start": divided["start"]}, "second": {"end": divided["end"]}}
    assert_same(answers(split), expected, within=1e-6)


@pytest.mark.parametrize(
    ("analysis", "pointer", "expected"),
    [
        ({"kind": "buckling"}, "/cases/main/buckling/factors/0", lambda L: pi**2 * 2e4 / (4 * L**2) / 10),
        ({"kind": "p_delta"}, "/cases/main/reactions/a/mz", lambda L: tan(L * sqrt(10 / 2e4)) / sqrt(10 / 2e4)),
        (
            {"kind": "modal"},
            "/modal/frequencies/0",
            lambda L: 1.8751040687**2 / (2 * pi * L**2) * sqrt(2e4 * 9.80665 / 0.77),
        ),
    ],
)
def test_each_analysis_in_a_study(analysis, pointer, expected):
    loads = {"main": [{"kind": "nodal", "node": "b", "fx": "=-P", "fy": -1}]}
    study = Study(
        cantilever() | {"analysis": analysis, "load_cases": loads}, {"grid": {"L": [3, 0, 5]}}, {"it": pointer}
    )
    assert study.column("it") == pytest.approx([expected(3), None, expected(5)])
