"""Works out where each member lies and which way it faces."""

from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, cross, indices, writable
from kingpost_engine.model.structure import Nodes
from kingpost_engine.notation.dimensions import DEGREES, LENGTH, cos_sin
from kingpost_engine.validation.places import Path
from kingpost_engine.validation.reader import ModelReader, pick
from kingpost_schemas.model import Member

ENDS = ("start", "end")

PARALLEL = 1e-6
"""The sine of the largest angle at which two directions count as one."""

_NEARLY_PLUMB = 2e-3
_ROUND_OFF = 1e-12


class Geometry(NamedTuple):
    """The fields of `Members` that follow from the nodes, offsets and orientation."""

    start: Floats
    L: Floats
    axes: Floats
    T: Floats
    has_offsets: Bools


def read_geometry(reader: ModelReader, nodes: Nodes, ends: Ints, has_line: Bools) -> Geometry:
    """Find each member's length and axes from its `ends` (m, 2). One with no line (m,) gets a unit length along x."""
    ids, parts = list(reader.model.members), list(reader.model.members.values())
    tips = pick(nodes.coordinates, ends)
    arms, has_offsets = _read_offsets(reader, ids, parts)
    chord = tips[:, :, 1] - tips[:, :, 0]
    if arms is not None:
        tips, between_nodes = tips + arms, chord
        chord = tips[:, :, 1] - tips[:, :, 0]
        crossed = (chord * between_nodes).sum(axis=-1) < -_ROUND_OFF * norm(between_nodes) ** 2
        reader.faults.add_for_entries(crossed, "members/{}/offsets", ids, "the offsets of member '{}' pass each other")
    if not has_line.all():
        chord[:, ~has_line] = (1.0, 0.0, 0.0)
    L = norm(chord)
    too_short = (_ROUND_OFF * norm(tips[:, :, 0]) >= L) & has_line

    def describe(i: int) -> tuple[Path, str]:
        advice = "give it a dof" if parts[i].kind == "spring" else "check their coordinates"
        between = "the tips of its offsets" if has_offsets[i] else "nodes '{}' and '{}'".format(*parts[i].nodes)
        return ("members", ids[i], "nodes"), f"member '{ids[i]}' has zero length between {between}; {advice}"

    reader.fault_where(too_short, describe)
    L[too_short] = np.nan
    x = chord / L[..., None]
    in_space = reader.freedoms.dimension == 3
    axes = _axes_in_space(reader, ids, parts, x) if in_space else axes_in_plane(x[..., 0], x[..., 1])
    T = reader.freedoms.transformation(axes[:, :, None], arms)
    return Geometry(tips[:, :, 0], L, axes, np.broadcast_to(T, (*T.shape[:2], 2, *T.shape[3:])), has_offsets)


def norm(vectors: Floats) -> Floats:
    """Return the lengths (...) of vectors (..., 3)."""
    lengths: Floats = np.sqrt(np.einsum("...i,...i", vectors, vectors))
    return lengths


def axes_in_plane(cos: Floats, sin: Floats) -> Floats:
    """Return the axes (..., 3, 3), as rows, that are turned about z by an angle with this cosine and sine (...)."""
    axes = np.zeros((*cos.shape, 3, 3))
    axes[..., 0, 0], axes[..., 0, 1], axes[..., 1, 0], axes[..., 1, 1], axes[..., 2, 2] = cos, sin, -sin, cos, 1
    return axes


def axes_from(x: Floats, towards_y: Floats) -> tuple[Floats, Bools]:
    """Build axes (..., 3, 3) from a unit x and a direction whose part square to x is y, each (..., 3).

    Also marks (...) where that direction has no such part.
    """
    z = cross(x, towards_y)
    size = norm(z)
    z /= size[..., None]
    return np.stack([np.broadcast_to(x, z.shape), cross(z, x), z], -2), size <= PARALLEL * norm(towards_y)


def _read_offsets(reader: ModelReader, ids: list[str], parts: list[Member]) -> tuple[Floats | None, Bools]:
    """Return the offsets (V, m, 2, 3), or None if there are none, and mark (m,) the members that have any."""
    pairs = {i: (part.offsets.start, part.offsets.end) for i, part in enumerate(parts) if part.offsets}
    given = [(i, end, arm) for i, pair in pairs.items() for end, arm in enumerate(pair) if arm]
    has_offsets = np.zeros(len(ids), dtype=bool)
    if not given:
        return None, has_offsets
    members, ends, written = zip(*given, strict=True)

    def locate(k: int) -> tuple[Path, str]:
        return ("members", ids[members[k]], "offsets", ENDS[ends[k]]), f"an offset of member '{ids[members[k]]}'"

    vectors = reader.vectors(written, LENGTH, locate)
    arms = np.zeros((len(vectors), len(ids), 2, 3))
    arms[:, members, ends] = vectors
    has_offsets[indices(members)] = True
    return arms, has_offsets


def _axes_in_space(reader: ModelReader, ids: list[str], parts: list[Member], x: Floats) -> Floats:
    towards_y: Floats = np.zeros(x.shape)
    towards_y[..., reader.up] = 1
    lean = np.hypot(x[..., 0], x[..., 3 - reader.up])
    plumb = lean <= 2 * PARALLEL
    towards_y[plumb] = cross(np.array([0.0, 0, 1] if reader.up == 1 else [0.0, -1, 0]), x[plumb])
    nearly_plumb = (lean < _NEARLY_PLUMB) & ~plumb & (x[..., 3 - reader.up] != 0)

    if aimed := [i for i, part in enumerate(parts) if part.y_axis]:
        written, names = [parts[i].y_axis or [] for i in aimed], [ids[i] for i in aimed]
        directions = reader.vectors(
            written, LENGTH, lambda k: (("members", names[k], "y_axis"), f"y_axis of member '{names[k]}'")
        )
        towards_y = writable(towards_y, directions)
        towards_y[:, aimed] = directions
        nearly_plumb[:, aimed] = False
    axes, undefined = axes_from(x, towards_y)
    reader.faults.add_for_entries(undefined, "members/{}/y_axis", ids, "y_axis of member '{}' must point across it")
    if nearly_plumb.any():
        detail = "member '{}' is almost but not quite vertical, so its local axes follow its lean; "
        detail += "give it a y_axis or make it plumb"
        is_frame = np.array([part.kind == "frame" for part in parts])
        reader.warnings.add_for_entries(nearly_plumb & is_frame, "members/{}", ids, detail, "nearly_vertical")

    if rolled := [i for i, part in enumerate(parts) if part.roll is not None]:
        roll = reader.column(
            [parts[i].roll for i in rolled], DEGREES, lambda k: (("members", ids[rolled[k]], "roll"), "")
        )
        cos, sin = cos_sin(roll[..., None])
        y, z = axes[:, rolled, 1], axes[:, rolled, 2]
        axes = writable(axes, roll)
        axes[:, rolled, 1], axes[:, rolled, 2] = cos * y + sin * z, cos * z - sin * y
    return axes
