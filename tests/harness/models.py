"""Models with known answers, and models that are costly on purpose."""

import math
import random

_PROPERTIES = {
    "materials": {"m": {"E": 200e6, "nu": 0.3}},
    "sections": {"s": {"A": 0.01, "Iz": 1e-4, "Iy": 1e-4, "J": 2e-4}},
}


def _members(pairs):
    return {f"m{i}": {"nodes": [str(a), str(b)], "material": "m", "section": "s"} for i, (a, b) in enumerate(pairs)}


def cantilever(load=10):
    return _PROPERTIES | {
        "title": "Cantilever",
        "nodes": {"A": [0, 0], "B": [3, 0]},
        "members": _members(["AB"]),
        "supports": {"A": "fixed"},
        "load_cases": {"tip": [{"kind": "nodal", "node": "B", "fy": -load}]},
    }


def is_cantilever_result(result, load=10):
    """PL³/3EI."""
    return math.isclose(result["cases"]["tip"]["displacements"]["B"]["uy"], -load * 27 / (3 * 2e4), rel_tol=1e-9)


def mechanism():
    return cantilever() | {"supports": {"A": "pinned"}}


def long_beam(spans):
    """Large to send and to answer, but quick to solve. Far from its ends each support carries 1."""
    members = _members((i, i + 1) for i in range(spans))
    return _PROPERTIES | {
        "nodes": {str(i): [i, 0] for i in range(spans + 1)},
        "members": members,
        "supports": {str(i): "pinned" for i in range(spans + 1)},
        "load_cases": {"w": [{"kind": "distributed", "member": m, "direction": "y", "w": -1} for m in members]},
    }


def tangle(nodes):
    """Small to send but slow to solve: nodes joined at random leave the factor nearly dense. Its support carries 1."""
    rng = random.Random(1)
    pairs = [(i, j) for i in range(1, nodes) for j in rng.sample(range(i), min(i, 4))]
    return _PROPERTIES | {
        "nodes": {str(i): [rng.uniform(0, 10) for _ in range(3)] for i in range(nodes)},
        "members": _members(pairs),
        "supports": {"0": "fixed"},
        "load_cases": {"p": [{"kind": "nodal", "node": "1", "fy": -1}]},
    }


def is_tangle_result(result):
    return math.isclose(result["cases"]["p"]["reactions"]["0"]["fy"], 1, rel_tol=1e-6)
