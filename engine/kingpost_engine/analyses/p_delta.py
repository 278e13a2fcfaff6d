"""Second-order statics: equilibrium on the displaced structure, found by iterating on the elements' forces."""

from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from kingpost_engine.analyses.tangent import link_stiffness, tangent_system
from kingpost_engine.arrays import Floats, join
from kingpost_engine.elements.matrices import LEAST_STIFFNESS_LEFT, CriticalLoadError
from kingpost_engine.linalg.factorisation import Factor
from kingpost_engine.solver.accuracy import CheckedSystem
from kingpost_engine.solver.linear import Formulation, recover, refuse_imbalance
from kingpost_engine.solver.solution import Solution
from kingpost_engine.solver.system import State, System, resisting_forces
from kingpost_schemas.errors import BuckledError

_CONVERGED = 1e-8
_MOST_ITERATIONS = 200
_ADVICE = "a buckling analysis gives the critical load"


class SecondOrder(NamedTuple):
    """The second-order solution of one case, with the first-order one that it started from."""

    solution: Solution
    first_order: Solution
    iterations: int


def solve_second_order(formulation: Formulation, checked: CheckedSystem, first: Solution) -> SecondOrder:
    """Solve one case of one variant in second-order theory, or raise BuckledError."""
    try:
        return _iterate(formulation, checked, first)
    except CriticalLoadError as error:
        raise BuckledError(f"the loads are at or past those that buckle {error.what}; {_ADVICE}") from None


def _iterate(formulation: Formulation, checked: CheckedSystem, first: Solution) -> SecondOrder:
    """Let each solution give the forces for the next. One factorisation serves while that converges quickly."""
    # An ill-conditioned structure's forces cannot settle to as many digits.
    tolerance = _CONVERGED * float(np.clip(checked.condition[0] * 1e-7, 1, 100))
    solution, change = first, np.inf
    factor: Factor | None = None
    for iteration in range(1, _MOST_ITERATIONS + 1):
        better, tangent, deflection = _next_solution(formulation, checked, solution, factor)
        change, before = _change(solution, better, deflection, first.force_scale[0, 0]), change
        # The last solution has a factorisation of its own, which is what shows it to be stable.
        if factor is None and change < tolerance:
            _refuse_critical(tangent, checked)
            refuse_imbalance(better)
            return SecondOrder(better, first, iteration)
        is_quick = tolerance < change < 0.3 * before and (iteration == 1 or change * change / before > tolerance / 10)
        solution, factor = better, tangent.factor if is_quick else None
    raise BuckledError(f"the axial forces do not settle, so the loads are at or near the structure's limit; {_ADVICE}")


def _next_solution(
    formulation: Formulation, checked: CheckedSystem, earlier: Solution, factor: Factor | None
) -> tuple[Solution, System, float]:
    """Solve under the forces of an earlier solution. Also return the tangent and the largest deflection."""
    steps = {key: family.second_order_step(earlier.forces[key]) for key, family in formulation.families.items()}
    geometric = [group for step in steps.values() for group in step.groups] + link_stiffness(earlier)
    tangent = tangent_system([*formulation.groups, *geometric], formulation.constraints, factor)
    loads = np.asarray(sum((step.loads for step in steps.values()), formulation.loads))
    state = tangent.solve(loads, tangent.state(earlier.u, [group.v0 for group in tangent.groups]), checked.passes)

    # With the geometric forces taken as loads, the rest is recovered and checked as in first order.
    elastic_q, geometric_q = state.q[: len(formulation.groups)], state.q[len(formulation.groups) :]
    loads = loads - resisting_forces(geometric, geometric_q, formulation.structure.dof_count)
    elastic = recover(formulation._replace(loads=loads), State(state.u, elastic_q), earlier.restraining)
    remaining = iter(geometric_q)
    forces = {
        key: step.recover(elastic.forces[key], list(islice(remaining, len(step.groups)))) for key, step in steps.items()
    }
    return replace(elastic, forces=forces), tangent, max(step.largest_deflection for step in steps.values())


def _change(before: Solution, after: Solution, deflection: float, force: float) -> float:
    """Measure the change in displacements and end forces, relative to the largest of each or to these floors."""

    def relative(new: Floats, old: Floats, floor: float) -> float:
        return float(np.abs(new - old).max(initial=0) / np.abs(new).max(initial=max(floor, 1e-300)))

    scales = after.structure.dof_scales[..., None]
    new, old = (join([forces.scaled_end_forces for forces in each.forces.values()]) for each in (after, before))
    return max(relative(after.u * scales, before.u * scales, deflection), relative(new, old, force))


def _refuse_critical(tangent: System, checked: CheckedSystem) -> None:
    """Refuse loads close to critical. A random load then excites the buckling mode, which has hardly any stiffness."""
    elastic = checked.system
    loads = elastic.resisted(elastic.state(tangent.displacements(checked.random_load)))
    u = tangent.displacements(loads)
    if (u * loads).sum() < LEAST_STIFFNESS_LEFT * (u * elastic.resisted(elastic.state(u))).sum():
        raise CriticalLoadError
