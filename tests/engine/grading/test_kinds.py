"""The dimension inferred for every number of a result is the one by which it changes with the units."""

import numpy as np
import pytest

from kingpost_engine import solve
from kingpost_engine.grading.result_quantities import ResultQuantities
from kingpost_engine.grading.tolerances import numbers_under

FRAME = {"material": "m", "section": "s"}
MODEL = {
    "materials": {"m": {"E": "200 GPa", "nu": 0.3, "alpha": 1e-5, "unit_weight": "77 kN/m^3"}},
    "sections": {"s": {"shape": "rectangle", "width": "0.1 m", "depth": "0.3 m", "shear": True}},
    "nodes": {"a": ["0 m", "0 m"], "b": ["1 m", "4 m"], "c": ["7 m", "5 m"], "d": ["8 m", "0 m"]},
    "members": {
        "ab": {"nodes": ["a", "b"], "axially_rigid": True, **FRAME},
        "bc": {"nodes": ["b", "c"], "end_springs": {"end": {"rz": "9000 kN*m"}}, **FRAME},
        "dc": {"nodes": ["d", "c"], **FRAME},
        "ac": {"nodes": ["a", "c"], "kind": "truss", **FRAME},
        "bd": {"nodes": ["b", "d"], "kind": "spring", "dof": "rz", "k": "500 kN*m"},
    },
    "supports": {"a": "fixed", "d": {"fix": ["uy"], "springs": {"ux": "800 kN/m"}, "angle": 20}},
    "constraints": [
        {"kind": "equation", "terms": [{"node": n, "dof": "ux", "factor": f} for n, f in (("b", 1), ("d", 2))]}
    ],
    "load_cases": {
        "main": [
            {"kind": "nodal", "node": "b", "fx": "10 kN", "mz": "3 kN*m"},
            {"kind": "distributed", "member": "bc", "direction": "y", "w": "-5 kN/m"},
            {"kind": "temperature", "member": "bc", "difference_y": 20},
            {"kind": "settlement", "node": "a", "uy": "-2 mm", "rz": 0.001},
        ]
    },
    "output": {
        "stations": 3,
        "extremes": True,
        "summary": True,
        "envelopes": {"all": ["main"]},
        "steps": {
            "virtual_work": {"move": {"node": "c", "dof": "ux"}, "turn": {"node": "c", "dof": "rz"}},
            "force_method": {
                "redundants": [
                    {"node": "d", "force": "fx"},
                    {"member": "bd"},
                    {"member": "ac"},
                    {"member": "bc", "end": "end", "force": "mz"},
                ]
            },
            "moment_area": {"t": {"tangent_at": {"node": "b"}, "point": {"member": "bc", "at": "2 m"}}},
        },
    },
}


def test_every_number():
    first, second = (solve(MODEL | {"units": {"force": f, "length": l}}) for f, l in (("kN", "m"), ("N", "ft")))
    quantities, converted = ResultQuantities(MODEL, first, lambda _: np.eye(3)), dict(numbers_under(second, ()))
    checked = 0
    for keys, value in numbers_under(first, ()):
        force, length, *_ = quantities.of(keys).kind.dimension
        if abs(value) > 1e-9:
            assert converted[keys] == pytest.approx(value * 1000**force / 0.3048**length), keys
            checked += 1
    assert checked > 1000
