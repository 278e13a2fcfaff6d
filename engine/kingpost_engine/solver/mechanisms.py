"""Finds a motion that strains nothing.

A small pivot may mean a mechanism or just a slender structure, and a mechanism's pivot is round-off of any size.
So the question is put to the geometry alone: every element gets the same unit stiffness, all that strains is
filtered out of a random motion, and what is left is tested on the elements themselves.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from kingpost_engine.arrays import Bools, Floats, join, of_variant, scatter
from kingpost_engine.batch import fail_variants
from kingpost_engine.elements.family import ElementFamily
from kingpost_engine.elements.groups import ElementGroup
from kingpost_engine.findings import join_names, plural
from kingpost_engine.linalg.factorisation import cholesky
from kingpost_engine.linalg.sparse import Sparse
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.assembly import assemble
from kingpost_engine.solver.constraints import Constraints
from kingpost_engine.solver.system import System, fixed_noise
from kingpost_schemas.errors import MOST_FAULTS, Fault, UnstableError, pointer_to

_STRAINLESS = 1e-9
"""Deformation over displacement. A cantilever comes down to this only at some 50,000 members."""

_MOVING = 1e-7
_MOST_PASSES = 50


class _Motions(NamedTuple):
    found: Bools  # (V,)
    u: Floats  # (V, n·d, 2), rotations scaled to lengths


def refuse_internal_mechanisms(
    structure: Structure,
    families: Iterable[ElementFamily[Any, Any]],
    groups: Sequence[ElementGroup],
    constraints: Constraints,
) -> None:
    """Refuse a structure with an element that can move between its nodes, and name any nodes that can move too."""
    faults = [fault for family in families for fault in family.internal_mechanisms()]
    if not faults:
        return
    motions = _strainless_motions(structure, groups, constraints)

    def error_of(variant: int) -> UnstableError:
        if not motions.found[min(variant, len(motions.found) - 1)]:
            return UnstableError.from_faults(faults)
        moving = _describe(structure, variant, of_variant(motions.u, variant))
        both = UnstableError.from_faults([*faults, *moving.errors][:MOST_FAULTS])
        return UnstableError(both.detail, both.errors, moving.nodes, moving.motion)

    fail_variants(np.ones(1, dtype=bool), error_of)


def refuse_mechanisms(structure: Structure, groups: Sequence[ElementGroup], constraints: Constraints) -> None:
    """Fail each variant that can move without straining any element, and name the nodes that move."""
    motions = _strainless_motions(structure, groups, constraints)
    fail_variants(motions.found, lambda variant: _describe(structure, variant, of_variant(motions.u, variant)))


def _strainless_motions(structure: Structure, groups: Sequence[ElementGroup], constraints: Constraints) -> _Motions:
    dof_scales, unknowns = structure.dof_scales, constraints.unknowns
    unit_groups = [_of_unit_stiffness(group, dof_scales) for group in groups]
    G = constraints.reduce_matrix(assemble(unit_groups, structure.dof_count))
    for shift in (1e-14, 1e-12, 1e-10):
        system = System(unit_groups, constraints, cholesky(_shifted(G, shift, dof_scales[:, unknowns] ** 2)))
        if not system.factor.indefinite.any():
            break

    def size(values: Floats) -> Floats:
        largest: Floats = np.abs(values).reshape(len(values), -1).max(axis=1, initial=0)
        return largest

    u = constraints.expand(fixed_noise(1, len(unknowns), 2) / dof_scales[:, unknowns, None])
    for _ in range(_MOST_PASSES):
        step = system.displacements(system.resisted(system.state(u)))
        u = u - step
        if size(step * dof_scales[..., None]).max() < 1e-13:
            break
    strain = size(join([q.reshape(len(q), -1) for q in system.state(u).q]))
    u = u * dof_scales[..., None]
    return _Motions((size(u) > 1e-6) & (strain < _STRAINLESS * size(u)), u)


def _of_unit_stiffness(group: ElementGroup, dof_scales: Floats) -> ElementGroup:
    B = group.B if group.resisted is None else group.resisted @ group.B
    sizes = np.linalg.norm(B / dof_scales[:, group.dofs][:, :, None], axis=-1, keepdims=True)
    return group._replace(B=B / np.where(sizes > 0, sizes, 1), k=np.eye(B.shape[2])[None, None])


def _shifted(G: Sparse, shift: float, weights: Floats) -> Sparse:
    """Add just enough to the diagonal to get the factorisation through."""
    on_diagonal, each = G.rows == G.columns, np.arange(G.shape[0])
    largest = (scatter(G.rows[on_diagonal], G.values[:, on_diagonal], len(each)) / weights).max(axis=1, initial=1)
    added = shift * largest[:, None] * weights
    return Sparse(np.concatenate([G.rows, each]), np.concatenate([G.columns, each]), join([G.values, added]), G.shape)


def _describe(structure: Structure, variant: int, u: Floats) -> UnstableError:
    freedoms, ids = structure.freedoms, structure.nodes.ids
    u = u.reshape(len(ids), freedoms.count, -1)
    moves = np.asarray((np.abs(u) > _MOVING * np.abs(u).max()).any(axis=-1))
    translates = moves & ~freedoms.is_rotation
    named, verb = (translates, "move") if translates.any() else (moves, "turn")
    directions = {
        ids[node]: ", ".join(dof for dof, is_named in zip(freedoms.names, named[node], strict=True) if is_named)
        for node in np.flatnonzero(named.any(axis=1))
    }
    shape = u[..., 0] / freedoms.dof_scales(of_variant(structure.typical_length, variant)[None])
    shape /= shape[named].flat[np.abs(shape[named]).argmax()]
    motion = {
        ids[node]: {str(freedoms.names[k]): float(shape[node, k]) for k in np.flatnonzero(moves[node])}
        for node in np.flatnonzero(moves.any(axis=1))
    }
    nodes = join_names([f"'{node}' ({dofs})" for node, dofs in directions.items()])
    detail = (
        f"the structure is a mechanism: {plural('node', len(directions))} {nodes} can {verb} without straining "
        "any member; add a support or a member, or take out a release"
    )
    faults = [
        Fault(pointer=pointer_to("nodes", node), detail=f"node '{node}' is free to {verb} in {dofs}")
        for node, dofs in list(directions.items())[:MOST_FAULTS]
    ]
    return UnstableError(detail, faults, list(directions), motion)
