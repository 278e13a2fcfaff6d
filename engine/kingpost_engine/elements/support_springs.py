"""The springs of elastic supports. They are no family: their forces are reported as reactions."""

import numpy as np

from kingpost_engine.elements.groups import ElementGroup
from kingpost_engine.model.structure import Structure


def support_springs(structure: Structure) -> ElementGroup:
    """Return an element for each sprung freedom of each support, in that order. A settlement moves its foot."""
    supports = structure.supports
    support, dof = np.nonzero(supports.sprung)
    return ElementGroup(
        dofs=structure.freedoms.of_nodes(supports.nodes[support]),
        B=supports.T[:, support, dof, None],
        k=supports.k[:, support, dof, None, None],
        v0=structure.loads.settlements[:, support, dof, None],
        name="supports",
    )
