"""Everything that is held exactly, written as C·u = g."""

from typing import Literal, NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, Ints, join
from kingpost_engine.linalg.sparse import Sparse
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.assembly import ElementGroup
from kingpost_schemas.errors import pointer_to

Kind = Literal["support", "free_rotation", "equation", "rigid_link", "diaphragm", "rigid_member"]


class _Block(NamedTuple):
    kind: Kind
    owners: Ints
    dofs: Ints  # (r, e)
    factors: Floats  # (V, r, e)
    g: Floats  # (V, r, C)


class Restraints:
    """Single freedoms that are `held`, and equations for the rest.

    Where equations repeat one another the earlier ones take the force, so their order matters: supports, then the
    model's constraints, then rigid members, which are only the limit of stiff ones.
    """

    def __init__(self, structure: Structure, members: ElementGroup) -> None:
        self.structure = structure
        supports, free = structure.supports, structure.free_rotations
        self.plain_supports = supports.fixed & ~supports.is_inclined[:, None]
        self.inclined_supports = supports.fixed & supports.is_inclined[:, None]
        self.supported = structure.freedoms.of_nodes(supports.nodes)[self.plain_supports]
        self.held = np.concatenate([self.supported, free.held])
        self._blocks = _blocks(self, members)
        self._starts = np.cumsum([0, *(len(block.owners) for block in self._blocks)])
        self.count = int(self._starts[-1])

    def rows_of(self, *kinds: Kind) -> Ints:
        spans = zip(self._blocks, self._starts, self._starts[1:], strict=False)
        return np.concatenate([np.arange(0), *(np.arange(a, b) for block, a, b in spans if block.kind in kinds)])

    def matrix(self) -> Sparse:
        rows = np.concatenate(
            [
                start + np.repeat(np.arange(len(b.dofs)), b.dofs.shape[1])
                for b, start in zip(self._blocks, self._starts, strict=False)
            ]
        )
        columns = np.concatenate([block.dofs.ravel() for block in self._blocks])
        values = join([block.factors.reshape(len(block.factors), -1) for block in self._blocks])
        used = values.any(axis=0)
        return Sparse(rows[used], columns[used], values[:, used], (self.count, self.structure.dof_count))

    def right_side(self) -> Floats:
        return join([block.g for block in self._blocks])

    def describe_row(self, row: int) -> tuple[str, str]:
        """The pointer to what an equation comes from, and its name in a sentence."""
        position = int(np.searchsorted(self._starts, row, side="right")) - 1
        block = self._blocks[position]
        owner = int(block.owners[row - self._starts[position]])
        match block.kind:
            case "support":
                return self.describe_support(owner)
            case "free_rotation":
                return pointer_to("nodes", self.structure.nodes.ids[owner]), f"node '{self.structure.nodes.ids[owner]}'"
            case "rigid_member":
                name = self.structure.members.ids[owner]
                return pointer_to("members", name), f"axially rigid member '{name}'"
        return pointer_to("constraints", owner), f"constraint {owner + 1} ({block.kind.replace('_', ' ')})"

    def describe_support(self, node: int) -> tuple[str, str]:
        name = self.structure.nodes.ids[node]
        return pointer_to("supports", name), f"the support at node '{name}'"


def _blocks(restraints: Restraints, members: ElementGroup) -> list[_Block]:
    structure = restraints.structure
    supports, free, of_nodes = structure.supports, structure.free_rotations, structure.freedoms.of_nodes

    def zeros(owners: Ints) -> Floats:
        return np.zeros((1, len(owners), len(structure.loads.cases)))

    blocks = []
    if restraints.inclined_supports.any():
        support, dof = np.nonzero(restraints.inclined_supports)
        nodes = supports.nodes[support]
        moved = structure.loads.settlements[:, support, dof]
        blocks.append(_Block("support", nodes, of_nodes(nodes), supports.T[:, support, dof], moved))
    if len(nodes := free.skew_nodes):
        blocks.append(_Block("free_rotation", nodes, of_nodes(nodes), free.skew_axes, zeros(nodes)))
    blocks += [_Block(e.kind, e.owner, e.dofs, e.factors, zeros(e.owner)) for e in structure.equations]
    if len(rigid := np.flatnonzero(structure.members.is_rigid)):
        blocks.append(
            _Block("rigid_member", rigid, members.dofs[rigid], members.B[:, rigid, 0], members.v0[:, rigid, 0])
        )
    return blocks
