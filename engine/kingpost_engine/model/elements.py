"""What the rest of the model needs to know of any family's elements."""

from dataclasses import dataclass

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, indices
from kingpost_engine.model.freedoms import Freedoms


@dataclass(frozen=True)
class Elements:
    """The m elements of one family, with k nodes each. A family's subclass adds its geometry and properties."""

    ids: list[str]
    nodes: Ints  # (m, k), positions among the model's nodes
    resists_rotation: Bools  # (m, k), whether the element resists every rotation of that node

    def partly_resisted_axes(self, freedoms: Freedoms, is_wanted: Bools) -> tuple[Ints, Floats]:
        """List the axes about which elements resist a node that they do not resist about all.

        Returns the nodes (a,), among those that `is_wanted` (n,) marks, and the global axes (V, a, rotations).
        """
        return indices([]), np.zeros((1, 0, freedoms.count - freedoms.dimension))

    def lengths(self) -> Floats:
        """Return the sizes (V, any) that count towards the structure's typical length."""
        return np.zeros((1, 0))

    def total_weight(self) -> Floats | None:
        """Return the weight (V,) of all the elements, or None if it is not known."""
        return None
