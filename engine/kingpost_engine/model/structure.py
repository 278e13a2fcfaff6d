"""The structure: a checked model as the arrays that the solver works on."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple, cast

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, join
from kingpost_engine.model.elements import Elements
from kingpost_engine.model.freedoms import Freedoms
from kingpost_engine.model.load_tables import Loads
from kingpost_engine.model.members import Members


@dataclass(frozen=True)
class Nodes:
    """The n nodes. A coordinate that the model's dimension lacks is zero."""

    ids: list[str]
    coordinates: Floats  # (V, n, 3)


@dataclass(frozen=True)
class Supports:
    """The s supports, each described in its own axes."""

    nodes: Ints  # (s,)
    fixed: Bools  # (s, d)
    sprung: Bools  # (s, d)
    k: Floats  # (V, s, d)
    is_inclined: Bools  # (s,)
    T: Floats  # (V, s, d, d), from global axes to the support's
    only: Ints  # (s, d), the one sign that a reaction may have, or 0


class Equations(NamedTuple):
    """A block of r constraint equations of e terms each: the sum of factors times global displacements is zero."""

    owner: Ints  # (r,), the place of each one's constraint in the model's list
    dofs: Ints  # (r, e)
    factors: Floats  # (V, r, e)
    kind: Literal["equation", "rigid_link", "diaphragm"]


@dataclass(frozen=True)
class FreeRotations:
    """Rotations of nodes that nothing resists, as at a truss joint. They are not unknowns, and not results."""

    undefined: Bools  # (n, d), the global components that such a rotation has a part in
    held: Ints  # the freedoms of those about a global axis, which the solver holds at zero
    skew_nodes: Ints  # (k,), the nodes of the others
    skew_axes: Floats  # (V, k, d)


class Masses(NamedTuple):
    """The mass that a modal analysis adds to that of the elements' own weight."""

    gravity: Floats  # (V,), the acceleration that turns weight into mass
    nodal: Floats  # (V, n)
    loads: Loads  # one case, whose downward part is mass


class InfluenceRequest(NamedTuple):
    """An influence line to find, for one variant. By reciprocity it is the path's deflection under `adjoint`."""

    name: str
    adjoint: Loads
    path: Ints  # (p,), members
    is_reversed: Bools  # (p,), where the path runs from a member's end to its start
    direction: Floats  # (3,), of the moving load
    stations: int
    axles: Floats  # (axles, 2): distance behind the front, and load


@dataclass(frozen=True)
class Structure:
    """A model that has been checked, in its own units and with every name replaced by a position."""

    freedoms: Freedoms
    up: int  # the global axis: 1 for y and 2 for z
    nodes: Nodes
    elements: Mapping[str, Elements]  # by the key of each family that the model uses
    supports: Supports
    equations: list[Equations]
    free_rotations: FreeRotations
    loads: Loads
    masses: Masses | None = field(default=None, kw_only=True)
    influence_lines: tuple[InfluenceRequest, ...] = field(default=(), kw_only=True)

    def under_case(self, case: int) -> "Structure":
        """Return the same structure with the loads of one case alone."""
        alone = (np.arange(len(self.loads.cases)) == case).astype(float)
        return replace(self, loads=self.loads.combined(self.loads.cases[case], alone))

    def total_weight(self) -> Floats | None:
        """Return the weight (V,) of all elements, or None unless it is known for every family that has any."""
        weights = [elements.total_weight() for elements in self.elements.values() if elements.ids]
        known = [weight for weight in weights if weight is not None]
        return sum(known[1:], known[0]) if known and len(known) == len(weights) else None

    @cached_property
    def members(self) -> Members:
        """Return the members, which every structure has, though there may be none in the arrays."""
        return cast(Members, self.elements["members"])

    @cached_property
    def is_one_way(self) -> bool:
        """Tell whether any member or support acts in one direction only."""
        return bool(self.members.only.any() or self.supports.only.any())

    @cached_property
    def dof_count(self) -> int:
        """Count the freedoms of all nodes, n·d, supported or not."""
        return len(self.nodes.ids) * self.freedoms.count

    @cached_property
    def typical_length(self) -> Floats:
        """Return the mean size (V,) of an element, or 1 if none has a size."""
        lengths = join([elements.lengths() for elements in self.elements.values()])
        return lengths.sum(axis=1) / lengths.shape[1] if lengths.size else np.ones(1)

    @cached_property
    def dof_scales(self) -> Floats:
        """Return the factors (V, n·d) that make rotations comparable with translations: 1, or the typical length."""
        return self.freedoms.dof_scales(self.typical_length, len(self.nodes.ids))
