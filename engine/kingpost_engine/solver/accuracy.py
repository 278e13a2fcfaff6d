"""Solves the stiffness equations to full precision, or says why that cannot be done."""

from itertools import islice
from math import isfinite

import numpy as np

from kingpost_engine.arrays import Bools, Floats, join, of_variant, scatter
from kingpost_engine.batch import fail_variants
from kingpost_engine.findings import Findings
from kingpost_engine.linalg.sparse import Sparse
from kingpost_engine.model.structure import Structure
from kingpost_engine.solver.mechanisms import refuse_mechanisms
from kingpost_engine.solver.system import State, System, fixed_noise
from kingpost_schemas.errors import IllConditionedError

# Condition numbers, measured against the stiffness at each node, so that they do not depend on the units.
_WORTH_REFINING = 1e5
_SUSPECT = 1e10

_WORST_ERROR = 1e-4
_MOST_PASSES = 60

_ADVICE = (
    "look for members that are far shorter or stiffer than their neighbours (use axially_rigid, offsets or a "
    "rigid link instead), for a long member in needlessly many parts, or for a near-mechanism"
)


def refuse_out_of_range(values: Floats) -> None:
    """Fail the variants for which any of these values (V, ...) has overflowed or is NaN."""
    detail = "the model's numbers are too large or too small to compute with; check its units and exponents"
    if not isfinite(values.sum()):
        fail_variants(~np.isfinite(values.reshape(len(values), -1).sum(axis=1)), lambda _: IllConditionedError(detail))


def refuse_inaccurate(variants: Bools) -> None:
    """Fail the variants (V,) whose answer cannot be trusted, and say what usually causes that."""
    detail = f"the structure's stiffnesses differ too widely for an answer that can be trusted; {_ADVICE}"
    fail_variants(variants, lambda _: IllConditionedError(detail))


class CheckedSystem:
    """A factored system that has been shown to be no mechanism, and to be solvable to enough digits.

    `condition` (V,) estimates its condition number, and `passes` is how much refinement a solution needs.
    `random_load` (V, n·d, 1) excites every mode, in proportion to the `nodal_stiffness` (V, n·d).
    """

    def __init__(self, structure: Structure, system: System, K: Sparse) -> None:
        self.structure, self.system = structure, system
        self.nodal_stiffness = _nodal_stiffness(structure, K)
        self._weights = self.nodal_stiffness[..., None]
        # A random load mostly excites the softest mode, whose stiffness the Rayleigh quotient then gives.
        self.random_load = probe = np.sqrt(self._weights) * fixed_noise(1, structure.dof_count, 1)
        u = system.displacements(probe)
        work = np.abs((u * probe).sum(axis=(1, 2)))
        condition = np.where(work == 0, 1, (u * u * self._weights).sum(axis=(1, 2)) / work)
        self.condition = np.where(system.factor.indefinite | np.isnan(condition), np.inf, condition)
        if (self.condition > _SUSPECT).any():
            refuse_mechanisms(structure, system.groups, system.constraints)
            refuse_inaccurate(np.isinf(self.condition))
        self.passes = 1
        self._error: Floats = np.zeros(1)
        if (self.condition > _WORTH_REFINING).any():
            self.passes, self._error = self._converge(probe)
        refuse_inaccurate(~(self._error < _WORST_ERROR))

    def check_lost_digits(self, state: State, start: State, warnings: Findings) -> None:
        """Refuse or warn of a solution that has lost digits on its way from the `start` state."""
        suspect = self.condition > _SUSPECT
        if not suspect.any():
            return
        error = np.where(suspect, np.maximum(self._error, self._force_error(state, start)), 0)
        refuse_inaccurate(~(error < _WORST_ERROR))

        def describe(variant: int, _: int) -> tuple[str, str]:
            digits = int(-np.log10(max(float(of_variant(error, variant)), 1e-10)))
            return "", (
                f"the stiffness matrix is ill-conditioned (about {of_variant(self.condition, variant):.0e}), so digits "
                f"are lost: trust about {digits} of the largest values' digits; {_ADVICE}"
            )

        warnings.add_where(suspect[:, None], describe, "digits_lost")

    def _converge(self, probe: Floats) -> tuple[int, Floats]:
        """Refine a trial solution until it stops improving, and return the passes and the error (V,) that is left."""
        steps = (step for _, step in self.system.iterate(probe, self.system.state(np.zeros_like(probe))))
        sizes = (np.sqrt((step * step * self._weights).sum(axis=(1, 2))) for step in steps)
        first = np.maximum(next(sizes), np.finfo(float).tiny)
        passes, error = 1, np.ones(1)
        for size in islice(sizes, _MOST_PASSES):
            error, before = size / first, error
            if not ((error > 1e-13) & (error < 0.8 * before)).any():
                break
            passes += 1
        return passes, error

    def _force_error(self, state: State, start: State) -> Floats:
        """Estimate the force (V,) that rounding the displacements can lock in, relative to the largest force."""
        groups = self.system.groups
        misfits = [np.finfo(float).eps * (np.abs(group.B) @ np.abs(state.u[:, group.dofs])) for group in groups]
        zero = np.zeros_like(state.u)
        start_locked = self.system.state(zero, [v * fixed_noise(1, *v.shape[1:]) for v in misfits])
        locked = self.system.solve(zero, start_locked, self.passes)

        def largest(of: State) -> Floats:
            dof_scales = self.structure.dof_scales
            forces = [
                np.abs(q) * np.abs(group.B / dof_scales[:, group.dofs][:, :, None]).max(axis=-1, keepdims=True)
                for group, q in zip(groups, of.q, strict=True)
            ]
            sizes: Floats = join([f.max(axis=2) for f in forces]).max(axis=1, initial=np.finfo(float).tiny)
            return sizes

        # A determinate structure that only settles has no forces to measure against, except those it started with.
        relative: Floats = (largest(locked) / np.maximum(largest(state), 1e-9 * largest(start))).max(axis=1, initial=0)
        return relative


def _nodal_stiffness(structure: Structure, K: Sparse) -> Floats:
    """Return for each freedom (V, n·d) the stiffness of its node, summed over all translations or all rotations.

    A freedom's own diagonal would not do: where that is mere round-off, it would pass for stiffness.
    """
    freedoms = structure.freedoms
    on_diagonal = np.flatnonzero(K.rows == K.columns)
    diagonal = scatter(K.rows[on_diagonal], K.values[:, on_diagonal], structure.dof_count) / structure.dof_scales**2
    is_rotation = freedoms.is_rotation
    same_kind = np.where(is_rotation[:, None] == is_rotation, 1.0, 1e-8)
    summed = (diagonal.reshape(-1, freedoms.count) @ same_kind).reshape(diagonal.shape)
    return (
        np.where(summed > 0, summed, diagonal.sum(axis=1, keepdims=True) / structure.dof_count)
        * structure.dof_scales**2
    )
