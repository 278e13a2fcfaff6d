"""The structures that the benchmarks solve, in kN and m unless they say otherwise."""

from itertools import product

STEEL = {"E": 2e8, "G": 7.7e7, "unit_weight": 77.0}
COLUMN = {"A": 0.02, "Iz": 4e-4, "Iy": 3e-4, "J": 1e-5}
BEAM = {"A": 0.01, "Iz": 3e-4, "Iy": 5e-5, "J": 2e-6}


def space_frame(nx, ny, storeys, cases=1):
    """Bays of 6 m and storeys of 3.5 m on fixed bases, with a line load on each beam and wind on each node."""
    places = [(i, j, k) for k, j, i in product(range(storeys + 1), range(ny + 1), range(nx + 1))]
    name = {place: "n{}_{}_{}".format(*place) for place in places}
    members = {}
    for i, j, k in places:
        for axis, other in (("c", (i, j, k - 1)), ("x", (i - 1, j, k)), ("y", (i, j - 1, k))):
            if k and other in name:
                ends = [name[other], name[i, j, k]]
                section = "column" if axis == "c" else "beam"
                members[f"{axis}{i}_{j}_{k}"] = {"nodes": ends, "material": "steel", "section": section}
    beams = [member for member in members if member[0] != "c"]
    return {
        "units": {"force": "kN", "length": "m"},
        "materials": {"steel": STEEL},
        "sections": {"column": COLUMN, "beam": BEAM},
        "nodes": {name[i, j, k]: [6.0 * i, 3.5 * k, 6.0 * j] for i, j, k in places},
        "members": members,
        "supports": {name[place]: "fixed" for place in places if not place[2]},
        "load_cases": {
            f"case{case}": [{"kind": "distributed", "member": beam, "direction": "y", "w": -10.0} for beam in beams]
            + [{"kind": "nodal", "node": name[place], "fx": 1.0 + case, "fz": 0.5} for place in places if place[2]]
            for case in range(cases)
        },
    }


def plane_frame(bays, storeys, span=6.0, height=3.5, w=-20.0):
    """`span`, `height` and `w` are numbers, or the names of parameters."""

    def times(count, size):
        return f"={count}*{size}" if isinstance(size, str) else count * size

    places = [(i, k) for k, i in product(range(storeys + 1), range(bays + 1))]
    columns = {f"c{i}_{k}": [f"n{i}_{k - 1}", f"n{i}_{k}"] for i, k in places if k}
    beams = {f"b{i}_{k}": [f"n{i - 1}_{k}", f"n{i}_{k}"] for i, k in places if i and k}
    return {
        "units": {"force": "kN", "length": "m"},
        "materials": {"steel": {"E": STEEL["E"]}},
        "sections": {key: {"A": s["A"], "Iz": s["Iz"]} for key, s in (("column", COLUMN), ("beam", BEAM))},
        "nodes": {f"n{i}_{k}": [times(i, span), times(k, height)] for i, k in places},
        "members": {
            member: {"nodes": ends, "material": "steel", "section": section}
            for section, group in (("column", columns), ("beam", beams))
            for member, ends in group.items()
        },
        "supports": {f"n{i}_0": "fixed" for i in range(bays + 1)},
        "load_cases": {
            "main": [{"kind": "distributed", "member": beam, "direction": "y", "w": times(1, w)} for beam in beams]
            + [{"kind": "nodal", "node": f"n0_{k}", "fx": 10.0} for k in range(1, storeys + 1)]
        },
    }


TEN_BAR_NODES = {1: (720, 360), 2: (720, 0), 3: (360, 360), 4: (360, 0), 5: (0, 360), 6: (0, 0)}
TEN_BARS = [(5, 3), (3, 1), (6, 4), (4, 2), (3, 4), (1, 2), (5, 4), (6, 3), (3, 2), (4, 1)]


def ten_bar_study(variants):
    """The classic cantilever truss of sizing optimisation, in kip and inches, with all ten areas sampled."""
    areas = [f"A{bar}" for bar in range(1, 11)]
    spread = {"distribution": "uniform", "min": 1, "max": 35}
    return {
        "model": {
            "parameters": dict.fromkeys(areas, 10),
            "materials": {"alloy": {"E": 1e4, "unit_weight": 1e-4}},
            "sections": {area: {"A": f"={area}"} for area in areas},
            "nodes": {str(node): list(place) for node, place in TEN_BAR_NODES.items()},
            "members": {
                str(bar): {"kind": "truss", "nodes": list(ends), "material": "alloy", "section": f"A{bar}"}
                for bar, ends in enumerate(TEN_BARS, 1)
            },
            "supports": {"5": "pinned", "6": "pinned"},
            "load_cases": {"main": [{"kind": "nodal", "node": node, "fy": -100} for node in (2, 4)]},
        },
        "vary": {"sample": {"count": variants, "parameters": dict.fromkeys(areas, spread)}},
        "outputs": {
            "tip": "/cases/main/displacements/2/uy",
            "stress": {"pointer": "/cases/main/members/*/stress", "reduce": "max_abs", "at_most": 25},
            "weight": "/weight",
        },
        "objective": {"minimize": "weight"},
    }


def plane_frame_study(variants):
    """Two bays and three storeys, with the geometry and the line loads sampled."""
    ranges = {"span": (4, 9), "height": (3, 4.5), "w": (-40, -10)}
    spreads = {name: {"distribution": "uniform", "min": low, "max": high} for name, (low, high) in ranges.items()}
    return {
        "model": plane_frame(2, 3, *ranges) | {"parameters": {name: low for name, (low, _) in ranges.items()}},
        "vary": {"sample": {"count": variants, "parameters": spreads}},
        "outputs": {
            "sway": "/cases/main/displacements/n0_3/ux",
            "moment": {"pointer": "/cases/main/members/*/*/mz", "reduce": "max_abs"},
        },
    }
