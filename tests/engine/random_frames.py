"""Seeded random frames that mix every linear feature, in kN and m, as plain numbers.

    random_frame(7)
    random_frame(7, dimension=2, without={"tapers", "offsets"})

Each has the load cases "one" and "two" and the combination "both".
"""

import itertools
import random
from copy import deepcopy
from functools import cache

import numpy as np

from tests.engine.reference import ACTIVE, DOFS, Reference, support_of
from tests.engine.reference_members import FORCES, Member

MEMBER_FEATURES = {"orientation", "releases", "end_springs", "shear", "shapes", "tapers", "offsets", "axially_rigid"}
JOINING_FEATURES = {"bars", "springs", "dof_springs", "equations", "rigid_links", "diaphragms"}
SUPPORT_FEATURES = {"inclined_supports", "elastic_supports"}
LOAD_FEATURES = {"point", "distributed", "temperature", "misfit", "settlement", "self_weight"}
FEATURES = frozenset({"up_z", *MEMBER_FEATURES, *JOINING_FEATURES, *SUPPORT_FEATURES, *LOAD_FEATURES})


def random_frame(seed, dimension=None, without=()):
    """A stable, well-conditioned model with one answer. It has none of the `FEATURES` named in `without`."""
    return deepcopy(_sound_frame(seed, dimension, frozenset(without)))


@cache
def _sound_frame(seed, dimension, without):
    rng = random.Random(seed)
    dimension = dimension or rng.choice([1, 2, 2, 2, 3, 3, 3, 3])
    while True:
        model = _Draft(rng, dimension, without, release_chance=0.12).model
        reference = Reference(model)
        only_joints_turn = all(name[0] == "node" for name in reference.open) and not reference.moving
        if only_joints_turn and reference.balanced and reference.condition < 1e7 and _turn_singly(reference):
            return model


def loose_frame(seed, dimension=None, without=()):
    """A model with so many releases that it is often a mechanism."""
    rng = random.Random(seed)
    return _Draft(rng, dimension or rng.choice([2, 3]), without, release_chance=0.3).model


def _turn_singly(reference):
    """A rotation may be unresisted, but no spring or constraint may merely pass it on to another node."""
    model = reference.model
    joined = {node for member in model["members"].values() if "dof" in member for node in member["nodes"]}
    for constraint in model["constraints"]:
        joined.update(constraint.get("nodes") or [term["node"] for term in constraint["terms"]])
    return not any(name[1] in joined for name in reference.open)


