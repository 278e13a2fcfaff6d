"""Mass: it moves with the members' axes and twists with their sections, and has no rotary inertia in bending."""

import numpy as np

from kingpost_engine.arrays import Floats, Ints, transposed
from kingpost_engine.elements.frame.integration import compliance_along, line_loads, section_along
from kingpost_engine.elements.frame.pieces import Cuts, Spans, cut
from kingpost_engine.elements.frame.ritz.mesh import parts_for
from kingpost_engine.elements.frame.ritz.shape_functions import all_families, member_shapes
from kingpost_engine.elements.frame.ritz.space import Space
from kingpost_engine.model.structure import Masses
from kingpost_engine.solver.linear import Formulation


class Mass:
    """Of a structure whose one case holds the loads that are mass as well."""

    def __init__(self, formulation: Formulation, masses: Masses, cuts: Cuts) -> None:
        structure, members = formulation.structure, formulation.structure.members
        n, d = structure.freedoms.dimension, structure.freedoms.count
        pieces = cut(members, structure.loads, Spans.each(np.arange(len(members.ids)), np.array([0])), cuts)
        section = section_along(members, pieces)
        self._compliance = compliance_along(structure, pieces, section)[0]
        shapes = member_shapes(structure, formulation.stiffness, pieces, self._compliance, all_families(structure))
        self.space = Space(structure, formulation.constraints, pieces, shapes)

        density = np.nan_to_num(members.unit_weight[0])[pieces.member, None] / masses.gravity
        down = -members.axes[0][pieces.member, :n][..., structure.up] / masses.gravity
        carried = np.einsum("pi,pij->pj", down, line_loads(structure, pieces, section)[0])
        self._moving = density * np.nan_to_num(section["A"][0]) + np.maximum(carried, 0)
        self._twisting = (
            density * np.nan_to_num(section["Iy"] + section["Iz"])[0] * members.is_frame[pieces.member, None]
        )
        moving, twisting = self._moving * pieces.weights[0], self._twisting * pieces.weights[0]
        if pieces.point_loads is not None:
            moving[:, 0] += np.einsum("pi,pi->p", down, pieces.point_loads[0, :, :n])
        weights = [s.gathered(moving if s.family.freedom < n else twisting) for s in shapes]
        self._form = [(s.value * w[:, None]) @ transposed(s.value) for s, w in zip(shapes, weights, strict=True)]

        nodal = masses.nodal - (structure.loads.nodal[0, structure.up :: d, 0] / masses.gravity if n > 1 else 0)
        self._nodal = (nodal[:, None] * ~structure.freedoms.is_rotation).reshape(1, -1, 1)

    def forces(self, u: Floats, interior: list[Floats]) -> tuple[Floats, list[Floats]]:
        on_nodes, inside = self.space.apply(self._form, u, interior)
        return on_nodes + self._nodal * u, inside

    def parts_for(self, omega_squared: float) -> Ints:
        """Of each piece, for the shortest wave of any kind at this frequency."""
        freedoms, f, inertia = self.space.structure.freedoms, self._compliance, omega_squared * self._moving
        squares = [inertia * f[:, 0]]
        squares += [np.sqrt(inertia * f[:, turn]) + inertia * f[:, shear] for shear, turn, _ in freedoms.bending]
        squares += [omega_squared * self._twisting * f[:, 3]] if freedoms.dimension == 3 else []
        return parts_for(self.space.pieces, np.sqrt(np.max([square.max(axis=1) for square in squares], axis=0)))
