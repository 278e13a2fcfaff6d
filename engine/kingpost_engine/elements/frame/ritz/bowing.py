"""Members that bow under axial force: their shapes, and how finely they must be cut for those to be exact."""

from functools import cached_property

import numpy as np

from kingpost_engine.arrays import Floats, transposed
from kingpost_engine.elements.frame.forces import MemberForces
from kingpost_engine.elements.frame.integration import compliance_along
from kingpost_engine.elements.frame.pieces import Pieces
from kingpost_engine.elements.frame.ritz.member_shapes import MemberShapes
from kingpost_engine.elements.frame.ritz.mesh import NO_CUTS, RADIANS_A_PIECE, mesh, parts_for
from kingpost_engine.elements.frame.ritz.shape_functions import bending_directions, shape_groups


class Bowing:
    """The bending shapes of the members, about their `first` order forces in one case.

    Given the `uncut` members, it cuts them for the wavenumbers `cut_for`, which are as `wavenumbers` returns them.
    """

    pieces: Pieces

    def __init__(self, first: MemberForces, uncut: "Bowing | None" = None, cut_for: Floats | None = None) -> None:
        self.first, self.structure, self._uncut, self.cuts = first, first.structure, uncut, NO_CUTS
        if uncut and cut_for is not None:
            self.cuts = mesh(uncut.pieces, parts_for(uncut.pieces, cut_for[0]), cut_for[1])
        self.fields = first.fields(np.arange(len(self.structure.members.ids)), 0, self.cuts)
        self.pieces = pieces = self.fields.pieces
        self.cut_for = np.zeros((2, len(pieces.span))) if cut_for is None else cut_for
        self.compliance = compliance_along(self.structure, pieces, self.fields.section)[0]
        directions = bending_directions(self.structure)
        groups = shape_groups(self.structure, first.stiffness, pieces, self.compliance, directions)
        self.shapes = MemberShapes(self.structure, pieces, groups)

    @property
    def uncut(self) -> "Bowing":
        """Return the same members, cut only where their loads and tapers need it."""
        return self._uncut or self

    def axial_forces(self, forces: MemberForces) -> Floats:
        """Return the axial forces (P, points) of a solution, which differ from the first-order ones by their mean.

        A slack member has none, whatever it weighs. Nor has the piece of no length beyond a load at a member's end.
        """
        members, member = self.structure.members, self.pieces.member
        is_strained = (members.has_line & ~np.isinf(members.slack))[member] & (self.pieces.length[0] > 0)
        N = self.fields.forces[0, :, 0] + (forces.axial - self.first.axial)[0, member]
        return np.where(is_strained[:, None], N, 0)

    def geometric_matrix(self, N: Floats) -> list[Floats]:
        """Integrate N·slope·slope over the shapes, for the axial forces N (P, points)."""
        weighted = N * self.pieces.weights[0]
        return [(s.slope * s.gathered(weighted)[:, None]) @ transposed(s.slope) for s in self.shapes.groups]

    @cached_property
    def held_slopes(self) -> Floats:
        """Return the slopes (P, d, points) that the members' own loads cause while their tips are held."""
        forces, displacements = self.fields.forces[0], self.fields.displacements[0]
        slopes: Floats = -self.shapes.fields(self.first.u, np.zeros((1, self.shapes.interior_count, 1)), slopes=True)[0]
        for deflection, rotation, sign in self.structure.freedoms.bending:
            shear_strain = forces[:, deflection] * self.compliance[:, deflection]
            slopes[:, deflection] += sign * displacements[:, rotation] + shear_strain
        return slopes

    def nearness_to_shear_buckling(self, N: Floats) -> Floats:
        """Return each piece's largest compression over GAs, (P,). At 1 it kinks, which no polynomial can show."""
        shear = [deflection for deflection, _, _ in self.structure.freedoms.bending]
        nearness: Floats = (-N[:, None] * self.compliance[:, shear]).max(axis=(1, 2), initial=0)
        return nearness

    def wavenumbers(self, N: Floats) -> Floats:
        """Return (2, P) the wavenumber of bending under compression, and its rate of decay under tension.

        One that is too small for its piece to need cutting is given as zero.
        """
        compression, tension = np.maximum(-N, 0), np.maximum(N, 0)
        waves, decay = np.zeros((2, len(N)))
        for deflection, rotation, _ in self.structure.freedoms.bending:
            bending, shear = self.compliance[:, rotation], self.compliance[:, deflection]
            waves = np.maximum(waves, (compression * bending / np.maximum(1 - compression * shear, 0.1)).max(axis=1))
            decay = np.maximum(decay, (tension * bending / (1 + tension * shear)).max(axis=1))
        wavenumbers = np.sqrt([waves, decay])
        return np.where(wavenumbers * self.pieces.length[0] > RADIANS_A_PIECE, wavenumbers, 0)

    def is_too_coarse(self, wavenumbers: Floats) -> bool:
        """Tell whether these wavenumbers of the uncut pieces need more cuts than the members have."""
        return bool((wavenumbers > 1.2 * self.cut_for).any())

    def cut_finer(self, wavenumbers: Floats) -> "Bowing":
        """Return the members cut for these wavenumbers as well as for those before."""
        return Bowing(self.first, self.uncut, np.maximum(self.cut_for, wavenumbers))
