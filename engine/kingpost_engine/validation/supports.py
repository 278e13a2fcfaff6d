"""Reads the supports: which freedoms they fix or spring, in which axes, and whether they can let go."""

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, indices, writable
from kingpost_engine.model.structure import Supports
from kingpost_engine.notation.dimensions import DEGREES, LENGTH, cos_sin
from kingpost_engine.validation.member_geometry import axes_from, axes_in_plane, norm
from kingpost_engine.validation.places import Path
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas.model import Support
from kingpost_schemas.values import Dof


def read_supports(reader: ModelReader) -> Supports:
    """Check the model's supports and return them as arrays."""
    ids, freedoms = list(reader.model.supports), reader.freedoms
    nodes = reader.find("nodes", ids, lambda i: (("supports", ids[i]), "a support"))
    fixed, sprung = np.zeros((2, len(ids), freedoms.count), dtype=bool)
    springs: list[tuple[float | str | None, Dof, Path, str]] = []
    places: list[tuple[int, int]] = []
    detailed: dict[int, Support] = {}
    for i, (name, support) in enumerate(reader.model.supports.items()):
        if isinstance(support, str):
            fixed[i] = _named(reader, name, support)
            continue
        detailed[i], subject = support, f"the support at node '{name}'"
        if not (support.fix or support.springs):
            reader.fault(("supports", name), f"{subject} holds nothing; give it fix or springs")
        for position, dof in enumerate(support.fix):
            if (k := reader.freedom(dof, ("supports", name, "fix", position), subject)) is not None:
                fixed[i, k] = True
        for dof, stiffness in support.springs.items():
            place = ("supports", name, "springs", dof)
            if (k := reader.freedom(dof, place, subject)) is not None:
                if fixed[i, k]:
                    reader.fault(place, f"{subject} both fixes {dof} and has a spring on it; keep one")
                springs.append((stiffness, dof, place, subject))
                places.append((i, k))

    stiffnesses: Floats = np.zeros((1, *fixed.shape))
    if springs:
        supports, dofs = indices(places).T
        values = reader.stiffnesses(springs)
        stiffnesses = writable(stiffnesses, values)
        sprung[supports, dofs], stiffnesses[:, supports, dofs] = True, values
    axes, is_inclined = _read_axes(reader, ids, detailed)
    only = _read_one_way(reader, ids, detailed)
    return Supports(nodes, fixed, sprung, stiffnesses, is_inclined, freedoms.transformation(axes), only)


def _named(reader: ModelReader, node: str, kind: str) -> Bools:
    freedoms = reader.freedoms
    if kind == "roller":
        if freedoms.dimension == 1:
            reader.fault(("supports", node), f"the roller at node '{node}' holds nothing on a line; use \"fixed\"")
        return np.asarray(freedoms.among_six == reader.up)
    return ~freedoms.is_rotation | (kind == "fixed")


def _read_one_way(reader: ModelReader, ids: list[str], detailed: dict[int, Support]) -> Ints:
    only = np.zeros((len(ids), reader.freedoms.count), dtype=int)
    for i, support in detailed.items():
        for dof, sign in support.only.items():
            place, subject = ("supports", ids[i], "only", dof), f"the support at node '{ids[i]}'"
            if dof not in (*support.fix, *support.springs):
                reader.fault(place, f"{subject} holds {dof} one way only, so {dof} must also be in its fix or springs")
            elif dof in reader.freedoms.names:
                only[i, reader.freedoms.names.index(dof)] = 1 if sign == "positive" else -1
    return only


def _read_axes(reader: ModelReader, ids: list[str], detailed: dict[int, Support]) -> tuple[Floats, Bools]:
    usable = {2: "angle", 3: "axes"}.get(reader.freedoms.dimension)
    for i, support in detailed.items():
        for key in ("angle", "axes"):
            if key != usable and getattr(support, key) is not None:
                takes = f"use {usable}" if usable else "no support is inclined"
                detail = f"the support at node '{ids[i]}' has {key}, but in a model {reader.freedoms.place} {takes}"
                reader.fault(("supports", ids[i], key), detail)
    inclined = [i for i, support in detailed.items() if usable and getattr(support, usable) is not None]
    axes, is_inclined = np.eye(3) * np.ones((1, len(ids), 1, 1)), np.zeros(len(ids), dtype=bool)
    if not inclined:
        return axes, is_inclined
    names = [ids[i] for i in inclined]
    if usable == "angle":
        angles = reader.column(
            [detailed[i].angle for i in inclined], DEGREES, lambda k: (("supports", names[k], "angle"), "")
        )
        turned = axes_in_plane(*cos_sin(angles))
    else:
        turned = _axes_in_space(reader, names, [detailed[i] for i in inclined])
    all_axes = writable(axes, turned)
    all_axes[:, inclined], is_inclined[inclined] = turned, True
    return all_axes, is_inclined


def _axes_in_space(reader: ModelReader, names: list[str], supports: list[Support]) -> Floats:
    def directions(key: str) -> Floats:
        return reader.vectors(
            [getattr(support.axes, key) for support in supports],
            LENGTH,
            lambda k: (("supports", names[k], "axes", key), f"axis {key} of the support at node '{names[k]}'"),
        )

    x = directions("x")
    axes, parallel = axes_from(x / norm(x)[..., None], directions("y"))
    detail = "axes x and y of the support at node '{}' must be two different directions"
    reader.faults.add_for_entries(parallel | (norm(x) == 0), "supports/{}/axes", names, detail)
    return axes
