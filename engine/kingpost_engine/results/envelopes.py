"""The largest and smallest of each value over chosen cases, and the case that governs."""

from functools import partial
from typing import Any

import numpy as np

from kingpost_engine.arrays import Floats, stack
from kingpost_engine.results.along import AlongMembers
from kingpost_engine.results.leaves import Leaves
from kingpost_engine.results.tables import Tree, tables
from kingpost_engine.solver.solution import Solved


def envelope(solution: Solved, along: AlongMembers, names: list[str], leaves: Leaves) -> Tree:
    cases = [solution.structure.loads.cases.index(name) for name in names]
    ranges = partial(_ranges, names, leaves)
    result = tables(solution, lambda values: ranges(values[..., cases]))
    if along.stations:
        stations, values = along.diagrams(cases)
        along.add_diagrams(result["members"], stations, leaves(stations.x), ranges(values))
    if along.wants_extremes:
        value, x = (stack(field) for field in zip(*(along.curves(case).peaks for case in cases), strict=True))
        governing = (value * np.array([[1], [-1]])).argmax(axis=-1)
        value, x = (np.take_along_axis(field, governing[..., None], axis=-1)[..., 0] for field in (value, x))
        along.add_extremes(
            result["members"],
            {"value": leaves(value), "x": leaves(x), "case": leaves(np.array(names, dtype=object)[governing])},
        )
    return result


def _ranges(names: list[str], leaves: Leaves, values: Floats) -> Any:
    """From (V, ..., cases) to nested lists of ranges."""
    flat, labels = values.reshape(len(values), -1, len(names)), np.array(names, dtype=object)
    columns = (flat.max(axis=-1), labels[flat.argmax(axis=-1)], flat.min(axis=-1), labels[flat.argmin(axis=-1)])
    ranges = [
        {"max": {"value": high, "case": high_case}, "min": {"value": low, "case": low_case}}
        for high, high_case, low, low_case in zip(*map(leaves, columns), strict=True)
    ]
    return np.array(ranges, dtype=object).reshape(values.shape[1:-1]).tolist()
