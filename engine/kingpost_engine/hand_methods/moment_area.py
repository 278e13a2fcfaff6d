"""The moment-area theorems, with what heat, shear and hinges add to them."""

from itertools import pairwise

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.elements.frame.forces import member_forces
from kingpost_engine.hand_methods.deformations import ALONG, Deformations
from kingpost_engine.hand_methods.straight_beams import Beam, position
from kingpost_engine.results.json_values import JsonObject
from kingpost_engine.solver.solution import Solution

_NO_AREA = 1e-10


def moment_area(solution: Solution, beam: Beam, cases: dict[str, Deformations]) -> JsonObject:
    """Return one beam's change of slope and deviation from its tangent, as an entry of `steps.moment_area`."""
    structure, members, freedoms = solution.structure, solution.structure.members, solution.structure.freedoms
    first, last = beam.segments[0], beam.segments[-1]
    axes, point = members.axes[0, first.member], position(structure, last.member, last.exits)
    distance = float((point - position(structure, first.member, first.enters)) @ axes[0])
    deflection, rotation, sign = freedoms.bending[beam.plane]

    def at_point(member: int, x: float, local: Floats) -> Floats:
        """Return the (..., 2) slope and deflection at the point, from (..., d) local displacements at x.

        The displacements are carried from x on the member to the point as a rigid motion, along the tangent.
        """
        carried = freedoms.transformation(axes, point - position(structure, member, x))
        moved = local @ freedoms.transformation(members.axes[0, member]) @ carried.T
        return np.stack([sign * moved[..., rotation], moved[..., deflection]], -1)

    def hinge_jump(member: int, x: float, case: int) -> Floats:
        """Return the (2,) slope and deflection that a release or spring adds at the member's end at x."""
        end = int(x > 0)
        if not (members.released | members.sprung)[member].reshape(2, -1)[end].any():
            return np.zeros(2)
        own = member_forces(solution.forces).end_displacements[0, member, :, case].reshape(2, -1)[end]
        of_node = members.T[0, member, end] @ solution.u[0, freedoms.of_nodes(members.nodes[member])[end], case]
        return at_point(member, x, own - of_node)

    def of_case(real: Deformations) -> JsonObject:
        # (segments, causes, 2): what each segment adds to the slope and to the deviation
        parts = np.array([at_point(i, b, real.at(i, b)) - at_point(i, a, real.at(i, a)) for i, a, b in beam.segments])
        causes = {cause: parts[:, ALONG.index(cause)].sum(axis=0) for cause in ("flexure", "heat", "shear")}
        causes["hinges"] = np.zeros(2)
        for before, after in pairwise(beam.segments):
            causes["hinges"] += hinge_jump(after.member, after.enters, real.case)
            causes["hinges"] -= hinge_jump(before.member, before.exits, real.case)
        slope, deviation = np.sum(list(causes.values()), axis=0)
        areas, moments = np.sign(distance) * parts[:, 0, 0], parts[:, 0, 1]
        negligible = _NO_AREA * max(np.abs(areas).max(), np.abs(moments / distance).max())
        segments = {}
        for (i, _, _), area, moment in zip(beam.segments, areas, moments, strict=True):
            arm = moment / area if abs(area) > negligible else None
            segments[members.ids[i]] = {"area": area, "arm": arm, "moment": moment}
        return {
            "change_of_slope": slope,
            "deviation": deviation,
            "slope_causes": {cause: part[0] for cause, part in causes.items() if cause != "shear"},
            "deviation_causes": {cause: part[1] for cause, part in causes.items()},
            "segments": segments,
        }

    by_case = {name: of_case(real) for name, real in cases.items()}
    return {"description": beam.description, "distance": distance, "cases": by_case}
