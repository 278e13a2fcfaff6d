"""A whole element family, as small as one can be: pin-ended rods with lumped mass.

It is the example in docs/development/extending.md, and shows that the solver and the analyses need no members.
"""

from dataclasses import dataclass

import numpy as np

from kingpost_engine.arrays import Floats, join
from kingpost_engine.elements.family import ElementFamily, ResultArray
from kingpost_engine.elements.groups import ElementGroup
from kingpost_engine.elements.matrices import ElementMatrix, GeometricStiffness
from kingpost_engine.model.elements import Elements
from kingpost_engine.model.load_tables import NodalLoads
from kingpost_engine.notation.dimensions import AREA
from kingpost_engine.validation.properties import materials_of
from kingpost_engine.validation.reader import pick
from kingpost_schemas.model import NodePair
from kingpost_schemas.values import Number, Part, Reference


class Rod(Part):
    """A pin-ended rod. In a real family this class stands in the schema, as `Model.rods: dict[Id, Rod]`."""

    nodes: NodePair
    material: Reference
    A: Number


@dataclass(frozen=True)
class Rods(Elements):
    L: Floats  # (V, m)
    direction: Floats  # (V, m, dimension)
    EA: Floats  # (V, m)
    weight: Floats  # (V, m), NaN if the material has no unit weight

    def lengths(self):
        return self.L

    def total_weight(self):
        return None if np.isnan(self.weight).any() else self.weight.sum(axis=1)


class RodFamily(ElementFamily[Rods]):
    key = "rods"

    @staticmethod
    def read(reader, nodes):
        ids, rods = list(reader.model.rods), list(reader.model.rods.values())
        if not rods:
            return None
        ends = reader.nodes_of("rods", 2)
        A = reader.positive([rod.A for rod in rods], AREA, lambda i: (("rods", ids[i], "A"), f"rod '{ids[i]}'"))
        material = materials_of(reader, "rods")
        material.require("E", np.ones(len(ids), dtype=bool), "for its stiffness")

        points = pick(nodes.coordinates, ends)[..., : reader.freedoms.dimension]
        chord = points[:, :, 1] - points[:, :, 0]
        L = np.linalg.norm(chord, axis=-1)
        reader.faults.add_for_entries(L == 0, "rods/{}/nodes", ids, "rod '{}' has zero length")
        return Rods(
            ids=ids,
            nodes=ends,
            resists_rotation=np.zeros(ends.shape, dtype=bool),
            L=L,
            direction=chord / L[..., None],
            EA=material.values("E") * A,
            weight=material.values("unit_weight") * A * L,
        )

    @staticmethod
    def self_weight(reader, structure):
        rods = structure.elements["rods"]
        materials_of(reader, "rods").require("unit_weight", np.ones(len(rods.ids), dtype=bool), "for self-weight")
        down = -np.eye(structure.freedoms.count)[structure.up]
        return NodalLoads.without_source(np.repeat(rods.weight / 2, 2, axis=1)[..., None] * down, rods.nodes.ravel())

    def stiffness(self):
        rods = self.elements
        stretch = join([-rods.direction, rods.direction], axis=-1)
        return [ElementGroup(self._translations(), stretch[:, :, None], (rods.EA / rods.L)[..., None, None])]

    def results(self, forces):
        axial = forces.q[0][:, :, 0]
        return [ResultArray(("axial",), axial)]

    def mass(self, masses):
        dofs = self._translations()
        half = np.nan_to_num(self.elements.weight) / masses.gravity[:, None] / 2
        each = np.broadcast_to(np.eye(dofs.shape[1]), (1, *dofs.shape, dofs.shape[1]))
        return ElementMatrix([ElementGroup(dofs, each, half[..., None, None] * each)])

    def geometric_stiffness(self, forces, round_off):
        rods, n = self.elements, self.structure.freedoms.dimension
        N = forces.q[0][:, :, 0, 0]
        N = np.where(np.abs(N) > round_off[:, None], N, 0)
        # A rod resists the motion of one end across its line with N/L.
        across = np.eye(n) - rods.direction[..., :, None] * rods.direction[..., None, :]
        k = (N / rods.L)[..., None, None] * np.eye(n)
        group = ElementGroup(self._translations(), join([-across, across], axis=-1), k)
        return GeometricStiffness([group], is_compressed=bool((N < 0).any()))

    def _translations(self):
        freedoms = self.structure.freedoms
        return freedoms.of_nodes(self.elements.nodes)[..., : freedoms.dimension].reshape(len(self.elements.ids), -1)
