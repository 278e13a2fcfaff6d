"""Reports the modes of vibration and of buckling."""

from typing import cast

import numpy as np

from kingpost_engine.analyses.buckling import BucklingModes
from kingpost_engine.analyses.eigenproblem import ModeShapes
from kingpost_engine.analyses.modal import NaturalModes
from kingpost_engine.arrays import Floats
from kingpost_engine.elements.frame.largest import in_global_axes, largest
from kingpost_engine.elements.frame.pieces import Pieces
from kingpost_engine.elements.frame.ritz.member_shapes import MemberModes
from kingpost_engine.elements.frame.stations import place_stations
from kingpost_engine.linalg import polynomials
from kingpost_engine.model.structure import Structure
from kingpost_engine.results.cases import displacements
from kingpost_engine.results.json_values import JsonObject, ToJson
from kingpost_schemas.model import Output


def report_natural_modes(modes: NaturalModes, structure: Structure, output: Output, to_json: ToJson) -> JsonObject:
    """Write `/modal`: the frequencies, periods, mass, participation and shapes."""
    return {
        "frequencies": to_json(modes.frequencies),
        "periods": to_json(1 / modes.frequencies),
        "mass": to_json(modes.mass),
        "participation": dict(zip(structure.freedoms.names, to_json(modes.participation), strict=False)),
        "shapes": _shapes(modes.shapes, structure, output.stations, to_json),
    }


def report_buckling(modes: BucklingModes, structure: Structure, output: Output, to_json: ToJson) -> JsonObject:
    """Write a case's `buckling`: the factors, the shapes, and the effective lengths of the compressed members."""
    members, effective = structure.members, {}
    lengths = cast(MemberModes, modes.shapes.between_nodes["members"]).effective_lengths
    if lengths is not None:
        compressed = np.flatnonzero(~np.isnan(lengths[0, :, 0]))
        both = np.stack([lengths, lengths / members.L[..., None]], axis=-1)[:, compressed]
        for i, planes in zip(compressed, to_json(both), strict=True):
            named = zip(("about_z", "about_y"), planes, strict=False)
            effective[members.ids[i]] = {key: {"length": length, "factor": factor} for key, (length, factor) in named}
    shapes = _shapes(modes.shapes, structure, output.stations, to_json)
    report = {"factors": to_json(modes.factors), "shapes": shapes, "effective_lengths": effective}
    return report | {"note": modes.note} if modes.note else report


def _shapes(shapes: ModeShapes, structure: Structure, stations: int | None, to_json: ToJson) -> list[JsonObject]:
    """Report each mode of one variant, scaled so that its largest motion is 1."""
    pieces, all_fields, _ = cast(MemberModes, shapes.between_nodes["members"])
    reported = []
    for mode, fields in enumerate(all_fields[0]):
        u = shapes.u[..., mode, None]
        scale = _largest_motion(structure, pieces, u, fields)
        shape = {"displacements": displacements(structure, u / scale, lambda values: to_json(values[..., 0]))}
        if stations and len(fields):
            shape["members"] = _at_stations(structure, pieces, fields / scale, stations, to_json)
        reported.append(shape)
    return reported


def _largest_motion(structure: Structure, pieces: Pieces, u: Floats, fields: Floats) -> float:
    """Return the largest translation anywhere, with its sign, or in a mode of pure twist the largest rotation."""
    n = structure.freedoms.dimension
    at_nodes = u.reshape(-1, structure.freedoms.count, 1) + np.zeros(pieces.points)
    translation = largest(np.concatenate([at_nodes[:, :n], in_global_axes(structure, pieces, fields)]))
    rotations = np.concatenate([at_nodes[:, n:], fields[structure.members.is_frame[pieces.member], n:]])
    is_twist = abs(translation) < 1e-5 * np.abs(rotations).max(initial=0) * structure.typical_length[0]
    return largest(rotations) if is_twist else translation


def _at_stations(structure: Structure, pieces: Pieces, fields: Floats, count: int, to_json: ToJson) -> JsonObject:
    members, freedoms = structure.members, structure.freedoms
    stations = place_stations(structure, np.arange(len(members.ids)), [], count)
    piece, t = stations.locate(pieces)
    values = polynomials.evaluate(fields[piece[0], : freedoms.dimension], t[0, :, None, None])[..., 0]
    columns = dict(zip(("x", *freedoms.names), (to_json(stations.x), *to_json(values.T[None])), strict=False))
    spans = zip(members.ids, members.is_spring, stations.bounds, stations.bounds[1:], strict=False)
    return {name: {key: column[a:b] for key, column in columns.items()} for name, spring, a, b in spans if not spring}
