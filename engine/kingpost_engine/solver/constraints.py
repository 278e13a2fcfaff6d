"""Eliminates the restrained freedoms, as u = Γ·ū + u₀, and afterwards finds the forces that restrained them."""

from functools import cached_property

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, join, of_variant, scatter, writable
from kingpost_engine.batch import fail_variants, halve_batch
from kingpost_engine.findings import Findings, join_names, plural
from kingpost_engine.linalg.elimination import MOST_ENTRIES, REDUNDANT, TooDenseError, eliminate
from kingpost_engine.linalg.factorisation import Lu
from kingpost_engine.linalg.sparse import Sparse, renumbering
from kingpost_engine.solver.restraints import Restraints
from kingpost_engine.validation.places import name_entry
from kingpost_schemas.errors import MOST_FAULTS, Fault, InvalidModelError

_NEARLY_REDUNDANT = 1e-4
_INVOLVED = 1e-7


def constrain(restraints: Restraints, warnings: Findings) -> "Constraints":
    """Choose the independent unknowns ū. Restraints that contradict one another fail their variants."""
    return CoupledConstraints(restraints, warnings) if restraints.count else Constraints(restraints)


class Constraints:
    """The case where only single freedoms are held, so that Γ just picks out the free ones.

    `unknowns` are the freedoms that ū stands for, and `u0` (V, n·d, C) is the motion that is prescribed.
    """

    def __init__(self, restraints: Restraints) -> None:
        self.restraints = restraints
        structure = restraints.structure
        self.dof_count = structure.dof_count
        is_free = np.ones(self.dof_count, dtype=bool)
        is_free[restraints.held] = False
        self.unknowns: Ints = np.flatnonzero(is_free)
        settlements = structure.loads.settlements
        self.u0: Floats = np.zeros((len(settlements), self.dof_count, settlements.shape[-1]))
        self.u0[:, restraints.supported] = settlements[:, restraints.plain_supports]

    def expand(self, unknowns: Floats) -> Floats:
        """Return the displacements Γ·ū (V, n·d, C) for values ū (V, unknowns, C)."""
        u = np.zeros((len(unknowns), self.dof_count, unknowns.shape[-1]))
        u[:, self.unknowns] = unknowns
        return u

    def reduce(self, forces: Floats) -> Floats:
        """Return the forces Γᵀ·f (V, unknowns, C) on the unknowns, for nodal forces f (V, n·d, C)."""
        return forces[:, self.unknowns]

    def reduce_matrix(self, K: Sparse) -> Sparse:
        """Return the stiffness Γᵀ·K·Γ of the unknowns."""
        return K.part(self.unknowns, self.unknowns)

    def multipliers(self, unbalanced: Floats) -> Floats:
        """Return the λ (V, equations, C) for which Cᵀ·λ supplies these forces on the freedoms not simply held."""
        return unbalanced[:, :0]


