"""Linear buckling: the multiples λ of a case's loads at which K + λ·KG stops being positive definite."""

from typing import Any

import numpy as np

from kingpost_engine.analyses.bars import warn_of_buckling_bars
from kingpost_engine.analyses.mode_shapes import mode_shapes
from kingpost_engine.analyses.one_way import Settled
from kingpost_engine.arrays import Floats
from kingpost_engine.elements.frame.ritz.geometric import Bowing, Geometric
from kingpost_engine.elements.frame.ritz.mesh import RADIANS_A_PIECE
from kingpost_engine.elements.frame.ritz.tangent import Tangent, UnstableTangentError
from kingpost_engine.findings import Findings
from kingpost_engine.linalg import polynomials
from kingpost_engine.linalg.eigen import Pencil, largest_eigenpairs
from kingpost_engine.solver.accuracy import CheckedSystem
from kingpost_schemas.errors import NotConvergedError

_NOTHING = 1e-9
"""An axial force this small beside the case's largest force is round-off."""

_MOST_MESHES = 10


def find_buckling(case: Settled, modes: int, stations: int | None, pointer: str, warnings: Findings) -> dict[str, Any]:
    name, coarse = case.formulation.structure.loads.cases[0], Bowing(case.formulation, case.first_order)
    is_compressed = bool((_axial_forces(coarse) < 0).any())
    bowing, factors, vectors = _on_a_fine_enough_mesh(coarse, case.checked, modes)
    report: dict[str, Any] = {
        "factors": factors.tolist(),
        "shapes": mode_shapes(bowing.space, vectors, stations),
        "effective_lengths": _effective_lengths(coarse, factors[0]) if len(factors) else {},
    }
    warn_of_buckling_bars(case.first_order, factors.min(initial=np.inf), warnings)
    if not len(factors):
        why = "its compression is held by supports or by tension" if is_compressed else "no member is in compression"
        report["note"] = f"no multiple of case '{name}' buckles the structure: {why}"
        warnings.add(pointer, report["note"], "no_buckling")
    elif factors[0] <= 1:
        detail = f"case '{name}' buckles at {factors[0]:.4g} times its loads, so its linear results are never reached"
        warnings.add(pointer, detail, "past_buckling")
    if len(factors) and not is_compressed:
        report["note"] = (
            f"no member is in compression in case '{name}': its factors come from forces on rigid arms and links "
            "alone, and are not those of lateral-torsional buckling"
        )
    if 0 < len(factors) < modes:
        warnings.add("/analysis/modes", f"case '{name}' has only {len(factors)} of the modes asked for", "fewer_modes")
    return report


def _axial_forces(bowing: Bowing) -> Floats:
    N = bowing.axial_forces(bowing.first)
    return np.where(np.abs(N) > _NOTHING * bowing.first.force_scale[0, 0], N, 0)


def _on_a_fine_enough_mesh(coarse: Bowing, checked: CheckedSystem, modes: int) -> tuple[Bowing, Floats, Floats]:
    """Ritz's factors are upper bounds, so a mesh that holds the waves of the highest one found is fine enough."""
    N, length = _axial_forces(coarse), coarse.pieces.length[0]
    can_bow = coarse.wavenumbers(N * 1e100)[0] > 0
    bowing, cut_for = coarse, np.zeros((2, len(length)))
    for _ in range(_MOST_MESHES):
        factors, vectors = _factors(bowing, checked, modes)
        # A mesh with too few shapes overestimates wildly, so it grows by steps.
        step = 3 * np.maximum(cut_for[0], RADIANS_A_PIECE / length)
        needed = coarse.wavenumbers(N * factors[-1]) if len(factors) else np.zeros_like(cut_for)
        needed[0] = np.minimum(needed[0], step) if len(factors) == modes else np.where(can_bow, step, 0)
        if not (needed > 1.2 * cut_for).any():
            return bowing, factors, vectors
        bowing = coarse.cut_for(cut_for := np.maximum(cut_for, needed))
    raise NotConvergedError("the buckling modes did not settle as the members were cut finer; ask for fewer of them")


def _factors(bowing: Bowing, checked: CheckedSystem, modes: int) -> tuple[Floats, Floats]:
    """Slender members in tension buckle at tiny negative factors, which would drown the search.

    So it is shifted to below the factor that compression alone would give, which is no higher than the true one.
    """
    N = _axial_forces(bowing)
    geometric = bowing.geometric(N, bowing.first)
    compression = bowing.geometric(np.minimum(N, 0), bowing.first) if (N > 0).any() else geometric
    inverse, _ = largest_eigenpairs(_pencil(bowing, checked, compression, 0.0), 1, residual=0.2)
    if not len(inverse):
        return inverse, np.zeros((bowing.space.size, 0))
    shift = 0.7 / float(inverse[0])
    while True:
        try:
            inverse, vectors = largest_eigenpairs(_pencil(bowing, checked, geometric, shift), modes)
        except UnstableTangentError:
            shift /= 2
        else:
            return np.minimum(
                shift + 1 / inverse, 1 / np.abs(bowing.nearness_to_shear_buckling(N).max(initial=0))
            ), vectors


def _pencil(bowing: Bowing, checked: CheckedSystem, geometric: Geometric, shift: float) -> Pencil:
    """−KG·x = (K + shift·KG)·x / (λ − shift)"""
    space, constraints, elastic = bowing.space, bowing.formulation.constraints, checked.system
    tangent = Tangent(space, elastic.groups, geometric.times(shift), None if shift else elastic.factor)
    arms, dof_count = geometric.arms, space.structure.dof_count

    def forces(x: Floats, of_elastic: float, of_geometric: float) -> Floats:
        unknowns, interior = space.split(x)
        u = constraints.expand(unknowns)
        on_nodes, inside = space.apply(geometric.members, u, interior)
        on_nodes = of_geometric * (on_nodes + arms.nodal_forces(arms.k @ arms.deformations(u), dof_count))
        if of_elastic:
            on_nodes += elastic.resisted(elastic.state(u))
        inside = [of_geometric * force + of_elastic * y for force, y in zip(inside, interior, strict=True)]
        return space.joined(constraints.reduce(on_nodes), inside)

    def solve(f: Floats) -> Floats:
        reduced, inside = space.split(f)
        loads = space.lifted(reduced) - space.on_nodes(tangent.passed_to_tips(inside))
        u = tangent.system.response(loads, checked.passes)
        return space.joined(u[:, constraints.unknowns], tangent.interior(u, inside))

    return Pencil(lambda x: forces(x, 0, -1), lambda x: forces(x, 1, shift), solve, space.size)


def _effective_lengths(bowing: Bowing, factor: float) -> dict[str, Any]:
    """For a tapered member, with its smallest I."""
    members, first, N = bowing.formulation.structure.members, bowing.pieces.first, _axial_forces(bowing)
    compression = np.maximum.reduceat(-polynomials.evaluate(N, polynomials.turning_points(N)).min(axis=1), first)
    compressed = np.flatnonzero(members.is_frame & (compression > 0))
    report: dict[str, Any] = {members.ids[i]: {} for i in compressed}
    for key, (_, rotation, _) in zip(
        ("about_z", "about_y"), bowing.formulation.structure.freedoms.bending, strict=False
    ):
        flexibility = np.maximum.reduceat(bowing.compliance[:, rotation].max(axis=1), first)
        lengths = (np.pi / np.sqrt(factor * compression * flexibility))[compressed]
        for entry, length, L in zip(report.values(), lengths.tolist(), members.L[0, compressed].tolist(), strict=True):
            entry[key] = {"length": length, "factor": length / L}
    return report