class _Draft:
    def __init__(self, rng, dimension, without, release_chance):
        assert set(without) <= FEATURES, set(without) - FEATURES
        self.rng, self.dimension, self.without, self.release_chance = rng, dimension, set(without), release_chance
        self.dofs = [DOFS[i] for i in ACTIVE[dimension]]
        self.model = {"materials": {}, "sections": {}, "nodes": {}, "members": {}, "supports": {}, "constraints": []}
        if dimension == 3:
            self.model["up"] = "z" if self.has("up_z", 0.5) else "y"
        for name, E, shear in (("steel", 2e8, {"G": 7.7e7}), ("alloy", 7e7, {"nu": 0.33})):
            self.model["materials"][name] = {"E": E, **shear, "alpha": 1e-5 * self.number(1, 2), "unit_weight": 50.0}
        self.add_nodes()
        self.add_members()
        self.add_supports()
        self.add_constraints()
        self.model["load_cases"] = {"one": self.loads(), "two": self.loads()}
        self.model["combinations"] = {"both": {"one": self.number(1, 1.6), "two": self.number(-1.5, -0.5)}}

    def has(self, feature, chance):
        return self.rng.random() < chance and feature not in self.without

    def number(self, low, high):
        return round(self.rng.uniform(low, high), 3)

    def vector(self, size):
        return [self.number(-size, size) for _ in range(self.dimension)]

    def some(self, choices, chance):
        return [choice for choice in choices if self.rng.random() < chance]

    def add_nodes(self):
        """Half the frames keep to a grid, so that members lie along the axes and in line with each other."""
        grid = list(itertools.product(*[(0, 4, 8, 12, 16, 20)[: {1: 6, 2: 3, 3: 2}[self.dimension]]] * self.dimension))
        scatter = self.rng.choice([0, 0.9])
        for index, point in enumerate(self.rng.sample(grid, self.rng.randint(3, 6))):
            self.model["nodes"][f"n{index}"] = [a + b for a, b in zip(point, self.vector(scatter), strict=True)]

    def add_members(self):
        nodes = list(self.model["nodes"])
        tree = [(self.rng.choice(nodes[:index]), nodes[index]) for index in range(1, len(nodes))]
        others = [pair for pair in itertools.combinations(nodes, 2) if pair not in tree]
        for pair in tree:
            self.add_member(pair, self.frame())
        for pair in self.rng.sample(others, min(len(others), self.rng.randint(0, 3))):
            self.add_member(pair, self.brace())
        if self.has("bars", 0.25):
            self.model["nodes"]["joint"] = [self.number(-4, -2) for _ in range(self.dimension)]
            for node in self.rng.sample(nodes, min(len(nodes), self.dimension + self.rng.randint(0, 1))):
                self.add_member((node, "joint"), self.bar())

    def add_member(self, pair, member):
        self.model["members"][f"m{len(self.model['members'])}"] = {"nodes": self.rng.sample(pair, 2), **member}

    def brace(self):
        if self.has("bars", 0.25):
            return self.bar()
        if self.has("springs", 0.2):
            return {"kind": "spring", "k": self.number(1e3, 1e5)}
        if self.has("dof_springs", 0.2):
            return {"kind": "spring", "k": self.number(1e3, 1e5), "dof": self.rng.choice(self.dofs)}
        return self.frame()

    def bar(self):
        bar = {"kind": "truss", "material": self.rng.choice(["steel", "alloy"]), "section": self.section(None, False)}
        return bar | ({"axially_rigid": True} if self.has("axially_rigid", 0.2) else {})

    def frame(self):
        rng, bends = self.rng, self.dimension > 1
        shape = rng.choice(["rectangle", "circle", "pipe", "box", "i"]) if self.has("shapes", 0.5) else None
        shear = self.has("shear", 0.35) and bends
        member = {"material": rng.choice(["steel", "alloy"]), "section": self.section(shape, shear)}
        if shape and self.has("tapers", 0.5):
            member["section_end"] = self.section(shape, shear)
        if self.dimension == 3 and self.has("orientation", 0.3):
            member["y_axis"] = self.vector(1)
        if self.dimension == 3 and self.has("orientation", 0.4):
            member["roll"] = rng.choice([90, self.number(-180, 180)])
        if self.has("axially_rigid", 0.2):
            member["axially_rigid"] = True
        for end in ("start", "end"):
            if self.has("offsets", 0.15):
                member.setdefault("offsets", {})[end] = self.vector(0.3)
            for dof in self.dofs:
                if self.has("releases", self.release_chance * (1 if dof[0] == "r" else 0.3)):
                    member.setdefault("releases", {}).setdefault(end, []).append(dof)
                elif self.has("end_springs", 0.06):
                    member.setdefault("end_springs", {}).setdefault(end, {})[dof] = self.number(2e3, 1e5)
        return member

    def section(self, shape, shear):
        depth, width, wall = self.number(0.25, 0.5), self.number(0.15, 0.3), self.number(0.01, 0.02)
        section = {
            None: {"depth": depth, "width": width, "A": self.number(4, 20) / 1e3}
            | {key: self.number(0.5, 4) / 1e4 for key in ("Iz", "Iy", "J")},
            "rectangle": {"depth": depth, "width": width},
            "circle": {"diameter": width},
            "pipe": {"diameter": depth, "thickness": wall},
            "box": {"depth": depth, "width": width, "thickness": wall},
            "i": {
                "depth": depth,
                "width": width,
                "flange_thickness": 2 * wall,
                "web_thickness": self.number(0.01, 0.02),
            },
        }[shape]
        if shape:
            section |= {"shape": shape} | ({"shear": True} if shear else {})
        elif shear:
            section |= {key: self.number(0.3, 3) / 1e3 for key in self.some(["Asy", "Asz"], 0.7)}
        name = f"s{len(self.model['sections'])}"
        self.model["sections"][name] = section
        return name

    def add_supports(self):
        first, *others = self.rng.sample(list(self.model["nodes"]), self.rng.randint(1, 3))
        self.model["supports"][first] = "fixed" if self.rng.random() < 0.6 else self.support()
        for node in others:
            named = ["fixed", "pinned", "roller"] if self.dimension > 1 else ["fixed", "pinned"]
            self.model["supports"][node] = self.rng.choice(named) if self.rng.random() < 0.4 else self.support()

    def support(self):
        support = {"fix": self.some(self.dofs, 0.5) or [self.rng.choice(self.dofs)]}
        for dof in self.dofs:
            if dof not in support["fix"] and self.has("elastic_supports", 0.4):
                support.setdefault("springs", {})[dof] = self.number(1e3, 1e5)
        if self.dimension == 2 and self.has("inclined_supports", 0.5):
            support["angle"] = self.rng.choice([90, self.number(-180, 180), self.number(-45, 45)])
        if self.dimension == 3 and self.has("inclined_supports", 0.5):
            support["axes"] = {"x": self.vector(1), "y": self.vector(1)}
        return support

    def add_constraints(self):
        rng, nodes, constraints = self.rng, self.model["nodes"], self.model["constraints"]
        if self.has("equations", 0.25):
            terms = [
                {"node": node, "dof": rng.choice(self.dofs), "factor": rng.choice([-1, 1]) * self.number(0.3, 2)}
                for node in rng.sample(list(nodes), rng.randint(2, 3))
            ]
            constraints.append({"kind": "equation", "terms": terms})
        if self.has("rigid_links", 0.2):
            constraints.append({"kind": "rigid_link", "nodes": rng.sample(list(nodes), 2)})
        if self.dimension == 3 and self.has("diaphragms", 0.4):
            up = "xyz".index(self.model["up"])
            level = rng.choice(list(nodes.values()))[up]
            floor = [node for node, point in nodes.items() if abs(point[up] - level) < 2]
            if len(floor) > 1:
                for node in floor:
                    nodes[node][up] = level
                constraints.append({"kind": "diaphragm", "nodes": rng.sample(floor, len(floor))})

    def forces(self, count=6):
        keys = [FORCES[i] for i in ACTIVE[self.dimension] if i < count]
        return {key: self.number(-20, 20) for key in self.some(keys, 0.6) or keys[:1]}

    def loads(self):
        node = self.rng.choice(list(self.model["nodes"]))
        loads = [{"kind": "nodal", "node": node, **self.forces(3 if node == "joint" else 6)}]
        for name in self.model["members"]:
            loads += [{"member": name, **load} for load in self.member_loads(Member(self.model, name))]
        for node in self.model["supports"]:
            if self.has("settlement", 0.3):
                fixed, springs, _ = support_of(self.model, node)
                moved = self.some([*fixed, *springs], 0.4) or fixed[:1]
                loads.append({"kind": "settlement", "node": node} | {dof: self.number(-3, 3) / 1e3 for dof in moved})
        if self.dimension > 1 and self.has("self_weight", 0.25):
            loads.append({"kind": "self_weight", "factor": self.number(0.5, 1.5)})
        return loads

    def member_loads(self, member):
        rng = self.rng
        if member.kind == "spring":
            return
        if self.has("misfit", 0.12):
            yield {"kind": "misfit", "length": self.number(-2, 2) / 1e3}
        if self.has("temperature", 0.2):
            keys = ["change", "difference_y", "difference_z"][: self.dimension if member.kind == "frame" else 1]
            yield {"kind": "temperature"} | {key: self.profile(3, 30) for key in self.some(keys, 0.6) or keys[:1]}
        if member.kind != "frame":
            return
        while self.has("point", 0.25):
            at = self.number(0.05, member.L - 0.05)
            yield {"kind": "point", "at": at, "axes": rng.choice(["global", "local"]), **self.forces()}
        while self.has("distributed", 0.3):
            direction, axes = rng.randrange(self.dimension), rng.choice(["global", "local", "projected"])
            if axes == "projected" and np.abs(member.axes[0, direction]) > 0.999:
                axes = "global"
            load = {"kind": "distributed", "direction": "xyz"[direction], "axes": axes, "w": self.profile(2, 10)}
            span = {"from": self.number(0, 0.45 * member.L), "to": self.number(0.55 * member.L, member.L - 0.01)}
            yield load | {key: span[key] for key in self.some(span, 0.5)}

    def profile(self, most, size):
        values = [self.number(-size, size) for _ in range(self.rng.randint(1, most))]
        return values if len(values) > 1 else values[0]
