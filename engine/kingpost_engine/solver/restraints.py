"""Collects all that is held exactly, by supports, constraints and rigid elements, as equations C·u = g."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, Ints, join
from kingpost_engine.elements.groups import ElementGroup
from kingpost_engine.linalg.sparse import Sparse
from kingpost_engine.model.structure import Structure
from kingpost_engine.validation.places import name_entry
from kingpost_schemas.errors import pointer_to

Kind = Literal["support", "free_rotation", "equation", "rigid_link", "diaphragm", "rigid_element"]


class _Block(NamedTuple):
    kind: Kind
    owners: Ints
    dofs: Ints  # (r, e)
    factors: Floats  # (V, r, e)
    g: Floats  # (V, r, C)
    collection: str  # the owners' key in the model
    ids: Sequence[str] = ()


class Restraints:
    """The single freedoms that are `held`, and `count` equations for the rest.

    Where equations repeat one another the earlier ones take the force, so their order matters: supports, then the
    model's constraints, then rigid elements, which are only the limit of stiff ones.
    """

    def __init__(self, structure: Structure, groups: Sequence[ElementGroup]) -> None:
        self.structure = structure
        supports, free = structure.supports, structure.free_rotations
        self.plain_supports = supports.fixed & ~supports.is_inclined[:, None]
        self.inclined_supports = supports.fixed & supports.is_inclined[:, None]
        self.supported = structure.freedoms.of_nodes(supports.nodes)[self.plain_supports]
        self.held = np.concatenate([self.supported, free.held])
        self._blocks = _blocks(self, groups)
        self._starts = np.cumsum([0, *(len(block.owners) for block in self._blocks)])
        self.count = int(self._starts[-1])
        self.rigid_lengths = [group.rigid.L for group in groups if group.rigid]

    def rows_of(self, *kinds: Kind) -> Ints:
        """Return the numbers of the equations of these kinds."""
        spans = zip(self._blocks, self._starts, self._starts[1:], strict=False)
        return np.concatenate([np.arange(0), *(np.arange(a, b) for block, a, b in spans if block.kind in kinds)])

    def matrix(self) -> Sparse:
        """Return the matrix C, (count, n·d)."""
        terms = np.concatenate([np.full(len(block.dofs), block.dofs.shape[1]) for block in self._blocks])
        rows = np.repeat(np.arange(self.count), terms)
        columns = np.concatenate([block.dofs.ravel() for block in self._blocks])
        values = join([block.factors.reshape(len(block.factors), -1) for block in self._blocks])
        used = values.any(axis=0)
        return Sparse(rows[used], columns[used], values[:, used], (self.count, self.structure.dof_count))

    def right_side(self) -> Floats:
        """Return g, (V, count, C)."""
        return join([block.g for block in self._blocks])

    def describe_row(self, row: int) -> tuple[str, str]:
        """Return the pointer to what an equation comes from, and its name in a sentence."""
        position = int(np.searchsorted(self._starts, row, side="right")) - 1
        block = self._blocks[position]
        owner = int(block.owners[row - self._starts[position]])
        if block.collection == "constraints":
            return pointer_to("constraints", owner), f"constraint {owner + 1} ({block.kind.replace('_', ' ')})"
        pointer, name = name_entry(block.collection, block.ids[owner])
        return pointer, f"axially rigid {name}" if block.kind == "rigid_element" else name


def _blocks(restraints: Restraints, groups: Sequence[ElementGroup]) -> list[_Block]:
    structure = restraints.structure
    supports, free, of_nodes = structure.supports, structure.free_rotations, structure.freedoms.of_nodes

    def zeros(owners: Ints) -> Floats:
        return np.zeros((1, len(owners), len(structure.loads.cases)))

    blocks, ids = [], structure.nodes.ids
    if restraints.inclined_supports.any():
        support, dof = np.nonzero(restraints.inclined_supports)
        nodes = supports.nodes[support]
        moved = structure.loads.settlements[:, support, dof]
        blocks.append(_Block("support", nodes, of_nodes(nodes), supports.T[:, support, dof], moved, "supports", ids))
    if len(nodes := free.skew_nodes):
        blocks.append(_Block("free_rotation", nodes, of_nodes(nodes), free.skew_axes, zeros(nodes), "nodes", ids))
    for owners, dofs, factors, kind in structure.equations:
        blocks.append(_Block(kind, owners, dofs, factors, zeros(owners), "constraints"))
    for group in groups:
        if group.rigid:
            rows = group.rigid.rows
            B, v0 = group.B[:, rows, 0], group.v0[:, rows, 0]
            blocks.append(_Block("rigid_element", rows, group.dofs[rows], B, v0, group.name, group.rigid.ids))
    return blocks
