"""Linear buckling: the multiples λ of a case's loads at which K + λ·KG stops being positive definite."""

from functools import partial
from typing import NamedTuple

import numpy as np

from kingpost_engine.analyses.eigenproblem import Eigenproblem, ModeShapes, solve_until_refined
from kingpost_engine.analyses.tangent import link_stiffness, tangent_system
from kingpost_engine.arrays import Floats
from kingpost_engine.elements.matrices import CriticalLoadError, GeometricStiffness
from kingpost_engine.findings import Findings
from kingpost_engine.linalg.eigen import Pencil, largest_eigenpairs
from kingpost_engine.solver.accuracy import CheckedSystem
from kingpost_engine.solver.solution import Solution

_ROUND_OFF = 1e-9
"""A force this small beside the case's largest is taken as zero."""


class BucklingModes(NamedTuple):
    """The lowest buckling modes of one case."""

    factors: Floats  # (V, modes), ascending
    shapes: ModeShapes
    note: str  # why there is no factor, or why the factors may mislead; otherwise empty


def find_buckling(
    first: Solution, checked: CheckedSystem, count: int, pointer: str, warnings: Findings
) -> BucklingModes:
    """Find the lowest `count` modes under the first-order forces of one case of one variant."""
    name, round_off = first.structure.loads.cases[0], _ROUND_OFF * first.force_scale[:, 0]
    matrices = {key: family.geometric_stiffness(first.forces[key], round_off) for key, family in first.families.items()}
    matrices["constraints"] = GeometricStiffness(link_stiffness(first), is_compressed=False)
    is_compressed = any(KG.is_compressed for KG in matrices.values())
    problem, search = Eigenproblem(checked, matrices), partial(_lowest_factors, count=count)
    problem, factors, vectors = solve_until_refined(problem, count, search, "buckling modes")

    first.warn_of_buckling(factors.min(initial=np.inf), warnings)
    note = ""
    if not len(factors):
        why = "its compression is held by supports or by tension" if is_compressed else "no member is in compression"
        note = f"no multiple of case '{name}' buckles the structure: {why}"
        warnings.add(pointer, note, "no_buckling")
    elif factors[0] <= 1:
        detail = f"case '{name}' buckles at {factors[0]:.4g} times its loads, so its linear results are never reached"
        warnings.add(pointer, detail, "past_buckling")
    if len(factors) and not is_compressed:
        note = (
            f"no member is in compression in case '{name}': its factors come from forces on rigid arms and links "
            "alone, and are not those of lateral-torsional buckling"
        )
    if 0 < len(factors) < count:
        warnings.add("/analysis/modes", f"case '{name}' has only {len(factors)} of the modes asked for", "fewer_modes")
    return BucklingModes(factors[None], problem.mode_shapes(factors, vectors), note)


def _lowest_factors(problem: Eigenproblem[GeometricStiffness], count: int) -> tuple[Floats, Floats]:
    """Return the lowest positive factors (modes,) and their vectors (size, modes).

    Slender members in tension buckle at tiny negative factors, which would drown the search. So it is shifted to below
    the factor that compression alone would give, which is no higher than the true one.
    """
    compression = Eigenproblem(problem.checked, {key: KG.without_tension() for key, KG in problem.matrices.items()})
    unshifted = Pencil(lambda x: -compression.times_M(x), problem.times_K, problem.solve_K, problem.size)
    inverse, _ = largest_eigenpairs(unshifted, 1, residual=0.2)
    if not len(inverse):
        return inverse, np.zeros((problem.size, 0))
    shift, limit = 0.7 / float(inverse[0]), min(KG.factor_limit for KG in problem.matrices.values())
    while True:
        try:
            inverse, vectors = largest_eigenpairs(_shifted(problem, shift), count)
        except CriticalLoadError:
            shift /= 2
        else:
            return np.minimum(shift + 1 / inverse, limit), vectors


def _shifted(problem: Eigenproblem[GeometricStiffness], shift: float) -> Pencil:
    """Write the problem as −KG·x = (K + shift·KG)·x / (λ − shift)."""
    checked, condensed = problem.checked, [KG.condensed(shift) for KG in problem.matrices.values()]
    geometric = [group for part in condensed for group in part.groups]
    tangent = tangent_system([*checked.system.groups, *geometric], checked.system.constraints)

    def solve(f: Floats) -> Floats:
        reduced, inside = problem.split(f)
        parts = list(zip(condensed, inside, strict=True))
        loads = sum((part.passed_to_nodes(forces) for part, forces in parts), problem.nodal_loads(reduced))
        u = tangent.response(np.asarray(loads), checked.passes)
        return problem.joined(u[:, tangent.constraints.unknowns], [part.interior(u, forces) for part, forces in parts])

    return Pencil(
        lambda x: -problem.times_M(x), lambda x: problem.times_K(x) + shift * problem.times_M(x), solve, problem.size
    )
