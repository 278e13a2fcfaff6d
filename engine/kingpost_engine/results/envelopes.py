"""The largest and smallest of each value over chosen cases, and the case that governs."""

from functools import partial
from typing import Any

import numpy as np

from kingpost_engine.arrays import Floats, stack
from kingpost_engine.results.cases import JsonObject, tables
from kingpost_engine.results.json_values import ToJson
from kingpost_engine.results.member_diagrams import MemberDiagrams
from kingpost_engine.solver.solution import Solved


def envelope(solution: Solved, along: MemberDiagrams, names: list[str], to_json: ToJson) -> JsonObject:
    cases = [solution.structure.loads.cases.index(name) for name in names]
    ranges = partial(_ranges, names, to_json)
    result = tables(solution, lambda values: ranges(values[..., cases]))
    if along.stations:
        stations, values = along.diagrams(cases)
        along.add_diagrams(result["members"], stations, to_json(stations.x), ranges(values))
    if along.wants_extremes:
        value, x = (stack(field) for field in zip(*(along.curves(case).peaks for case in cases), strict=True))
        governing = (value * np.array([[1], [-1]])).argmax(axis=-1)
        value, x = (np.take_along_axis(field, governing[..., None], axis=-1)[..., 0] for field in (value, x))
        along.add_extremes(
            result["members"],
            {"value": to_json(value), "x": to_json(x), "case": to_json(np.array(names, dtype=object)[governing])},
        )
    return result


def _ranges(names: list[str], to_json: ToJson, values: Floats) -> Any:
    """From (V, ..., cases) to nested lists of ranges."""
    flat, labels = values.reshape(len(values), -1, len(names)), np.array(names, dtype=object)
    columns = (flat.max(axis=-1), labels[flat.argmax(axis=-1)], flat.min(axis=-1), labels[flat.argmin(axis=-1)])
    ranges = [
        {"max": {"value": high, "case": high_case}, "min": {"value": low, "case": low_case}}
        for high, high_case, low, low_case in zip(*map(to_json, columns), strict=True)
    ]
    return np.array(ranges, dtype=object).reshape(values.shape[1:-1]).tolist()
