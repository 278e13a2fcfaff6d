"""Beam theory, integrated from a member's start to its end.

This is the one route for every member effect: fixed-end forces, the flexibility of a taper, and diagrams all
come from it, so no two of them can disagree.
"""

from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, Ints, join, runs, scatter, writable
from kingpost_engine.elements.frame.pieces import Cuts, Pieces, Spans, cut
from kingpost_engine.linalg import polynomials
from kingpost_engine.model.load_tables import Strains
from kingpost_engine.model.members import Members
from kingpost_engine.model.structure import Structure
from kingpost_engine.sections.shapes import PROPERTIES, Properties


class MemberFields(NamedTuple):
    """Section forces and displacements along members, each (V, P, d, points) in local axes.

    `forces` act on the cut face whose outward normal is +x.
    """

    pieces: Pieces
    section: Properties  # each (V, P, points or 1)
    forces: Floats
    displacements: Floats

    def of_spans(self, spans: Ints) -> "MemberFields":
        """Return the fields of these spans alone, which are in ascending order."""
        whole = self.pieces
        span, on = runs(whole.first[spans], counts := whole.counts[spans])
        chosen, first = Spans(whole.spans.member[spans], whole.spans.case[spans]), np.cumsum(counts) - counts
        pieces = Pieces(chosen, span, first, counts, whole.start[:, on], whole.length[:, on], whole.points)
        section = {key: values[:, on] for key, values in self.section.items()}
        return MemberFields(pieces, section, self.forces[:, on], self.displacements[:, on])


def integrate(
    structure: Structure,
    spans: Spans,
    start_forces: Floats | None = None,
    start_displacements: Floats | None = None,
    mesh: Cuts | None = None,
) -> MemberFields:
    """Find the fields along spans from the section forces and displacements (V, S, d) at their starts, or from zero."""
    pieces = cut(structure.members, structure.loads, spans, mesh)
    section = section_along(structure.members, pieces)
    forces = _section_forces(structure, pieces, line_loads(structure, pieces, section), start_forces)
    strains = forces * compliance_along(structure, pieces, section)
    if structure.loads.table(Strains):
        strains = strains + free_strains(structure, pieces, section)
    return MemberFields(pieces, section, forces, displacements(structure, pieces, strains, start_displacements))


def _section_forces(structure: Structure, pieces: Pieces, w: Floats, start: Floats | None) -> Floats:
    """Integrate equilibrium to (V, P, d, points): forces fall by the line load w, and moments change by the shear."""
    n, d = structure.freedoms.dimension, structure.freedoms.count
    jumps = None if pieces.point_loads is None else -pieces.point_loads
    forces = pieces.integrate(-w, _part(start, slice(n)), _part(jumps, slice(n)))
    rates = np.zeros((*forces.shape[:2], d - n, pieces.points))
    for deflection, rotation, sign in structure.freedoms.bending:
        rates[:, :, rotation - n] = -sign * forces[:, :, deflection]
    return join([forces, pieces.integrate(rates, _part(start, slice(n, d)), _part(jumps, slice(n, d)))], axis=2)


def displacements(structure: Structure, pieces: Pieces, strains: Floats, start: Floats | None) -> Floats:
    """Integrate `strains` (V, P, d, points) to displacements of the same shape, from those at the `start` (V, S, d).

    Rotations grow by the curvature, and deflections by the rotation and the shear strain.
    """
    n, d = structure.freedoms.dimension, structure.freedoms.count
    rotations = pieces.integrate(strains[:, :, n:], _part(start, slice(n, d)), _part(pieces.dislocations, slice(n, d)))
    rates = writable(strains[:, :, :n], rotations)
    for deflection, rotation, sign in structure.freedoms.bending:
        rates[:, :, deflection] += sign * rotations[:, :, rotation - n]
    return join(
        [pieces.integrate(rates, _part(start, slice(n)), _part(pieces.dislocations, slice(n))), rotations], axis=2
    )


