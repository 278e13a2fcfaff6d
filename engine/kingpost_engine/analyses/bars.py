"""A truss member is taken to stay straight. Where its section is known, this says when it would not."""

import numpy as np

from kingpost_engine.findings import Findings
from kingpost_engine.solver.solution import Solved
from kingpost_schemas.errors import pointer_to


def warn_of_buckling_bars(solution: Solved, factor: float, warnings: Findings) -> None:
    """Of those past their Euler load under `factor` times the one case. A tapered bar is judged by its start."""
    structure, members = solution.structure, solution.structure.members
    I = np.fmin(members.section["Iz"][0], members.section["Iy"][0] if structure.freedoms.dimension == 3 else np.nan)
    compression = -solution.q[0, :, 0, 0]
    own = np.pi**2 * members.moduli[0, :, 0] * I / members.L[0] ** 2 / compression

    def describe(_variant: int, i: int) -> tuple[str, str]:
        return pointer_to("members", members.ids[i]), (
            f"truss member '{members.ids[i]}' buckles between its ends at {own[i]:.4g} times case "
            f"'{structure.loads.cases[0]}', which this analysis leaves out; make it a frame member with releases"
        )

    is_compressed = compression > 1e-9 * np.abs(solution.end_forces).max(initial=0)
    warnings.add_where(~members.is_frame & is_compressed & (own < factor), describe, "bar_buckles")
