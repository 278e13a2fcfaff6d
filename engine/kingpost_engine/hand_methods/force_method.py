"""The force method: statics on the primary structure, then compatibility. It uses no stiffness."""

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.elements.frame.forces import member_forces
from kingpost_engine.hand_methods.deformations import CAUSES, Deformations, by_cause, support_flexibility
from kingpost_engine.hand_methods.numbering import by_member
from kingpost_engine.hand_methods.redundants import Release, force_rows
from kingpost_engine.hand_methods.request import Plan
from kingpost_engine.hand_methods.statics import Statics
from kingpost_engine.results.json_values import JsonObject
from kingpost_engine.solver.accuracy import refuse_inaccurate
from kingpost_engine.solver.solution import Solution

_UNSTRAINED = 1e-9
_ROUND_OFF = 1e-13


def force_method(solution: Solution, plan: Plan, redundants: list[Release]) -> JsonObject:
    """Return the force method's work for these redundants, as the result's `steps.force_method`."""
    structure, statics, members = solution.structure, plan.statics, member_forces(solution.forces)
    p0 = members.loading.p0[0]
    refuse_inaccurate(np.array([statics.self_stresses is None or len(redundants) != statics.degree]))

    # The primary structure, under the loads and under each unit redundant.
    loaded, unit = _primary_states(plan, p0, redundants)
    q, ends, reactions = statics.basic @ unit, statics.ends @ unit, statics.reactions @ unit
    primary_ends, primary_reactions = p0 + statics.ends @ loaded, statics.reactions @ loaded

    # A support that is a redundant is no part of the primary structure, and nor are its spring and its settlement.
    taken_out = np.zeros_like(reactions)
    for i, release in enumerate(redundants):
        if release.support is not None:
            taken_out[release.support, release.k, i], reactions[release.support, release.k] = release.sign, 0
    flexibility = support_flexibility(structure)
    f = (q.swapaxes(1, 2) @ members.stiffness.F[0] @ q).sum(axis=0)
    f = f + np.einsum("sdi,sd,sdj->ij", reactions, flexibility, reactions)
    own_springs = np.einsum("sdi,sd->i", taken_out**2, flexibility)
    prescribed = np.einsum("sdi,sdc->ic", taken_out, structure.loads.settlements[0])

    causes = np.zeros((len(CAUSES), len(redundants), len(structure.loads.cases)))
    for case in range(causes.shape[-1]):
        real = Deformations(structure, case, primary_ends[..., case])
        causes[..., case] = by_cause(real.member_work(ends), real.support_work(reactions, primary_reactions[..., case]))
    gaps = causes.sum(axis=0)
    X, rigid_states = _solve_redundants(statics, f + np.diag(own_springs), prescribed - gaps, loaded, unit)

    return {
        "redundants": [release.named(structure) for release in redundants],
        "flexibility": f,
        "spring_flexibility": own_springs,
        "rigid_states": rigid_states,
        "unit_end_forces": by_member(structure, ends),
        "cases": {
            name: {
                "primary_displacements": gaps[:, case],
                "causes": dict(zip(CAUSES, causes[..., case], strict=True)),
                "prescribed": prescribed[:, case],
                "X": X[:, case],
                "primary_end_forces": by_member(structure, primary_ends[..., case]),
                "end_forces": by_member(structure, primary_ends[..., case] + ends @ X[:, case]),
            }
            for case, name in enumerate(structure.loads.cases)
        },
    }


def _primary_states(plan: Plan, p0: Floats, redundants: list[Release]) -> tuple[Floats, Floats]:
    """Return the primary structure's forces s: (S, C) under the loads, and (S, r) under each unit redundant.

    p0: (m, 2d, C), the end forces of each member as a simple span under its own loads.
    """
    statics, r, C = plan.statics, len(redundants), p0.shape[-1]
    rows = force_rows(statics, redundants)
    sizes = np.linalg.norm(rows, axis=1, keepdims=True)
    no_basic, no_reactions = np.zeros((*statics.basic.shape[:2], C)), np.zeros((*statics.reactions.shape[:2], C))
    from_span_loads = np.array([release.of(no_basic, p0, no_reactions) for release in redundants]).reshape(r, C)
    loads = statics.scaled(plan.formulation.loads[0])
    right = np.vstack([np.pad(loads, [(0, 0), (0, r)]), np.hstack([-from_span_loads, np.eye(r)]) / sizes])
    states = np.linalg.solve(np.vstack([statics.A, rows / sizes]), right)
    states[np.abs(states) < _ROUND_OFF * np.abs(states).max(axis=0)] = 0
    return states[:, :C], states[:, C:]


def _solve_redundants(statics: Statics, f: Floats, delta: Floats, loaded: Floats, unit: Floats) -> tuple[Floats, int]:
    """Solve f·X = delta for the (r, C) redundants, and count the states that only rigid members carry.

    Those states make f singular. They are chosen to minimise Σ N²·L, as in the solver, which is the limit of equal EA.
    loaded, unit: as `_primary_states` returns them.
    """
    members, supports = statics.structure.members, statics.structure.supports
    if not len(f):
        return delta, 0
    axial = statics.basic[members.is_rigid, 0]
    in_springs = statics.reactions[supports.sprung].any(axis=0)
    is_elastic = np.asarray((statics.basic.any(axis=(0, 1)) & ~axial.any(axis=0)) | in_springs)
    states, sizes = np.linalg.qr(unit)
    _, strains, mixes = np.linalg.svd(states * is_elastic[:, None])
    strained, rigid = np.split(np.linalg.solve(sizes, mixes.T), [int((strains > _UNSTRAINED).sum())], axis=1)
    if not rigid.size:
        return np.linalg.solve(f, delta), 0
    X = strained @ np.linalg.solve(strained.T @ f @ strained, strained.T @ delta)
    weighted = np.sqrt(members.L[0, members.is_rigid, None]) * axial
    shares = np.linalg.lstsq(weighted @ unit @ rigid, -weighted @ (loaded + unit @ X))[0]
    return X + rigid @ shares, rigid.shape[1]
