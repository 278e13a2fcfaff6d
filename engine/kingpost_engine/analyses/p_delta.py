"""Second-order statics: equilibrium on the displaced structure, with members bowing between their nodes."""

from functools import cached_property
from typing import Any

import numpy as np

from kingpost_engine.arrays import Floats, Ints
from kingpost_engine.elements.frame.integration import MemberFields
from kingpost_engine.elements.frame.largest import in_global_axes, largest
from kingpost_engine.elements.frame.ritz.geometric import Bowing
from kingpost_engine.elements.frame.ritz.tangent import LEAST_STIFFNESS_LEFT, Tangent, UnstableTangentError
from kingpost_engine.linalg.factorisation import Factor
from kingpost_engine.solver.accuracy import CheckedSystem
from kingpost_engine.solver.linear import Formulation, in_equilibrium, recover
from kingpost_engine.solver.solution import Solution, Solved
from kingpost_engine.solver.system import State, fixed_noise
from kingpost_schemas.errors import BuckledError

_SETTLED = 1e-8
_MOST_ITERATIONS = 200
_ADVICE = "a buckling analysis gives the critical load"


def solve_second_order(
    formulation: Formulation, checked: CheckedSystem, first: Solution
) -> tuple[Solved, dict[str, Any]]:
    """For a structure with one case, from its first-order solution."""
    try:
        solution, iterations = _iterate(Bowing(formulation, first), checked)
    except UnstableTangentError as error:
        what = (
            "the structure" if error.member is None else f"member '{formulation.structure.members.ids[error.member]}'"
        )
        raise BuckledError(f"the loads are at or past those that buckle {what}; {_ADVICE}") from None
    return solution, {"iterations": iterations, "amplification": _amplification(solution)}


def _iterate(coarse: Bowing, checked: CheckedSystem) -> tuple["SecondOrder", int]:
    """Each solution gives the axial forces for the next. One factorisation serves while that converges quickly."""
    solution: Solved = coarse.first
    bowing, cut_for = coarse, np.zeros((2, len(coarse.pieces.span)))
    # An ill-conditioned structure's forces cannot settle to as many digits.
    settled = _SETTLED * float(np.clip(checked.condition[0] * 1e-7, 1, 100))
    factor: Factor | None = None
    change = np.inf
    for iteration in range(1, _MOST_ITERATIONS + 1):
        N = coarse.axial_forces(solution)
        if (nearness := coarse.nearness_to_shear_buckling(N)).max(initial=0) > 1 - LEAST_STIFFNESS_LEFT:
            raise UnstableTangentError(int(coarse.pieces.member[nearness.argmax()]))
        if ((wavenumbers := coarse.wavenumbers(N)) > 1.2 * cut_for).any():
            # A member far past buckling shows it uncut, and would need very many cuts.
            Tangent(coarse.space, [], coarse.geometric(N, solution), checked.system.factor)
            bowing = coarse.cut_for(cut_for := np.maximum(cut_for, wavenumbers))
        better = SecondOrder(bowing, checked, solution, factor)
        change, before = _change(solution, better), change
        # The last solution has a factorisation of its own, which is what shows it to be stable.
        if factor is None and change < settled:
            _refuse_critical(better.tangent, checked)
            in_equilibrium(better.linear)
            return better, iteration
        is_quick = settled < change < 0.3 * before and (iteration == 1 or change * change / before > settled / 10)
        solution, factor = better, better.tangent.system.factor if is_quick else None
    raise BuckledError(f"the axial forces do not settle, so the loads are at or near the structure's limit; {_ADVICE}")