class CoupledConstraints(Constraints):
    """The case with equations, each of which makes one more freedom depend on the others."""

    def __init__(self, restraints: Restraints, warnings: Findings) -> None:
        super().__init__(restraints)
        self.C = restraints.matrix()
        self._dof_scales = restraints.structure.dof_scales
        scaled = self.C.values / self._dof_scales[:, self.C.columns]
        self._row_sizes = np.sqrt(scatter(self.C.rows, scaled**2, restraints.count))
        self._scaled = self.C._replace(values=scaled / self._row_sizes[:, self.C.rows])
        self._independent, self._pivots, strength, self.Gamma = self._eliminate()
        self._redundant = np.setdiff1d(np.arange(restraints.count), self._independent)
        self._basis = Lu(self._scaled.part(self._independent, self._pivots))
        self._impose(restraints.right_side())
        self._warn(strength, warnings)

    def expand(self, unknowns: Floats) -> Floats:
        return self.Gamma.times(unknowns)

    def reduce(self, forces: Floats) -> Floats:
        return self.Gamma.T.times(forces)

    def reduce_matrix(self, K: Sparse) -> Sparse:
        return K.congruent(self.Gamma) if len(self.unknowns) else super().reduce_matrix(K)

    def multipliers(self, unbalanced: Floats) -> Floats:
        wanted = (unbalanced / self._dof_scales[..., None])[:, self._pivots]
        if self._sharing is None:
            rows, scaled = self._independent, self._basis.solve(wanted, "T")
        else:
            rows, system = self._sharing
            scaled = system.solve(join([np.zeros((1, len(rows), wanted.shape[-1])), wanted]))[:, : len(rows)]
        return scatter(rows, scaled, self.restraints.count) / self._row_sizes[..., None]

    def _eliminate(self) -> tuple[Ints, Ints, Floats, Sparse]:
        try:
            independent, pivots, strength, dependence = eliminate(
                self._scaled.part(np.arange(self.restraints.count), self.unknowns)
            )
        except TooDenseError:
            halve_batch(len(self._scaled.values))
            detail = (
                f"the rigid members and constraints tie freedoms together in more than {MOST_ENTRIES:,} ways, "
                "as in a long curved chain; give those members an area in place of axially_rigid"
            )
            raise InvalidModelError(detail, [Fault(pointer="/members", detail=detail)]) from None
        pivots, followers, leaders = (self.unknowns[i] for i in (pivots, dependence.rows, dependence.columns))
        self.unknowns = np.setdiff1d(self.unknowns, pivots)
        count = len(self.unknowns)
        Gamma = Sparse(
            np.concatenate([self.unknowns, followers]),
            np.concatenate([np.arange(count), renumbering(self.unknowns, self.dof_count)[leaders]]),
            join(
                [np.ones((1, count)), dependence.values * self._dof_scales[:, leaders] / self._dof_scales[:, followers]]
            ),
            (self.dof_count, count),
        )
        return independent, pivots, strength, Gamma

    def _impose(self, g: Floats) -> None:
        """Find u₀, and refuse a case that asks the redundant equations for something else."""
        if not (g.any() or self.u0.any()):
            return
        g = g / self._row_sizes[..., None]
        u0: Floats = self.u0 * self._dof_scales[..., None]
        at_pivots = self._basis.solve((g - self._scaled.times(u0))[:, self._independent])
        u0 = writable(u0, at_pivots)
        u0[:, self._pivots] = at_pivots
        self.u0 = writable(self.u0, u0)
        self.u0[:, self._pivots] = at_pivots / self._dof_scales[:, self._pivots, None]
        size = np.maximum(np.abs(u0).max(axis=1), np.abs(g).max(axis=1))
        violated = np.abs(g - self._scaled.times(u0))[:, self._redundant] > 10 * REDUNDANT * size[:, None]
        fail_variants(
            np.asarray(violated.any(axis=(1, 2))),
            lambda variant: self._contradiction(variant, of_variant(violated, variant)),
        )

    def _contradiction(self, variant: int, violated: Bools) -> InvalidModelError:
        cases = [f"'{self.restraints.structure.loads.cases[c]}'" for c in np.flatnonzero(violated.any(axis=0)).tolist()]
        involved = self._named(variant, *self._involved_with(self._redundant[violated.any(axis=1)]))
        where = f"in {plural('case', len(cases))} {join_names(cases)}"
        detail = (
            f"{where}, temperature, misfit or settlement asks for a movement that "
            f"{join_names(list(involved.values()))} forbid, so the force would be infinite; let one of them give"
        )
        faults = [
            Fault(pointer=pointer, detail=f"{where}, {name} contradicts the others")
            for pointer, name in involved.items()
        ]
        return InvalidModelError(detail, faults[:MOST_FAULTS])

    def _involved_with(self, redundant: Ints) -> tuple[Bools, Bools]:
        """Mark the equations, and the simply held freedoms, that together repeat these equations."""
        weights = np.zeros((1, self.restraints.count, 1))
        weights[0, redundant, 0] = np.random.default_rng(0).uniform(1, 2, len(redundant))
        cancelling = self._basis.solve(self._scaled.T.times(weights)[:, self._pivots], "T")
        weights = weights - scatter(self._independent, cancelling, self.restraints.count)
        left = self._scaled.T.times(weights)[:, self.restraints.supported]
        return np.abs(weights[..., 0]) > _INVOLVED, np.abs(left[..., 0]) > _INVOLVED

    def _named(self, variant: int, rows: Bools, supported: Bools) -> dict[str, str]:
        restraints = self.restraints
        nodes = restraints.supported[of_variant(supported, variant)] // restraints.structure.freedoms.count
        involved = dict(map(restraints.describe_row, np.flatnonzero(of_variant(rows, variant)).tolist()))
        return involved | dict(name_entry("supports", restraints.structure.nodes.ids[node]) for node in nodes)

    def _warn(self, strength: Floats, warnings: Findings) -> None:
        def nearly_redundant(variant: int, i: int) -> tuple[str, str]:
            pointer, name = self.restraints.describe_row(int(self._independent[i]))
            margin = of_variant(strength, variant)[i]
            return pointer, (
                f"{name} comes within {margin:.0e} of repeating other constraints, so its force hangs on the last "
                "digits of the coordinates; if the nodes are meant to be in line, give them exactly"
            )

        warnings.add_where(strength < _NEARLY_REDUNDANT, nearly_redundant, "nearly_redundant")
        if len(repeats := np.setdiff1d(self._redundant, self.restraints.rows_of("rigid_element"))):
            rows, supported = self._involved_with(repeats)

            def open_reactions(variant: int, _: int) -> tuple[str, str]:
                involved = self._named(variant, rows, supported)
                return next(iter(involved)), (
                    f"{join_names(list(involved.values()))} hold the same motion, so statics gives only the sum of "
                    "their reactions; the share shown for each is one of many"
                )

            between_supports = supported.any(axis=1) | rows[:, self.restraints.rows_of("support")].any(axis=1)
            warnings.add_where(np.asarray(between_supports)[:, None], open_reactions, "reactions_not_unique")

    @cached_property
    def _sharing(self) -> tuple[Ints, Lu] | None:
        """Factor the system that makes Σ N²·L least, as equal EA would, if statics leaves rigid forces open."""
        structure, rigid = self.restraints.structure, self.restraints.rows_of("rigid_element")
        if not np.isin(rigid, self._redundant).any():
            return None
        rows = np.union1d(self._independent, rigid)
        C, diagonal = self._scaled.part(rows, self._pivots), np.searchsorted(rows, rigid)
        L = join(self.restraints.rigid_lengths) / structure.typical_length[:, None]
        size, below = len(rows) + len(self._pivots), len(rows) + C.columns
        system = Sparse(
            np.concatenate([diagonal, C.rows, below]),
            np.concatenate([diagonal, below, C.rows]),
            join([L / self._row_sizes[:, rigid] ** 2, C.values, C.values]),
            (size, size),
        )
        return rows, Lu(system)