def section_along(members: Members, pieces: Pieces) -> Properties:
    """Return each section property on the pieces, as (V, P, points) if any member tapers and else (V, P, 1)."""
    section = {key: values[:, pieces.member, None] for key, values in members.section.items()}
    for taper in members.tapers:
        on = np.flatnonzero(np.isin(pieces.member, taper.members))
        which = np.searchsorted(taper.members, pieces.member[on])
        fraction = (pieces.x[:, on] / members.L[:, pieces.member[on], None])[:, :, None]
        sizes = taper.start[:, which, :, None] * (1 - fraction) + taper.end[:, which, :, None] * fraction
        for key, values in taper.shape.properties(*np.moveaxis(sizes, 2, 0)).items():
            section[key] = writable(section[key] + np.zeros(pieces.points), values)
            section[key][:, on] = values
    return section


def compliance_along(structure: Structure, pieces: Pieces, section: Properties) -> Floats:
    """Return 1/EA, 1/GAs, 1/GJ and 1/EI as (V, P, d, points or 1), with zero where a member does not deform."""
    members = structure.members
    resisting = join([section[PROPERTIES[k]][:, :, None] for k in structure.freedoms.among_six], axis=2)
    return np.where(
        members.deforms[pieces.member, :, None], 1 / (members.moduli[:, pieces.member, :, None] * resisting), 0
    )


def line_loads(structure: Structure, pieces: Pieces, section: Properties) -> Floats:
    """Sum the line loads on each piece to local forces per length (V, P, dimension, points)."""
    lines, P = structure.loads.lines, len(pieces.span)
    rows, span = pieces.spans.carrying(lines, len(structure.members.ids))
    if len(pieces.first) == P:
        piece, at_ends = span, lines.values[:, rows]
    else:
        load, piece = runs(pieces.first[span], pieces.counts[span])
        rows = rows[load]
        begin, end = lines.extent[:, rows, :1], lines.extent[:, rows, 1:]
        fraction = (pieces.x[..., :: pieces.points - 1][:, piece] - begin) / (end - begin)
        covered = np.abs(fraction.sum(axis=-1, keepdims=True) - 1) < 1
        w, fraction = lines.values[:, rows], fraction[:, :, None]
        at_ends = np.where(covered[:, :, None], w[..., :1] * (1 - fraction) + w[..., 1:] * fraction, 0)
    t = polynomials.basis(pieces.points).t
    is_weight = lines.is_per_area[rows]
    sums = scatter(piece + P * is_weight, at_ends, 2 * P if is_weight.any() else P)
    along = (sums.reshape(-1, 2) @ np.array([1 - t, t])).reshape(*sums.shape[:3], pieces.points)
    return along[:, :P] + along[:, P:] * np.nan_to_num(section["A"])[:, :, None] if is_weight.any() else along


def free_strains(structure: Structure, pieces: Pieces, section: Properties) -> Floats:
    """Return the stretch and curvature (V, P, d, points) that temperature and misfit cause without stress."""
    table = structure.loads.strains
    rows, span = pieces.spans.carrying(table, len(structure.members.ids))
    given = scatter(span, table.values[:, rows], len(pieces.first))[:, pieces.span, :, :, None]
    t = (pieces.x / structure.members.L[:, pieces.member, None])[:, :, None]
    parabolas = (
        given[..., 0, :] * (1 - t) * (1 - 2 * t)
        + given[..., 1, :] * 4 * t * (1 - t)
        + given[..., 2, :] * t * (2 * t - 1)
    )
    variants = max(len(parabolas), len(section["depth"]), len(section["width"]))
    strains = np.zeros((variants, len(pieces.span), structure.freedoms.count, pieces.points))
    strains[:, :, 0] = parabolas[:, :, 0]
    for (deflection, rotation, sign), across in zip(structure.freedoms.bending, ("depth", "width"), strict=False):
        # The hotter face lengthens, so the member curves away from it.
        strains[:, :, rotation] = -sign * parabolas[:, :, deflection] / np.nan_to_num(section[across], nan=np.inf)
    return strains


def _part(values: Floats | None, components: slice) -> Floats | None:
    return None if values is None else values[:, :, components]
