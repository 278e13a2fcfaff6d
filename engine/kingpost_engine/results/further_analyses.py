"""Reports how a P-Delta analysis went, which one-way parts are slack, and the influence lines."""

from collections.abc import Mapping
from typing import cast

import numpy as np

from kingpost_engine.analyses.influence.lines import InfluenceLine, Peak
from kingpost_engine.analyses.one_way.parts import ChosenParts
from kingpost_engine.analyses.p_delta import SecondOrder
from kingpost_engine.arrays import Floats
from kingpost_engine.elements.frame.integration import MemberFields
from kingpost_engine.elements.frame.largest import in_global_axes, largest
from kingpost_engine.elements.frame.ritz.second_order import BowedForces
from kingpost_engine.model.structure import Structure
from kingpost_engine.results.json_values import JsonObject, ToJson
from kingpost_schemas.model import Output


def report_second_order(found: SecondOrder, structure: Structure, output: Output, to_json: ToJson) -> JsonObject:
    """Write a case's `second_order`: the iterations, and how much the largest deflections and moment have grown."""
    n, moments = structure.freedoms.dimension, [rotation for _, rotation, _ in structure.freedoms.bending]

    def largest_values(fields: MemberFields, u: Floats) -> Floats:
        deflections = in_global_axes(structure, fields.pieces, fields.displacements[0])
        at_nodes = np.abs(u.reshape(-1, structure.freedoms.count)[:, :n]).max(axis=0)
        on_members = [abs(largest(deflections[:, k])) for k in range(n)]
        return np.array([*np.maximum(at_nodes, on_members), abs(largest(fields.forces[0][:, moments]))])

    members = cast(BowedForces, found.solution.forces["members"])
    first = largest_values(members.bowing.fields, found.first_order.u)
    ratios = to_json((largest_values(members.all_fields, members.u) / np.where(first > 0, first, 1))[None])
    scales = np.append(np.full(n, first[:n].max()), found.first_order.force_scale[0] * structure.typical_length)
    rows = zip((*structure.freedoms.names[:n], "moment"), ratios, first > 1e-9 * scales, strict=True)
    return {"iterations": found.iterations, "amplification": {name: ratio for name, ratio, counts in rows if counts}}


def report_slack(slack: ChosenParts, structure: Structure, output: Output, to_json: ToJson) -> JsonObject:
    """Write a case's `slack`: the members that carry nothing, and the freedoms in which supports have let go."""
    members, supports = slack.names(structure)
    return {"members": members, "supports": supports}


def report_influence_lines(
    lines: Mapping[str, InfluenceLine], structure: Structure, output: Output, to_json: ToJson
) -> JsonObject:
    """Write `/influence_lines`: each line's ordinates, its extremes, and the worst positions of its train."""

    def peak(found: Peak) -> JsonObject:
        place = {"value": to_json(found.value), "x": to_json(found.x)}
        return place | {"heading": found.heading} if found.heading else place

    report = {}
    for name, (x, values, (high, low), train) in lines.items():
        report[name] = {"x": to_json(x), "value": to_json(values), "max": peak(high), "min": peak(low)}
        if train:
            report[name]["train"] = {"max": peak(train[0]), "min": peak(train[1])}
    return report
