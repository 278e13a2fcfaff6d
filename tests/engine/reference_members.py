"""A member for the reference solver: statics gives its forces, and integrating their strains gives its shape.

Written from the model format alone, with no stiffness matrix and no fixed-end force. Vectors have all six components.
"""

from itertools import pairwise

import numpy as np
from scipy.special import zeta

FORCES = ("fx", "fy", "fz", "mx", "my", "mz")
SIZES = ("depth", "width", "diameter", "thickness", "flange_thickness", "web_thickness")
X, Y, Z = np.eye(3)
POINTS, WEIGHTS = np.polynomial.legendre.leggauss(16)


def in_space(vector):
    return np.array([*vector, 0, 0][:3], dtype=float)


def unit(vector):
    return vector / np.linalg.norm(vector)


def skew(r):
    return np.array([[0, -r[2], r[1]], [r[2], 0, -r[0]], [-r[1], r[0], 0]])


def arm(r):
    """Carries a rigid motion to the tip of `r`. Its transpose carries forces back."""
    carry = np.eye(6)
    carry[:3, 3:] = -skew(r)
    return carry


def both(axes):
    turn = np.zeros((6, 6))
    turn[:3, :3] = turn[3:, 3:] = axes
    return turn


def components(entry, keys=FORCES):
    return np.array([entry.get(key, 0.0) for key in keys], dtype=float)


def dimension_of(model):
    return len(next(iter(model["nodes"].values())))


def up_of(model):
    return Z if model.get("up") == "z" else Y


def profile(values, t):
    values = np.atleast_1d(values)
    start, end = values[0], values[-1]
    middle = values[1] if len(values) == 3 else (start + end) / 2
    return start * (1 - t) * (1 - 2 * t) + 4 * middle * t * (1 - t) + end * t * (2 * t - 1)


def shape_properties(shape, depth, width, diameter, thickness, flange_thickness, web_thickness):
    h, b, t = depth, width, thickness
    if shape in ("circle", "pipe"):
        bore = diameter - 2 * t if shape == "pipe" else 0
        A, I = np.pi * (diameter**2 - bore**2) / 4, np.pi * (diameter**4 - bore**4) / 64
        As = A / 2 if shape == "pipe" else 0.9 * A
        return {"A": A, "Iz": I, "Iy": I, "J": 2 * I, "Asy": As, "Asz": As, "depth": diameter, "width": diameter}
    if shape == "rectangle":
        long, short, n = np.maximum(h, b), np.minimum(h, b), np.arange(1, 12, 2)
        # Saint-Venant's series. Past these terms tanh is 1, which leaves the tail of a zeta function.
        series = (np.tanh(np.multiply.outer(long / short, n * np.pi / 2)) / n**5).sum(axis=-1) + zeta(5, 6.5) / 32
        J = long * short**3 * (1 / 3 - 64 / np.pi**5 * short / long * series)
        A, Iz, Iy, Asy, Asz = b * h, b * h**3 / 12, h * b**3 / 12, b * h / 1.2, b * h / 1.2
    elif shape == "box":
        hi, bi = h - 2 * t, b - 2 * t
        A, Iz, Iy = b * h - bi * hi, (b * h**3 - bi * hi**3) / 12, (h * b**3 - hi * bi**3) / 12
        J, Asy, Asz = 2 * t * ((h - t) * (b - t)) ** 2 / (h + b - 2 * t), 2 * h * t, 2 * b * t
    else:
        tf, tw = flange_thickness, web_thickness
        web = h - 2 * tf
        A, Iz, Iy = 2 * b * tf + web * tw, (b * h**3 - (b - tw) * web**3) / 12, (2 * tf * b**3 + web * tw**3) / 12
        J, Asy, Asz = (2 * b * tf**3 + web * tw**3) / 3, h * tw, 2 * b * tf / 1.2
    return {"A": A, "Iz": Iz, "Iy": Iy, "J": J, "Asy": Asy, "Asz": Asz, "depth": h, "width": b}


