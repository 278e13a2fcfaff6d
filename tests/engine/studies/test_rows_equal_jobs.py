"""Each row of a study equals the same variant solved alone."""

import random

import pytest

from kingpost_engine import solve
from kingpost_schemas.errors import KingpostError, pointer_to
from tests.cases.checking import look_up
from tests.engine.random_frames import random_frame
from tests.engine.studies.running import Study

pytestmark = pytest.mark.slow

NAMES = ["p", "q", "r"]


def parameterised(model, rng):
    """Lets a parameter drive some of the numbers. How many differs from seed to seed, so that every mix of arrays
    that vary and arrays that do not comes up."""
    chances = {key: rng.choice([0, 0, 0.1, 0.6]) for key in model}

    def drive(value, chance):
        if isinstance(value, dict):
            return {key: item if key in ("nodes", "nu") else drive(item, chance) for key, item in value.items()}
        if isinstance(value, list):
            return [drive(item, chance) for item in value]
        if isinstance(value, float) and rng.random() < chance:
            return f"={value!r}*(1 + 0.1*{rng.choice(NAMES)})"
        return value

    driven = {key: drive(part, chances[key]) for key, part in model.items() if key != "nodes"}
    if rng.random() < 0.5:
        nodes = {
            node: [f"={x!r}*(1.1 + 0.1*{p})" for x, p in zip(place, NAMES, strict=False)]
            for node, place in model["nodes"].items()
        }
    else:
        nodes = model["nodes"]
    return driven | {"nodes": nodes, "parameters": dict.fromkeys(NAMES, 0)}


def numbers_in(tree, keys=()):
    if isinstance(tree, dict | list):
        for key, item in tree.items() if isinstance(tree, dict) else enumerate(tree):
            yield from numbers_in(item, (*keys, key))
    elif isinstance(tree, float):
        yield keys, tree


@pytest.mark.parametrize("seed", range(16))
def test_every_feature_batches(seed):
    rng = random.Random(seed)
    model = parameterised(random_frame(seed), rng)
    model["output"] = {"stations": 3, "extremes": True, "summary": True, "envelopes": {"all": ["one", "two"]}}
    # The place of a peak is not unique where the curve is flat, and a station's index depends on the jumps before it.
    leaves = [
        keys
        for keys, _ in numbers_in(solve(model))
        if keys[-1] not in ("x", "residual") and ("diagram" not in keys or 0 in keys)
    ]
    outputs = {f"o{i}": pointer_to(*keys) for i, keys in enumerate(rng.sample(leaves, min(len(leaves), 400)))}
    rows = [{name: rng.uniform(-1, 1) for name in NAMES} for _ in range(3)] + [dict.fromkeys(NAMES, 0)]
    study = Study(model, {"rows": rows}, outputs)
    assert study.definition["batch_size"] >= len(rows)

    for row in study.rows:
        try:
            alone = solve(study.model_of(row["variant"]))
        except KingpostError as error:
            assert row["error"].startswith(error.code)  # noqa: PT017
            continue
        assert row["error"] is None
        assert {name: row[name] for name in outputs} == pytest.approx(
            {name: look_up(alone, pointer) for name, pointer in outputs.items()}, rel=1e-7, abs=1e-7
        )


def two_bars(**member):
    bar = {"kind": "truss", "material": "m", "section": "s", **member}
    return {
        "parameters": {"rise": 1, "A": 1},
        "materials": {"m": {"E": 1e6}},
        "sections": {"s": {"A": "=A"}},
        "nodes": {"a": [0, 0], "b": [4, "=rise"], "c": [8, 0]},
        "members": {"ab": {"nodes": ["a", "b"], **bar}, "bc": {"nodes": ["b", "c"], **bar}},
        "supports": {"a": "pinned", "c": "pinned"},
        "load_cases": {"main": [{"kind": "nodal", "node": "b", "fy": -6}]},
    }


@pytest.mark.parametrize("rigid", [False, True])
def test_an_unstable_or_invalid_variant_fails_alone(rigid):
    study = Study(
        two_bars(axially_rigid=rigid),
        {"grid": {"A": [1, -1], "rise": [3, 0, -3]}},
        {"N": "/cases/main/members/ab/axial"},
    )
    assert study.column("N") == pytest.approx([-5, None, 5, None, None, None])
    errors = study.column("error")
    assert errors[1].startswith("unstable: the structure is a mechanism: node 'b' (uy)")
    assert errors[3:] == ["invalid_model: A of section 's' is -1; it must be positive"] * 3
    assert study.column("feasible") == [True, False, True, False, False, False]
    assert study.summary["errors"] == {"invalid_model": 3, "unstable": 1}


def test_an_unstable_model_may_have_stable_variants():
    model = two_bars() | {"parameters": {"rise": 0, "A": 1}}
    assert Study(model, {"grid": {"rise": [0, 3]}}, {"N": "/cases/main/members/ab/axial"}).column("N") == pytest.approx(
        [None, -5]
    )


def test_variants_that_need_other_pivots_part_ways():
    """The rigid bar turns from lying flat to standing up, so no one freedom can be solved for in all variants."""
    model = two_bars()
    model["parameters"] = {"angle": 30, "A": 1}
    model["nodes"] = {
        "a": [0, 0],
        "b": ["=cos(angle)", "=sin(angle)"],
        "c": ["=cos(angle) - sin(angle)", "=sin(angle) + cos(angle)"],
    }
    model["members"]["ab"]["axially_rigid"] = True
    study = Study(model, {"grid": {"angle": [0, 30, 90, 150, 180, 270]}}, {"N": "/cases/main/members/ab/axial"})
    assert study.column("N") == pytest.approx([0, -3, -6, -3, 0, 6], abs=1e-12)


def test_each_row_has_its_own_warnings():
    study = Study(two_bars(), {"grid": {"A": [1, 1e-6]}}, {"N": "/cases/main/members/ab/axial"})
    assert study.column("warnings") == [None, "large_displacements"]
    assert study.summary["warnings"] == {"large_displacements": 1}
