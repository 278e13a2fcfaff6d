"""The largest and smallest of each value over chosen cases, and the case that governs."""

from functools import partial
from typing import Any

import numpy as np

from kingpost_engine.arrays import Floats, stack
from kingpost_engine.model.structure import Structure
from kingpost_engine.results.cases import CaseRecords
from kingpost_engine.results.json_values import JsonObject, ToJson
from kingpost_engine.results.member_diagrams import MemberDiagrams


def envelope(
    structure: Structure, records: CaseRecords, diagrams: MemberDiagrams, names: list[str], to_json: ToJson
) -> JsonObject:
    """Report the largest and smallest of every value over the cases with these names."""
    cases = [structure.loads.cases.index(name) for name in names]
    ranges = partial(_ranges, names, to_json)
    result = records.records(lambda values: ranges(values[..., cases]))
    if diagrams.stations:
        stations, values = diagrams.at_stations(cases)
        diagrams.add_diagrams(result["members"], stations, to_json(stations.x), ranges(values))
    if diagrams.wants_extremes:
        value, x = (stack(field) for field in zip(*(diagrams.of_case(case).peaks for case in cases), strict=True))
        governing = (value * np.array([[1], [-1]])).argmax(axis=-1)
        value, x = (np.take_along_axis(field, governing[..., None], axis=-1)[..., 0] for field in (value, x))
        diagrams.add_extremes(
            result["members"],
            {"value": to_json(value), "x": to_json(x), "case": to_json(np.array(names, dtype=object)[governing])},
        )
    return result


def _ranges(names: list[str], to_json: ToJson, values: Floats) -> Any:
    """Reduce values (V, ..., cases) to nested lists of ranges, each with its governing cases."""
    flat, labels = values.reshape(len(values), -1, len(names)), np.array(names, dtype=object)
    columns = (flat.max(axis=-1), labels[flat.argmax(axis=-1)], flat.min(axis=-1), labels[flat.argmin(axis=-1)])
    ranges = [
        {"max": {"value": high, "case": high_case}, "min": {"value": low, "case": low_case}}
        for high, high_case, low, low_case in zip(*map(to_json, columns), strict=True)
    ]
    return np.array(ranges, dtype=object).reshape(values.shape[1:-1]).tolist()
