"""Warns when a solution has moved too far for the theory of small displacements to hold."""

import numpy as np

from kingpost_engine.analyses.solved_model import SolvedModel
from kingpost_engine.arrays import Floats, join, of_variant
from kingpost_engine.elements.frame.forces import member_forces
from kingpost_engine.findings import Findings
from kingpost_engine.solver.solution import Solution
from kingpost_schemas.errors import pointer_to

_LARGE_ROTATION = 0.05


def warn_of_large_displacements(solved: SolvedModel, warnings: Findings) -> None:
    """Warn of the member that turns or stretches most, in each variant where that is too much."""
    members, cases = solved.structure.members, solved.structure.loads.cases
    solid = np.flatnonzero(~members.is_spring)
    if not (cases and len(solid)):
        return
    angles = solved.all_cases(_angles)

    def describe(variant: int, _: int) -> tuple[str, str]:
        own = of_variant(angles, variant)
        member, _, case = (int(i) for i in np.unravel_index(own.argmax(), own.shape))
        name = members.ids[solid[member]]
        return pointer_to("members", name), (
            f"in case '{cases[case]}', member '{name}' turns or stretches by {own.max():.3g}, too much "
            "for a theory of small displacements; check the units, unless the stiffness is only nominal (EI = 1)"
        )

    warnings.add_where(angles.max(axis=(1, 2, 3))[:, None] > _LARGE_ROTATION, describe, "large_displacements")


def _angles(solution: Solution) -> Floats:
    """Return the sizes (V, members but springs, any, C) of each member's rotations and strain."""
    members, freedoms, forces = solution.structure.members, solution.structure.freedoms, member_forces(solution.forces)
    d, n, (V, _, C), solid = freedoms.count, freedoms.dimension, solution.u.shape, np.flatnonzero(~members.is_spring)
    u = solution.u.reshape(V, -1, d, C)
    start, end = (u[:, :, :n][:, nodes] for nodes in members.nodes[solid].T)
    angles: list[Floats] = [(end - start) / members.L[:, solid, None, None]]
    if members.is_frame.any() and d > 1:
        if (members.released | members.sprung)[members.is_frame].any():
            rotations = forces.end_displacements.reshape(-1, len(members.ids), 2, d, C)[:, solid, :, n:]
        else:
            rotations = u[:, members.nodes[solid], n:]
        angles.append(rotations.reshape(len(rotations), len(solid), -1, C))
        for _, rotation, _ in freedoms.bending:
            # A member whose ends are held still sags between them, with a slope of about 0.1·M·L/EI.
            EI = members.moduli[..., rotation] * members.section["Iz" if rotation == d - 1 else "Iy"]
            per_moment = np.where(members.is_frame & ~members.is_tapered, 0.1 * members.L / EI, 0)[..., None, None]
            angles.append((forces.end_forces[:, :, rotation::d] * per_moment)[:, solid])
    return np.abs(join(angles, axis=2))
