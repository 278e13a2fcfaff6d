"""Member stiffness and fixed-end forces, both from the member's flexibility.

Shear deformation, taper and end springs add to the flexibility F; releases restrict the basic forces. Then
q = k·(v − v₀) and p = p₀ + H·q, where p₀ carries the member's loads and v₀ is the deformation that goes with it.
"""

from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, of_variant, transposed, writable
from kingpost_engine.batch import fail_variants
from kingpost_engine.elements.frame.flexibility import prismatic_flexibility, stiffness_from, tapered_flexibility
from kingpost_engine.elements.frame.integration import integrate
from kingpost_engine.elements.frame.pieces import Spans
from kingpost_engine.elements.frame.releases import Releases, releases_of, row_scales, unit_equilibrium_matrix
from kingpost_engine.linalg import polynomials
from kingpost_engine.model.structure import Structure
from kingpost_schemas.errors import Fault, IllConditionedError, pointer_to

_SOFTEST = 1e10


class MemberStiffness(NamedTuple):
    """Each member's flexibility F and stiffness k in its d basic forces, which `releases` defines."""

    releases: Releases
    scales: Floats  # (V, m, 2d, 1), the factors that make H of that for a unit length
    H: Floats  # (V, m, 2d, d), from basic forces to local end forces
    own_F: Floats  # (V, m, d, d), without the end springs
    F: Floats  # (V, m, d, d)
    k: Floats  # (V, m, d, d)


class MemberLoading(NamedTuple):
    """Each member as a simple span under its own loads, with no force at its releases and no mean axial force."""

    p0: Floats  # (V, m, 2d, C), local end forces
    v0: Floats  # (V, m, d, C), basic deformations


def member_stiffness(structure: Structure) -> MemberStiffness:
    """Work out each member's flexibility, and invert it over the basic forces that its releases allow."""
    members, freedoms = structure.members, structure.freedoms
    releases = releases_of(freedoms, members.released)
    releases.carried[members.is_rigid | np.isinf(members.slack), 0, 0] = 0
    scales = row_scales(freedoms, members.L)
    H = scales * unit_equilibrium_matrix(freedoms.dimension)
    F = prismatic_flexibility(structure)
    if members.tapers:
        tapered = tapered_flexibility(structure, H)
        F = writable(F, tapered)
        F[:, members.is_tapered] = tapered
    own_F = F
    if members.sprung.any():
        _refuse_springs_too_soft(structure, H, F)
        F = F + transposed(H) @ (members.end_flexibility[..., None] * H)
    return MemberStiffness(releases, scales, H, own_F, F, stiffness_from(structure, F, releases.carried))


def member_loading(structure: Structure, stiffness: MemberStiffness) -> MemberLoading:
    """Work out the end forces p₀ and deformations v₀ that each member's own loads cause, in each case."""
    members, d = structure.members, structure.freedoms.count
    m, C = len(members.ids), len(structure.loads.cases)
    spans = Spans.loaded(structure.loads, m)
    if not len(spans.member):
        return MemberLoading(np.zeros((1, m, 2 * d, C)), np.zeros((1, m, d, C)))

    # Integrating from a free start makes each member a cantilever from its end.
    fields = integrate(structure, spans)
    pieces, member = fields.pieces, spans.member
    H, F = stiffness.H[:, member], stiffness.own_F[:, member]
    p = np.zeros((len(fields.forces), len(member), 2 * d, 1))
    p[:, :, d:, 0] = fields.forces[..., -1][:, pieces.last]
    v = transposed(H[:, :, d:]) @ fields.displacements[..., -1:][:, pieces.last]

    # Basic forces make that a simple span with no mean axial force, and then relieve the releases.
    q = np.zeros((len(p), len(member), d, 1))
    for plane, (_, rotation, _) in enumerate(structure.freedoms.bending):
        q[:, :, 2 + 2 * plane] = -p[:, :, d + rotation]
    N = np.add.reduceat(polynomials.integral(fields.forces[:, :, 0])[..., -1] * pieces.length, pieces.first, axis=1)
    q[:, :, 0, 0] = -N / members.L[:, member]
    if (released := members.released[member]).any():
        q += stiffness.releases.relief[member] @ ((p + H @ q) / stiffness.scales[:, member])
    p, v = np.where(released[..., None], 0, p + H @ q), v + F @ q
    if members.sprung.any():
        v = v + transposed(H) @ (members.end_flexibility[:, member, :, None] * p)

    p0, v0 = np.zeros((len(p), m, C, 2 * d)), np.zeros((len(v), m, C, d))
    p0[:, member, spans.case], v0[:, member, spans.case] = p[..., 0], v[..., 0]
    return MemberLoading(transposed(p0), transposed(v0))


def _refuse_springs_too_soft(structure: Structure, H: Floats, F: Floats) -> None:
    """Refuse an end spring whose force would be a small difference of large ones.

    An end moment is a basic force itself, so a soft rotational spring is harmless unless a shear is released.
    """
    members, d = structure.members, structure.freedoms.count
    flexibility = np.diagonal(F, axis1=-2, axis2=-1)
    softness = members.end_flexibility * (H**2 @ np.where(flexibility > 0, 1 / flexibility, 0)[..., None])[..., 0]
    for deflection, rotation, _ in structure.freedoms.bending:
        softness[..., rotation::d] *= members.released[:, deflection::d].any(axis=1, keepdims=True)
    too_soft = np.asarray((softness > _SOFTEST).any(axis=-1))

    def error_of(variant: int) -> IllConditionedError:
        name = members.ids[of_variant(too_soft, variant).argmax()]
        detail = f"member '{name}' is over {_SOFTEST:.0e} times as stiff as its end spring; use a release, or soften it"
        return IllConditionedError(detail, [Fault(pointer=pointer_to("members", name, "end_springs"), detail=detail)])

    fail_variants(np.asarray(too_soft.any(axis=1)), error_of)
