"""Holds one result against another, each value to a fraction of the largest of its kind."""

from collections import defaultdict

import pytest

from kingpost_engine import solve
from kingpost_schemas.errors import InvalidModelError, KingpostError

# What counts as nothing in a frame in kN and m.
NEGLIGIBLE = {"motion": 1e-12, "force": 1e-7, "stress": 1e-4}


def leaves(tree, path=()):
    """Each value with its path. A key that is a tuple is a path already."""
    if isinstance(tree, dict | list):
        for key, branch in tree.items() if isinstance(tree, dict) else enumerate(tree):
            yield from leaves(branch, path + (key if isinstance(key, tuple) else (key,)))
    else:
        yield path, tree


def kind_of(path):
    last = next(key for key in reversed(path) if isinstance(key, str))
    return {"u": "motion", "r": "motion", "s": "stress"}.get(last[0], "force")


def assert_same(actual, expected, within=1e-7):
    """Every value in `expected` is in `actual`, which may hold more."""
    found, wanted, largest = dict(leaves(actual)), dict(leaves(expected)), defaultdict(float)
    assert wanted
    for path, value in wanted.items():
        largest[kind_of(path)] = max(largest[kind_of(path)], abs(value))
    for path, value in wanted.items():
        assert path in found, f"{path} is missing"
        allowed = within * largest[kind_of(path)] + NEGLIGIBLE[kind_of(path)]
        assert abs(found[path] - value) <= allowed, f"{path} is {found[path]}, not {value}"


def answers(case):
    """A solved case's displacements, reactions and member forces."""
    kept = ("start", "end", "axial", "rotations")
    members = {name: {key: member[key] for key in kept if key in member} for name, member in case["members"].items()}
    return {"displacements": case["displacements"], "reactions": case["reactions"], "members": members}


def outcome_of(model):
    """The result, or the error as a dict."""
    try:
        return solve(model)
    except KingpostError as error:
        return error.to_dict()


def faults_of(model):
    """The details of an invalid model's faults, by pointer."""
    with pytest.raises(InvalidModelError) as raised:
        solve(model)
    return {fault["pointer"]: fault["detail"] for fault in raised.value.errors}
