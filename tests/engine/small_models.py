"""Small models in kN and m, for closed-form tests. Keyword arguments replace whole parts of the model."""

from itertools import pairwise

from kingpost_engine import solve

E, G, ALPHA = 2e8, 8e7, 1.2e-5
A, Iz, Iy, J = 0.01, 2e-4, 5e-5, 1e-5
L = 6.0
SECTION = {"A": A, "Iz": Iz, "Iy": Iy, "J": J, "depth": 0.4, "width": 0.2}


def structure(nodes, members, supports, loads=(), **parts):
    """`members` maps the ids of two one-letter nodes to the member's options."""
    made_of = {"material": "steel", "section": "beam"}
    return {
        "materials": {"steel": {"E": E, "G": G, "alpha": ALPHA, "unit_weight": 77}},
        "sections": {"beam": dict(SECTION)},
        "nodes": nodes,
        "members": {
            name: {"nodes": list(name), **({} if options.get("kind") == "spring" else made_of), **options}
            for name, options in members.items()
        },
        "supports": supports,
        "load_cases": {"load": list(loads)},
    } | parts


def cantilever(*loads, dimension=2, member=None, **parts):
    nodes = {"a": [0, 0, 0][:dimension], "b": [L, 0, 0][:dimension]}
    return structure(nodes, {"ab": member or {}}, {"a": "fixed"}, loads) | parts


def simple_span(*loads, member=None, **parts):
    return cantilever(*loads, member=member, supports={"a": "pinned", "b": "roller"}) | parts


def chain(points, supports, loads, **parts):
    """Members end to end through nodes "0", "1" and so on."""
    nodes = {str(index): list(point) for index, point in enumerate(points)}
    members = {a: {"nodes": [a, b], "material": "steel", "section": "beam"} for a, b in pairwise(nodes)}
    return structure(nodes, {}, supports, loads) | {"members": members} | parts


def nodal(node="b", **forces):
    return {"kind": "nodal", "node": node, **forces}


def point(at, member="ab", **forces):
    return {"kind": "point", "member": member, "at": at, **forces}


def line(w, direction="y", member="ab", **options):
    return {"kind": "distributed", "member": member, "direction": direction, "w": w, **options}


def heat(member="ab", **changes):
    return {"kind": "temperature", "member": member, **changes}


def solved(model):
    return solve(model)["cases"]["load"]