class SecondOrder:
    """The solution under the axial forces of an `earlier` one."""

    def __init__(self, bowing: Bowing, checked: CheckedSystem, earlier: Solved, factor: Factor | None) -> None:
        formulation, space = bowing.formulation, bowing.space
        self.bowing, self._N = bowing, bowing.axial_forces(earlier)
        self.tangent = tangent = Tangent(space, formulation.elements, bowing.geometric(self._N, earlier), factor)

        acting = bowing.held_slopes * (self._N * space.pieces.weights[0])[:, None]
        forces = [s.slope @ s.gathered(acting[:, s.family.freedom])[..., None] for s in space.shapes]
        inside = [-force[:, len(s.tips) :] for s, force in zip(space.shapes, forces, strict=True)]
        passed = zip(space.shapes, forces, tangent.passed_to_tips(inside), strict=True)
        fixed_end = [force[:, : len(s.tips)] + more for s, force, more in passed]

        system, count = tangent.system, len(formulation.elements)
        loads = formulation.loads - space.on_nodes(fixed_end)
        start = system.state(earlier.u, [group.v0 for group in system.groups])
        state = system.solve(loads, start, checked.passes)
        for group, q in zip(system.groups[count:], state.q[count:], strict=True):
            loads = loads - group.nodal_forces(q, formulation.structure.dof_count)
        self.linear = recover(
            formulation._replace(loads=loads), State(state.u, state.q[:count]), bowing.first.restraining
        )

        self.structure, self.u, self.q = formulation.structure, self.linear.u, self.linear.q
        self.holding, self.residual = self.linear.holding, self.linear.residual
        self._interior = tangent.interior(state.u, inside)
        self._geometric_forces = state.q[count] + space.on_ends(fixed_end)

    @cached_property
    def end_forces(self) -> Floats:
        return np.where(self.structure.members.released[..., None], 0, self.linear.end_forces + self._geometric_forces)

    @cached_property
    def end_displacements(self) -> Floats:
        space = self.bowing.space
        bowed = [s.own[:, :, len(s.tips) :] @ y for s, y in zip(space.shapes, self._interior, strict=True)]
        return self.linear.end_displacements + space.on_ends(bowed)

    @cached_property
    def along_all(self) -> MemberFields:
        """The shear is that on the turned section, so that it is still the slope of the moment."""
        space, every_member = self.bowing.space, np.arange(len(self.structure.members.ids))
        along = self.linear.along(every_member, 0, self.bowing.cuts)
        slopes = self.bowing.held_slopes + space.fields(self.u, self._interior, slopes=True)
        forces, at_start = along.forces.copy(), -self._geometric_forces[..., 0]
        for deflection, rotation, sign in self.structure.freedoms.bending:
            shear = at_start[:, along.pieces.member, deflection, None] - self._N * slopes[:, deflection]
            moment = along.pieces.integrate(-sign * shear[:, :, None], at_start[..., rotation, None])
            forces[:, :, deflection] += shear
            forces[:, :, rotation] += moment[:, :, 0]
        return along._replace(
            forces=forces, displacements=along.displacements + space.fields(0 * self.u, self._interior)
        )

    def along(self, members: Ints, case: int) -> MemberFields:
        return self.along_all.of_spans(members)


def _change(before: Solved, after: SecondOrder) -> float:
    """In the displacements and in the end forces, relative to the largest of each."""
    structure, first = after.structure, after.bowing.first
    dof_scales = np.tile(structure.freedoms.dof_scales(structure.typical_length), 2)[..., None]
    reach = np.abs(after.bowing.along.displacements[0, :, : structure.freedoms.dimension]).max(initial=0)
    pairs = (
        (after.u * structure.dof_scales[..., None], before.u * structure.dof_scales[..., None], reach),
        (after.end_forces / dof_scales, before.end_forces / dof_scales, first.force_scale[0, 0]),
    )
    return max(
        float(np.abs(new - old).max(initial=0) / np.abs(new).max(initial=max(floor, 1e-300)))
        for new, old, floor in pairs
    )


def _refuse_critical(tangent: Tangent, checked: CheckedSystem) -> None:
    """Close to the critical load a random load excites the buckling mode, whose stiffness has all but gone."""
    elastic, dof_count = checked.system, checked.structure.dof_count
    u = tangent.system.displacements(np.sqrt(checked.nodal_stiffness)[..., None] * fixed_noise(1, dof_count, 1))
    loads = elastic.resisted(elastic.state(u))
    u = tangent.system.displacements(loads)
    if (u * loads).sum() < LEAST_STIFFNESS_LEFT * (u * elastic.resisted(elastic.state(u))).sum():
        raise UnstableTangentError


def _amplification(solution: SecondOrder) -> dict[str, float]:
    structure, bowing = solution.structure, solution.bowing
    n, moments = structure.freedoms.dimension, [rotation for _, rotation, _ in structure.freedoms.bending]

    def sizes(along: MemberFields, u: Floats) -> Floats:
        deflections = in_global_axes(structure, along.pieces, along.displacements[0])
        at_nodes = np.abs(u.reshape(-1, structure.freedoms.count)[:, :n]).max(axis=0)
        on_members = [abs(largest(deflections[:, k])) for k in range(n)]
        return np.array([*np.maximum(at_nodes, on_members), abs(largest(along.forces[0][:, moments]))])

    first, second = sizes(bowing.along, bowing.first.u), sizes(solution.along_all, solution.u)
    scales = [*[first[:n].max()] * n, bowing.first.force_scale[0, 0] * structure.typical_length[0]]
    rows = zip((*structure.freedoms.names[:n], "moment"), first, second, scales, strict=True)
    return {name: float(b / a) for name, a, b, scale in rows if a > 1e-9 * scale}
