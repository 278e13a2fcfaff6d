"""Everything elastic, members and support springs alike, as the structure's freedoms see it."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, Ints, join, product, scatter, transposed
from kingpost_engine.elements.frame.stiffness import MemberLoading, MemberStiffness
from kingpost_engine.linalg.sparse import Sparse
from kingpost_engine.model.structure import Structure


class ElementGroup(NamedTuple):
    """Elements with b basic forces q = k·(B·u − v₀), over e global freedoms each."""

    dofs: Ints  # (m, e)
    B: Floats  # (V, m, b, e)
    k: Floats  # (V, m, b, b)
    v0: Floats  # (V, m, b, C)
    carried: Floats  # (m, b, b), projects onto the deformations that meet resistance

    def deformations(self, u: Floats) -> Floats:
        return self.B @ u[:, self.dofs]

    def nodal_forces(self, q: Floats, dof_count: int) -> Floats:
        """(V, n·d, C): what the nodes exert on the elements."""
        return gather_at_nodes(self.dofs, product(transposed(self.B), q), dof_count)


def gather_at_nodes(dofs: Ints, forces: Floats, dof_count: int) -> Floats:
    """Sums (V, *dofs.shape, C) into (V, dof_count, C)."""
    return scatter(dofs.ravel(), forces.reshape(len(forces), dofs.size, forces.shape[-1]), dof_count)


def member_elements(structure: Structure, stiffness: MemberStiffness, loading: MemberLoading) -> ElementGroup:
    members, freedoms = structure.members, structure.freedoms
    m, d = len(members.ids), freedoms.count
    # A pure truss has one basic force a bar and no use for rotations, and is several times as quick without them.
    b = d if members.is_frame.any() else 1
    e = d if b > 1 or (members.has_offsets | ~members.has_line).any() else freedoms.dimension
    by_end = transposed(stiffness.H[..., :b].reshape(len(stiffness.H), m, 2, d, b)) @ members.T[..., :e]
    return ElementGroup(
        dofs=freedoms.of_nodes(members.nodes)[..., :e].reshape(m, 2 * e),
        B=by_end.swapaxes(2, 3).reshape(len(by_end), m, b, 2 * e),
        k=stiffness.k[..., :b, :b],
        v0=loading.v0[:, :, :b],
        carried=stiffness.releases.carried[:, :b, :b],
    )


def support_elements(structure: Structure) -> ElementGroup:
    supports = structure.supports
    support, dof = np.nonzero(supports.sprung)
    return ElementGroup(
        dofs=structure.freedoms.of_nodes(supports.nodes[support]),
        B=supports.T[:, support, dof, None],
        k=supports.k[:, support, dof, None, None],
        v0=structure.loads.settlements[:, support, dof, None],
        carried=np.ones((len(support), 1, 1)),
    )


def equivalent_loads(structure: Structure, loading: MemberLoading) -> Floats:
    """(V, n·d, C): the nodal loads, and what the members' own loads put on the nodes."""
    members, loads = structure.members, structure.loads
    if not (len(loads.points.member) or len(loads.lines.member)):
        return loads.nodal
    V, m, _, C = loading.p0.shape
    on_members = transposed(members.T) @ loading.p0.reshape(V, m, 2, structure.freedoms.count, C)
    return loads.nodal - gather_at_nodes(structure.freedoms.of_nodes(members.nodes), on_members, structure.dof_count)


def assemble(groups: Sequence[ElementGroup], dof_count: int) -> Sparse:
    """The stiffness matrix K = Σ Bᵀ·k·B of the structure without its supports."""
    blocks: list[tuple[Ints, Floats]] = []
    for group in groups:
        K = _triangles(group)
        # A member's geometric stiffness goes where its elastic stiffness does, which halves the work from here on.
        if blocks and np.array_equal(group.dofs, blocks[0][0]):
            blocks[0] = group.dofs, blocks[0][1] + K
        elif len(group.dofs) or not blocks:
            blocks.append((group.dofs, K))
    rows, columns = ([dofs.take(_triangle(dofs.shape[1])[k], axis=1).ravel() for dofs, _ in blocks] for k in (0, 1))
    values = [K.reshape(len(K), -1) for _, K in blocks]
    if len(blocks) == 1:
        return Sparse(rows[0], columns[0], values[0], (dof_count, dof_count))
    return Sparse(np.concatenate(rows), np.concatenate(columns), join(values), (dof_count, dof_count))


def _triangles(group: ElementGroup) -> Floats:
    """(V, m, entries): the lower triangle of each element's Bᵀ·k·B."""
    e = group.dofs.shape[1]
    i, j = _triangle(e)
    if group.B.shape[2] == 1:
        of_bars: Floats = group.k[..., 0] * (group.B[:, :, 0, i] * group.B[:, :, 0, j])
        return of_bars
    whole = transposed(group.B) @ (group.k @ group.B)
    of_frames: Floats = whole.reshape(*whole.shape[:2], e * e).take(i * e + j, axis=2)
    return of_frames


@cache
def _triangle(size: int) -> tuple[Ints, Ints]:
    return np.tril_indices(size)
