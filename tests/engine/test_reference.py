"""The engine against an independent solver, on random frames that mix every feature."""

import pytest

from kingpost_engine import solve
from tests.cases.checking import CASES, assert_answer
from tests.engine.comparing import assert_same
from tests.engine.random_frames import random_frame
from tests.engine.reference import Reference


@pytest.mark.parametrize("name", [name for name in CASES if name.startswith(("effects/mixed-2d", "effects/mixed-3d"))])
def test_the_reference_solves_the_mixed_cases(name):
    assert_answer(CASES[name], {"cases": Reference(CASES[name]["model"]).cases})


@pytest.mark.parametrize("seed", range(40))
def test_random_frame(seed):
    model = random_frame(seed)
    reference, cases = Reference(model), solve(model | {"output": {"stations": 4}})["cases"]
    for name, expected in reference.cases.items():
        assert_same(cases[name], expected)
        assert [list(u) for u in cases[name]["displacements"].values()] == [
            list(u) for u in expected["displacements"].values()
        ]

    found, wanted = {}, {}
    for name in [name for name, member in reference.members.items() if member.kind == "frame"]:
        diagram = cases["both"]["members"][name]["diagram"]
        past_jumps = {x: index for index, x in enumerate(diagram["x"])}
        found[name] = {key: [values[index] for index in past_jumps.values()] for key, values in diagram.items()}
        wanted[name] = {key: list(values) for key, values in reference.along("both", name, list(past_jumps)).items()}
    assert_same(found, wanted)
