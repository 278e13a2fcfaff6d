"""A mode of buckling or vibration, as it is reported."""

from typing import Any

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.elements.frame.largest import in_global_axes, largest
from kingpost_engine.elements.frame.ritz.space import Space
from kingpost_engine.elements.frame.stations import place_stations
from kingpost_engine.linalg import polynomials
from kingpost_engine.results.cases import displacements
from kingpost_engine.results.json_values import single_to_json


def mode_shapes(space: Space, vectors: Floats, stations: int | None) -> list[dict[str, Any]]:
    return [_mode_shape(space, vector[:, None], stations) for vector in vectors.T]


def _mode_shape(space: Space, vector: Floats, stations: int | None) -> dict[str, Any]:
    structure, pieces = space.structure, space.pieces
    unknowns, interior = space.split(vector)
    u = space.constraints.expand(unknowns)
    fields = space.fields(u, interior)
    if not any(shapes.family.freedom == 0 for shapes in space.shapes):
        # Buckling stretches a member evenly.
        ends = np.einsum("mej,mej->me", structure.members.T[0, :, :, 0], u[0, space.node_dofs, 0])[pieces.member]
        fraction = pieces.x[0] / structure.members.L[0, pieces.member, None]
        fields[:, 0] = ends[:, :1] * (1 - fraction) + ends[:, 1:] * fraction
    scale = _largest_motion(space, u, fields)
    shape = {"displacements": displacements(structure, u / scale, lambda values: single_to_json(values[..., 0]))}
    return shape | {"members": _at_stations(space, fields / scale, stations)} if stations and len(fields) else shape


def _largest_motion(space: Space, u: Floats, fields: Floats) -> float:
    structure, n = space.structure, space.structure.freedoms.dimension
    at_nodes = u.reshape(-1, structure.freedoms.count, 1) + np.zeros(space.pieces.points)
    translation = largest(np.concatenate([at_nodes[:, :n], in_global_axes(structure, space.pieces, fields)]))
    rotations = np.concatenate([at_nodes[:, n:], fields[structure.members.is_frame[space.pieces.member], n:]])
    is_twist = abs(translation) < 1e-5 * np.abs(rotations).max(initial=0) * structure.typical_length[0]
    return largest(rotations) if is_twist else translation


def _at_stations(space: Space, fields: Floats, count: int) -> dict[str, Any]:
    members, freedoms = space.structure.members, space.structure.freedoms
    stations = place_stations(space.structure, np.arange(len(members.ids)), [], count)
    piece, t = stations.locate(space.pieces)
    values = polynomials.evaluate(fields[piece[0], : freedoms.dimension], t[0, :, None, None])[..., 0]
    columns = dict(zip(("x", *freedoms.names), (stations.x[0].tolist(), *(values.T + 0.0).tolist()), strict=False))
    spans = zip(members.ids, members.is_spring, stations.bounds, stations.bounds[1:], strict=False)
    return {name: {key: column[a:b] for key, column in columns.items()} for name, spring, a, b in spans if not spring}
