"""The deformation of each member by each cause, and the work that virtual forces do through it."""

from dataclasses import replace

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.elements.frame.integration import compliance_along, displacements, free_strains, integrate
from kingpost_engine.elements.frame.pieces import Spans
from kingpost_engine.linalg import polynomials
from kingpost_engine.model.structure import Structure

ALONG = ("flexure", "axial", "shear", "torsion", "heat", "misfit")
OF_MEMBERS = (*ALONG, "springs")
OF_SUPPORTS = ("springs", "support_movement")
CAUSES = (*OF_MEMBERS, "support_movement")

_STRAINED_BY = {"ux": "axial", "uy": "shear", "uz": "shear", "rx": "torsion", "ry": "flexure", "rz": "flexure"}


class Deformations:
    """The deformations in one case, under (m, 2d) end forces. Each member is a cantilever from its start."""

    def __init__(self, structure: Structure, case: int, end_forces: Floats) -> None:
        self.structure, self.case, self.end_forces = structure, case, end_forces
        spans = Spans.each(np.arange(len(end_forces)), np.array([case]))
        fields = integrate(structure, spans, -end_forces[None, :, : structure.freedoms.count])
        self._pieces = pieces = fields.pieces
        elastic = fields.forces * compliance_along(structure, pieces, fields.section)
        strained_by = np.array([_STRAINED_BY[dof] for dof in structure.freedoms.names])
        strains = [elastic * (strained_by == cause)[:, None] for cause in ALONG[:4]]
        strains += [free_strains(each, pieces, fields.section) for each in _heated_and_misfit(structure)]
        self._curves = np.stack([displacements(structure, pieces, strain, None)[0] for strain in strains], axis=1)

    def at(self, member: int, x: float) -> Floats:
        """Return the (causes in `ALONG`, d) local displacements at distance x along a member."""
        pieces = self._pieces
        piece = np.flatnonzero((pieces.member == member) & (pieces.start[0] <= x))[-1]
        length = pieces.length[0, piece]
        t = min((x - pieces.start[0, piece]) / length, 1.0) if length > 0 else 0.0
        return polynomials.evaluate(self._curves[piece], np.array([t]))[..., 0]

    def member_work(self, virtual: Floats) -> Floats:
        """Return the (m, causes in `OF_MEMBERS`, K) work done by K sets of virtual end forces, (m, 2d, K)."""
        along = self._curves[self._pieces.last, ..., -1] @ virtual[:, self.structure.freedoms.count :]
        in_end_springs = self.structure.members.end_flexibility[0] * self.end_forces
        return np.concatenate([along, in_end_springs[:, None] @ virtual], axis=1)

    def support_work(self, virtual: Floats, real: Floats) -> Floats:
        """Return the (s, causes in `OF_SUPPORTS`, K) work of (s, d, K) virtual reactions, given (s, d) real ones."""
        settled = self.structure.loads.settlements[0, ..., self.case]
        return np.stack([real * support_flexibility(self.structure), -settled], axis=1) @ virtual


def support_flexibility(structure: Structure) -> Floats:
    """Return the (s, d) flexibility 1/k of each support spring, with zero where there is none."""
    return np.where(structure.supports.sprung, 1 / structure.supports.k[0], 0)


def by_cause(of_members: Floats, of_supports: Floats) -> Floats:
    """Sum the (m, causes, ...) work in members and (s, causes, ...) work in supports to a row for each of `CAUSES`."""
    sums = np.zeros((len(CAUSES), *of_members.shape[2:]))
    sums[: len(OF_MEMBERS)] += of_members.sum(axis=0)
    sums[-len(OF_SUPPORTS) :] += of_supports.sum(axis=0)
    return sums


def _heated_and_misfit(structure: Structure) -> list[Structure]:
    """Return the structure with only its thermal strains, and with only its other strains without stress."""
    loads, table = structure.loads, structure.loads.strains
    is_heat = np.array([loads.sources[source].kind == "temperature" for source in table.source], dtype=bool)
    return [replace(structure, loads=loads.replaced(loads.cases, [table.take(rows)])) for rows in (is_heat, ~is_heat)]
