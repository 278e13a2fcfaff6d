"""Supports."""

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, indices, writable
from kingpost_engine.notation.values import DEGREES, LENGTH, cos_sin
from kingpost_engine.reading.context import Reading
from kingpost_engine.reading.geometry import axes_from, axes_in_plane, norm
from kingpost_engine.reading.wording import Path
from kingpost_engine.structure import Supports
from kingpost_schemas.errors import pointer_to
from kingpost_schemas.model import Support
from kingpost_schemas.values import Dof


def read_supports(reading: Reading) -> Supports:
    ids, freedoms = list(reading.model.supports), reading.freedoms
    nodes = reading.find("nodes", ids, lambda i: (("supports", ids[i]), "a support"))
    fixed, sprung = np.zeros((2, len(ids), freedoms.count), dtype=bool)
    springs: list[tuple[float | str | None, Dof, Path, str]] = []
    places: list[tuple[int, int]] = []
    detailed: dict[int, Support] = {}
    for i, (name, support) in enumerate(reading.model.supports.items()):
        if isinstance(support, str):
            fixed[i] = _named(reading, name, support)
            continue
        detailed[i], subject = support, f"the support at node '{name}'"
        if not (support.fix or support.springs):
            reading.fault(("supports", name), f"{subject} holds nothing; give it fix or springs")
        for position, dof in enumerate(support.fix):
            if (k := reading.freedom(dof, ("supports", name, "fix", position), subject)) is not None:
                fixed[i, k] = True
        for dof, stiffness in support.springs.items():
            place = ("supports", name, "springs", dof)
            if (k := reading.freedom(dof, place, subject)) is not None:
                if fixed[i, k]:
                    reading.fault(place, f"{subject} both fixes {dof} and has a spring on it; keep one")
                springs.append((stiffness, dof, place, subject))
                places.append((i, k))

    stiffnesses: Floats = np.zeros((1, *fixed.shape))
    if springs:
        supports, dofs = indices(places).T
        values = reading.stiffnesses(springs)
        stiffnesses = writable(stiffnesses, values)
        sprung[supports, dofs], stiffnesses[:, supports, dofs] = True, values
    axes, is_inclined = _read_axes(reading, ids, detailed)
    only = _read_one_way(reading, ids, detailed)
    return Supports(nodes, fixed, sprung, stiffnesses, is_inclined, freedoms.transformation(axes), only)


def _named(reading: Reading, node: str, kind: str) -> Bools:
    freedoms = reading.freedoms
    if kind == "roller":
        if freedoms.dimension == 1:
            reading.fault(("supports", node), f"the roller at node '{node}' holds nothing on a line; use \"fixed\"")
        return np.asarray(freedoms.among_six == reading.up)
    return ~freedoms.is_rotation | (kind == "fixed")


def _read_one_way(reading: Reading, ids: list[str], detailed: dict[int, Support]) -> Ints:
    only = np.zeros((len(ids), reading.freedoms.count), dtype=int)
    for i, support in detailed.items():
        for dof, sign in support.only.items():
            place, subject = ("supports", ids[i], "only", dof), f"the support at node '{ids[i]}'"
            if dof not in (*support.fix, *support.springs):
                reading.fault(place, f"{subject} holds {dof} one way only, so {dof} must also be in its fix or springs")
            elif dof in reading.freedoms.names:
                only[i, reading.freedoms.names.index(dof)] = 1 if sign == "positive" else -1
    return only


def _read_axes(reading: Reading, ids: list[str], detailed: dict[int, Support]) -> tuple[Floats, Bools]:
    usable = {2: "angle", 3: "axes"}.get(reading.freedoms.dimension)
    for i, support in detailed.items():
        for key in ("angle", "axes"):
            if key != usable and getattr(support, key) is not None:
                takes = f"use {usable}" if usable else "no support is inclined"
                detail = f"the support at node '{ids[i]}' has {key}, but in a model {reading.freedoms.place} {takes}"
                reading.fault(("supports", ids[i], key), detail)
    inclined = [i for i, support in detailed.items() if usable and getattr(support, usable) is not None]
    axes, is_inclined = np.broadcast_to(np.eye(3), (1, len(ids), 3, 3)), np.zeros(len(ids), dtype=bool)
    if not inclined:
        return axes, is_inclined
    names = [ids[i] for i in inclined]
    if usable == "angle":
        angles = reading.column(
            [detailed[i].angle for i in inclined], DEGREES, lambda k: (("supports", names[k], "angle"), "")
        )
        turned = axes_in_plane(*cos_sin(angles))
    else:
        turned = _axes_in_space(reading, names, [detailed[i] for i in inclined])
    all_axes = writable(axes, turned)
    all_axes[:, inclined], is_inclined[inclined] = turned, True
    return all_axes, is_inclined


def _axes_in_space(reading: Reading, names: list[str], supports: list[Support]) -> Floats:
    def directions(key: str) -> Floats:
        return reading.vectors(
            [getattr(support.axes, key) for support in supports],
            LENGTH,
            lambda k: (("supports", names[k], "axes", key), f"axis {key} of the support at node '{names[k]}'"),
        )

    x = directions("x")
    axes, parallel = axes_from(x / norm(x)[..., None], directions("y"))
    reading.faults.add_where(
        parallel | (norm(x) == 0),
        lambda _, k: (
            pointer_to("supports", names[k], "axes"),
            f"axes x and y of the support at node '{names[k]}' must be two different directions",
        ),
    )
    return axes
