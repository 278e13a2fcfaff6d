"""Natural vibration: K·x = ω²·M·x."""

from typing import NamedTuple

import numpy as np

from kingpost_engine.analyses.eigenproblem import Eigenproblem, ModeShapes, solve_until_refined
from kingpost_engine.arrays import Floats
from kingpost_engine.elements.matrices import ElementMatrix
from kingpost_engine.findings import Findings
from kingpost_engine.linalg.eigen import Pencil, largest_eigenpairs
from kingpost_engine.model.structure import Masses, Structure
from kingpost_engine.solver.accuracy import CheckedSystem
from kingpost_engine.solver.linear import Formulation
from kingpost_schemas.model import Analysis


class NaturalModes(NamedTuple):
    """The lowest modes of vibration."""

    frequencies: Floats  # (V, modes), in hertz
    shapes: ModeShapes
    mass: Floats  # (V,), of the whole structure
    participation: Floats  # (V, dimension, modes), each mode's effective mass as a fraction of the whole


def find_natural_modes(
    formulation: Formulation, checked: CheckedSystem, options: Analysis, warnings: Findings
) -> dict[str, NaturalModes]:
    """Find the lowest modes of one variant, with any one-way parts taken as taut."""
    structure, masses, count = formulation.structure, formulation.structure.masses, options.modes or 1
    assert masses, "the structure was read for another kind of analysis"
    matrices = {key: family.mass(masses) for key, family in formulation.families.items()}
    matrices["masses"] = _NodalMass(structure, masses)

    def search(problem: Eigenproblem[ElementMatrix]) -> tuple[Floats, Floats]:
        inverse, vectors = largest_eigenpairs(
            Pencil(problem.times_M, problem.times_K, problem.solve_K, problem.size), count
        )
        return 1 / inverse, vectors

    problem, omega_squared, vectors = solve_until_refined(Eigenproblem(checked, matrices), count, search, "modes")
    if len(omega_squared) < count:
        detail = f"the masses that are free to move give only {len(omega_squared)} of the {count} modes asked for"
        warnings.add("/analysis/modes", detail, "fewer_modes")
    if structure.is_one_way:
        detail = "a structure with one-way parts has no fixed frequencies; these are for all of them staying taut"
        warnings.add("/analysis/kind", detail, "one_way_taken_as_taut")

    n = structure.freedoms.dimension
    translations = np.tile(np.eye(structure.freedoms.count, n), (len(structure.nodes.ids), 1))[None]
    on_nodes, inside = problem.forces(
        translations, [np.zeros((1, M.interior_count, n)) for M in problem.matrices.values()]
    )
    total = (translations * on_nodes)[..., 0].sum(axis=1)
    excited = problem.joined(formulation.constraints.reduce(on_nodes), inside).T @ vectors
    frequencies, participation = np.sqrt(omega_squared) / (2 * np.pi), excited**2 * omega_squared / total
    shapes = problem.mode_shapes(omega_squared, vectors)
    return {"modal": NaturalModes(frequencies[None], shapes, total, participation[None])}


class _NodalMass(ElementMatrix):
    """The masses at nodes, and the downward nodal loads that count as mass."""

    def __init__(self, structure: Structure, masses: Masses) -> None:
        super().__init__([])
        freedoms, at_nodes = structure.freedoms, masses.nodal
        if freedoms.dimension > 1:
            at_nodes = at_nodes - masses.loads.nodal[:, structure.up :: freedoms.count, 0] / masses.gravity[:, None]
        self._diagonal = (at_nodes[..., None] * ~freedoms.is_rotation).reshape(len(at_nodes), -1, 1)

    def times(self, u: Floats, interior: Floats) -> tuple[Floats, Floats]:
        return self._diagonal * u, interior
