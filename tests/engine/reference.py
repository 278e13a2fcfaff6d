"""An independent solver for tests: dense, mixed, and sharing no code with the engine. It reads plain numbers only.

The unknowns are the nodes' displacements, each frame member's forces and own displacements at its start, and one
force for each bar, spring, support and constraint. The equations are equilibrium and compatibility.
"""

import numpy as np

from tests.engine.reference_members import (
    FORCES,
    Member,
    X,
    Y,
    arm,
    both,
    components,
    dimension_of,
    in_space,
    unit,
    up_of,
)

DOFS = ("ux", "uy", "uz", "rx", "ry", "rz")
ACTIVE = {1: [0], 2: [0, 1, 5], 3: [0, 1, 2, 3, 4, 5]}
# The system is solved in units that bring a frame in kN and m near to 1.
TYPICAL_STIFFNESS = 1e4


def factored_loads(model):
    """The (factor, load) pairs of each load case and combination."""
    cases = model.get("load_cases", {})
    mixes = {name: {name: 1.0} for name in cases} | model.get("combinations", {})
    return {name: [(f, load) for case, f in mix.items() for load in cases[case]] for name, mix in mixes.items()}


def support_of(model, node):
    """A support's fixed freedoms, its springs and its axes."""
    support, dimension = model["supports"][node], dimension_of(model)
    if isinstance(support, str):
        held = {"fixed": ACTIVE[dimension], "pinned": range(dimension), "roller": [up_of(model).argmax()]}[support]
        return [DOFS[i] for i in held], {}, np.eye(3)
    x, y = X, Y
    if "angle" in support:
        c, s = np.cos(np.radians(support["angle"])), np.sin(np.radians(support["angle"]))
        x, y = np.array([c, s, 0]), np.array([-s, c, 0])
    if "axes" in support:
        x, y = unit(in_space(support["axes"]["x"])), in_space(support["axes"]["y"])
        y = unit(y - x * (x @ y))
    return support.get("fix", []), support.get("springs", {}), np.array([x, y, np.cross(x, y)])


