"""The same model with one member in two parts."""

from copy import deepcopy

import numpy as np

from tests.engine.reference_members import SIZES, Member, dimension_of, profile


def split_model(model, name, x):
    """The member becomes "first" and "second", which meet at the node "cut"."""
    model = deepcopy(model)
    whole, t = Member(deepcopy(model), name), x / Member(model, name).L
    entry = model["members"].pop(name)
    model["nodes"]["cut"] = (whole.start + x * whole.axes[0])[: dimension_of(model)].tolist()
    first, second = deepcopy(entry), deepcopy(entry)
    first["nodes"][1] = second["nodes"][0] = "cut"
    for key in ("releases", "end_springs", "offsets"):
        first.get(key, {}).pop("end", None)
        second.get(key, {}).pop("start", None)
    if "section_end" in entry:
        a, b = (model["sections"][entry[key]] for key in ("section", "section_end"))
        model["sections"]["cut"] = a | {key: a[key] + t * (b[key] - a[key]) for key in SIZES if key in a}
        first["section_end"] = second["section"] = "cut"
    model["members"] |= {"first": first, "second": second}
    for loads in model["load_cases"].values():
        mine = [load for load in loads if load.get("member") == name]
        loads[:] = [load for load in loads if load not in mine]
        for part, a, b in (("first", 0, x), ("second", x, whole.L)):
            loads += [share | {"member": part} for load in mine if (share := share_of(load, a, b, whole.L))]
    return model


def share_of(load, a, b, L):
    if load["kind"] == "point":
        return load | {"at": load["at"] - a} if a <= load["at"] < b else None
    if load["kind"] == "misfit":
        return load | {"length": load["length"] * (b - a) / L}
    if load["kind"] == "temperature":
        keys = {"change", "difference_y", "difference_z"} & set(load)
        return load | {key: profile(load[key], np.linspace(a, b, 3) / L).tolist() for key in keys}
    start, end = load.get("from", 0), load.get("to", L)
    span = np.clip([start, end], a, b)
    w = profile(load["w"], (span - start) / (end - start)).tolist()
    return load | {"from": float(span[0] - a), "to": float(span[1] - a), "w": w} if span[1] > span[0] else None