class Member:
    """`loads` are always a case's whole list of (factor, load)."""

    def __init__(self, model, name):
        self.model, self.name, self.entry = model, name, model["members"][name]
        self.kind = self.entry.get("kind", "frame")
        self.material = model.get("materials", {}).get(self.entry.get("material"), {})
        self.offsets = [in_space(self.entry.get("offsets", {}).get(end, [0])) for end in ("start", "end")]
        nodes = [in_space(model["nodes"][node]) for node in self.entry["nodes"]]
        self.start, self.end = nodes[0] + self.offsets[0], nodes[1] + self.offsets[1]
        self.L = float(np.linalg.norm(self.end - self.start))
        self.axes = self._axes() if self.L else np.eye(3)

    def _axes(self):
        x, up = unit(self.end - self.start), up_of(self.model)
        if dimension_of(self.model) < 3:
            y = np.cross(Z, x)
        elif "y_axis" in self.entry or np.linalg.norm(np.cross(x, up)) > 1e-9:
            toward = in_space(self.entry.get("y_axis", up))
            y = unit(toward - x * (x @ toward))
        else:
            y = np.cross(-Y if up[2] else Z, x)
        roll = np.radians(self.entry.get("roll", 0))
        y = np.cos(roll) * y + np.sin(roll) * np.cross(x, y)
        return np.array([x, y, np.cross(x, y)])

    def section(self, x):
        first = self.model["sections"][self.entry["section"]]
        if "shape" not in first:
            return first
        last = self.model["sections"][self.entry.get("section_end", self.entry["section"])]
        sizes = {key: first.get(key, 0) + (last.get(key, 0) - first.get(key, 0)) * x / self.L for key in SIZES}
        found = shape_properties(first["shape"], **sizes)
        return found if first.get("shear") else found | {"Asy": np.inf, "Asz": np.inf}

    def compliance(self, x, rigid_compliance):
        """The six strains per unit section force, at each x."""
        section, E = self.section(x), self.material["E"]
        G = self.material.get("G") or E / (2 + 2 * self.material.get("nu", 0))
        pairs = zip((E, G, G, G, E, E), ("A", "Asy", "Asz", "J", "Iy", "Iz"), strict=True)
        table = np.stack([np.ones_like(x) / (modulus * section.get(key, np.inf)) for modulus, key in pairs], axis=-1)
        if self.entry.get("axially_rigid"):
            table[:, 0] = rigid_compliance
        return table

    def own(self, loads):
        weighs = self.kind != "spring"
        return [
            (factor, load)
            for factor, load in loads
            if load.get("member") == self.name or (weighs and load["kind"] == "self_weight")
        ]

    def _line_load(self, load, x):
        """Force per length at each x, in local axes."""
        if load["kind"] == "self_weight":
            w = self.material["unit_weight"] * self.section(x)["A"] * load.get("factor", 1) * np.ones_like(x)
            return w[..., None] * -(self.axes @ up_of(self.model))
        a, b = load.get("from", 0), load.get("to", self.L)
        direction, axes = np.eye(3)["xyz".index(load["direction"])], load.get("axes", "global")
        share = np.linalg.norm(np.cross(self.axes[0], direction)) if axes == "projected" else 1
        w = share * profile(load["w"], (x - a) / (b - a))
        return w[..., None] * (direction if axes == "local" else self.axes @ direction)

    def carried(self, loads, x):
        """The forces on the +x face of a cut at each x that balance the loads up to and at it."""
        total = np.zeros((len(x), 6))
        for factor, load in self.own(loads):
            if load["kind"] == "point":
                P = factor * components(load)
                P = P if load.get("axes") == "local" else both(self.axes) @ P
                behind = (load["at"] <= x)[:, None]
                total -= behind * P
                total[:, 3:] -= behind * np.outer(load["at"] - x, skew(X) @ P[:3])
            elif load["kind"] in ("distributed", "self_weight"):
                a = load.get("from", 0)
                half = (np.clip(x, a, load.get("to", self.L)) - a)[:, None] / 2
                at = a + half * (1 + POINTS)
                P = factor * self._line_load(load, at) * (half * WEIGHTS)[..., None]
                total[:, :3] -= P.sum(axis=1)
                total[:, 3:] -= ((at - x[:, None])[..., None] * P).sum(axis=1) @ skew(X).T
        return total

    def free_strains(self, loads, x):
        strains = np.zeros((len(x), 6))
        for factor, load in self.own(loads):
            if load["kind"] == "misfit":
                strains[:, 0] += factor * load["length"] / self.L
            for key, row, sign, over in (
                ("change", 0, 1, None),
                ("difference_y", 5, -1, "depth"),
                ("difference_z", 4, 1, "width"),
            ):
                if key in load:
                    expansion = factor * self.material["alpha"] * profile(load[key], x / self.L)
                    strains[:, row] += sign * expansion / (self.section(x)[over] if over else 1)
        return strains

    def quadrature(self, loads, x):
        """Points and weights from the start to x, in pieces that no load begins or ends within."""
        marks = {load[key] for _, load in self.own(loads) for key in ("at", "from", "to") if key in load}
        pieces = list(pairwise([0, *sorted(mark for mark in marks if 0 < mark < x), x]))
        points = np.concatenate([a + (b - a) * (1 + POINTS) / 2 for a, b in pieces])
        return points, np.concatenate([(b - a) * WEIGHTS / 2 for a, b in pieces])

    def flexibility(self, x, rigid_compliance=0):
        """The displacement at x per unit force on the start, while the start is held."""
        s, weights = self.quadrature([], x)
        strains = self.compliance(s, rigid_compliance)[:, :, None] * -_arms(-s).transpose(0, 2, 1)
        return np.einsum("p,pij,pjk->ik", weights, _arms(x - s), strains)

    def drift(self, loads, x, rigid_compliance=0):
        """The displacement at x from the loads alone, while the start is held and carries nothing."""
        if not self.own(loads):
            return np.zeros(6)
        s, weights = self.quadrature(loads, x)
        strains = self.compliance(s, rigid_compliance) * self.carried(loads, s) + self.free_strains(loads, s)
        return np.einsum("p,pij,pj->i", weights, _arms(x - s), strains)

    def section_forces(self, loads, start_forces, x):
        """N, Vy, Vz, T, My and Mz at each x."""
        on_cut = self.carried(loads, x) - start_forces @ _arms(-x)
        return on_cut * [1, -1, -1, 1, 1, 1]


def _arms(lengths):
    return np.eye(6) + lengths[:, None, None] * (arm(X) - np.eye(6))