class Reference:
    """Solves on construction. `moving` names the nodes that a mechanism translates; `cases` is as in a result."""

    def __init__(self, model):
        self.model, self.active = model, ACTIVE[dimension_of(model)]
        self.loads = factored_loads(model)
        self.members = {name: Member(model, name) for name in model.get("members", {})}
        self._solve()

    def _new(self, name, count, is_force):
        self.place[name] = np.arange(len(self.is_force), len(self.is_force) + count)
        self.is_force += [is_force] * count
        return self.place[name]

    def _spread(self, name):
        """The matrix that picks a six-component unknown out of all of them."""
        picks = np.zeros((6, self.room))
        picks[self.active, self.place[name]] = 1
        return picks

    def _assemble(self, rigid_compliance):
        """Each row holds its coefficients and then, for each case, a constant. They sum to zero."""
        model, count = self.model, len(self.active)
        most = count * (2 * len(model["nodes"]) + 2 * len(self.members))
        most += sum(count * len(constraint.get("nodes", "a")) for constraint in model.get("constraints", []))
        self.room, self.place, self.is_force = most + len(self.loads), {}, []
        self.constants = slice(most, None)
        self.balances, self.fits, self.ends = [], [], {}
        for node in model["nodes"]:
            self._new(("node", node), count, is_force=False)
        self.u = {node: self._spread(("node", node)) for node in model["nodes"]}
        self.on_node = {node: self._each_case(self._nodal_loads, node) for node in model["nodes"]}
        for member in self.members.values():
            (self._add_frame if member.kind == "frame" else self._add_bar)(member, rigid_compliance)
        for node in model.get("supports", {}):
            self._add_support(node)
        for index, constraint in enumerate(model.get("constraints", [])):
            for number, terms in enumerate(self._constraint_rows(constraint)):
                self._tie(("constraint", index, number), terms)
        self.balances += [row for forces in self.on_node.values() for row in forces[self.active]]
        rows = np.array([*self.balances, *(TYPICAL_STIFFNESS * row for row in self.fits)])
        self.scale = np.where(self.is_force, 1, 1 / TYPICAL_STIFFNESS)
        return rows[:, : len(self.scale)] * self.scale, -rows[:, self.constants]

    def _each_case(self, six_values, *arguments):
        rows = np.zeros((6, self.room))
        rows[:, self.constants] = np.reshape(
            [six_values(loads, *arguments) for loads in self.loads.values()], (-1, 6)
        ).T
        return rows

    @staticmethod
    def _nodal_loads(loads, node, kind="nodal", keys=FORCES):
        chosen = [f * components(load, keys) for f, load in loads if load["kind"] == kind and load["node"] == node]
        return sum(chosen, np.zeros(6))

    def _tie(self, name, terms, compliance=0.0, gap=0.0):
        """One tension, which stretches the sum of the terms by `compliance` times itself, plus `gap`."""
        tension = np.zeros(self.room)
        tension[self._new(name, 1, is_force=True)] = 1
        self.fits.append(sum(along @ self.u[node] for node, along in terms) - compliance * tension - gap)
        for node, along in terms:
            self.on_node[node] -= np.outer(along, tension)

    def _add_frame(self, member, rigid_compliance):
        self._new(("forces", member.name), len(self.active), is_force=True)
        self._new(("own", member.name), len(self.active), is_force=False)
        force, own, L = self._spread(("forces", member.name)), self._spread(("own", member.name)), member.L
        far_force = self._each_case(lambda loads: member.carried(loads, np.array([L]))[0]) - arm(-L * X).T @ force
        far_own = arm(L * X) @ own + member.flexibility(L, rigid_compliance) @ force
        far_own += self._each_case(member.drift, L, rigid_compliance)
        self.ends[member.name] = {"start": (force, own), "end": (far_force, far_own)}
        for end, node, offset in zip(("start", "end"), member.entry["nodes"], member.offsets, strict=True):
            force, own = self.ends[member.name][end]
            to_tip = both(member.axes) @ arm(offset)
            self.on_node[node] -= to_tip.T @ force
            slip = to_tip @ self.u[node] - own
            for i in self.active:
                k = member.entry.get("end_springs", {}).get(end, {}).get(DOFS[i], np.inf)
                if k == 0 or DOFS[i] in member.entry.get("releases", {}).get(end, []):
                    self.balances.append(force[i])
                else:
                    self.fits.append(slip[i] - force[i] / k)

    def _add_bar(self, member, rigid_compliance):
        """Its axial force is the mean along it, and its weight goes half to each end."""
        entry, (s, weights) = member.entry, member.quadrature([], member.L)
        along = np.eye(6)[DOFS.index(entry["dof"])] if "dof" in entry else np.array([*member.axes[0], 0, 0, 0])
        start, end = (in_space(self.model["nodes"][node]) for node in entry["nodes"])
        along = -along if "dof" in entry and along[:3] @ (end - start) < 0 else along
        arms = [arm(offset) for offset in member.offsets]
        compliance = 1 / entry["k"] if "k" in entry else weights @ member.compliance(s, rigid_compliance)[:, 0]
        gap = self._each_case(lambda loads: weights @ member.free_strains(loads, s))[0]
        terms = [(entry["nodes"][0], -along @ arms[0]), (entry["nodes"][1], along @ arms[1])]
        self._tie(("axial", member.name), terms, compliance, gap)
        weight = both(member.axes).T @ self._each_case(lambda loads: -member.carried(loads, np.array([member.L]))[0])
        weight[3:] = 0
        for node, carry in zip(entry["nodes"], arms, strict=True):
            self.on_node[node] += carry.T @ weight / 2

    def _add_support(self, node):
        fixed, springs, axes = support_of(self.model, node)
        settled = self._each_case(self._nodal_loads, node, "settlement", DOFS)
        for dof, k in (dict.fromkeys(fixed, np.inf) | springs).items():
            i = DOFS.index(dof)
            self._tie(("support", node, dof), [(node, both(axes)[i])], 1 / k, settled[i])

    def _constraint_rows(self, constraint):
        if constraint["kind"] == "equation":
            return [
                [(term["node"], term["factor"] * np.eye(6)[DOFS.index(term["dof"])]) for term in constraint["terms"]]
            ]
        tied, up = self.active, up_of(self.model).argmax()
        if constraint["kind"] == "diaphragm":
            tied = [i for i in tied if (i < 3 and i != up) or i == 3 + up]
        (first, *others), place = constraint["nodes"], self.model["nodes"]
        arms = {node: arm(in_space(place[node]) - in_space(place[first])) for node in others}
        return [[(node, np.eye(6)[i]), (first, -arms[node][i])] for node in others for i in tied]

    def _solve(self):
        has_rigid = any(member.entry.get("axially_rigid") for member in self.members.values())
        A, b = self._assemble(0)
        left, values, right = np.linalg.svd(A)
        rank = int((values > 1e-13 * values[0]).sum())
        self.condition = values[0] / values[rank - 1]
        inverse = right[:rank].T / values[:rank] @ left[:, :rank].T
        x = inverse @ b
        x += inverse @ (b - A @ x)
        self.balanced = np.abs(b - A @ x).max(initial=0) <= 1e-8 * np.abs(b).max(initial=0)
        unsettled = right[rank:].T
        if has_rigid and rank < len(A):
            # Forces that statics leaves open: those that stay compatible as the rigid members begin to yield.
            yielding = self._assemble(1 / TYPICAL_STIFFNESS)
            B, c, tests = yielding[0] - A, yielding[1] - b, left[:, rank:].T
            left, values, right = np.linalg.svd(tests @ B @ unsettled)
            rank = int((values > 1e-9).sum())
            x += unsettled @ (right[:rank].T / values[:rank] @ left[:, :rank].T) @ tests @ (c - B @ x)
            unsettled = unsettled @ right[rank:].T
        is_open = np.linalg.norm(unsettled, axis=1) > 1e-7
        self.open = {name: is_open[place] for name, place in self.place.items() if is_open[place].any()}
        translations = dimension_of(self.model)
        self.moving = [name[1] for name, free in self.open.items() if name[0] == "node" and free[:translations].any()]
        self.cases = {}
        self.solutions = {}
        for index, case in enumerate(self.loads):
            solution = self.solutions[case] = np.zeros(self.room)
            solution[: len(x)] = x[:, index] * self.scale
            solution[self.constants][index] = 1
            self.cases[case] = self._report(solution)

    def _named(self, keys, values):
        return {keys[i]: float(values[i]) for i in self.active}

    def _report(self, solution):
        displacements, reactions, members = {}, {}, {}
        for node, picks in self.u.items():
            free = self.open.get(("node", node), [False] * len(self.active))
            named = self._named(DOFS, picks @ solution).items()
            displacements[node] = {dof: value for (dof, value), skip in zip(named, free, strict=True) if not skip}
        for node, support in self.model.get("supports", {}).items():
            fixed, springs, axes = support_of(self.model, node)
            local = components(
                {dof: -solution[self.place["support", node, dof]][0] for dof in [*fixed, *springs]}, DOFS
            )
            reactions[node] = self._named(FORCES, both(axes).T @ local)
            if isinstance(support, dict) and {"angle", "axes"} & set(support):
                reactions[node]["local"] = self._named(FORCES, local)
        for name, member in self.members.items():
            if member.kind != "frame":
                members[name] = {"axial": float(solution[self.place["axial", name]][0])}
                if member.kind == "truss" and "A" in member.section(0):
                    members[name]["stress"] = members[name]["axial"] / member.section(0)["A"]
                continue
            ends = self.ends[name].items()
            members[name] = {end: self._named(FORCES, force @ solution) for end, (force, _) in ends}
            if {"releases", "end_springs"} & set(member.entry) and len(self.active) > 1:
                turns = {end: self._named(DOFS, own @ solution) for end, (_, own) in ends}
                members[name]["rotations"] = {
                    end: {k: v for k, v in turns[end].items() if k[0] == "r"} for end in turns
                }
        return {"displacements": displacements, "reactions": reactions, "members": members}

    def along(self, case, name, x):
        """A frame member's section forces and deflections at each x, just past any load there."""
        member, loads, x = self.members[name], self.loads[case], np.array(x, dtype=float)
        force, own = (picks @ self.solutions[case] for picks in self.ends[name]["start"])
        shape = np.array([arm(s * X) @ own + member.flexibility(s) @ force + member.drift(loads, s) for s in x])
        forces = member.section_forces(loads, force, x)
        found = {("N", "Vy", "Vz", "T", "My", "Mz")[i]: forces[:, i] for i in self.active}
        return found | {DOFS[i]: shape[:, i] for i in self.active if i < 3}
