"""Natural vibration: K·x = ω²·M·x, with each member's mass spread along it."""

from dataclasses import replace
from typing import Any

import numpy as np

from kingpost_engine.analyses.mode_shapes import mode_shapes
from kingpost_engine.arrays import Floats
from kingpost_engine.elements.frame.ritz.mass import Mass
from kingpost_engine.elements.frame.ritz.mesh import NO_CUTS, mesh
from kingpost_engine.findings import Findings
from kingpost_engine.linalg.eigen import Pencil, largest_eigenpairs
from kingpost_engine.model.structure import Masses
from kingpost_engine.solver.accuracy import CheckedSystem
from kingpost_engine.solver.linear import Formulation
from kingpost_schemas.errors import NotConvergedError

_MOST_MESHES = 10


def find_modes(
    formulation: Formulation,
    checked: CheckedSystem,
    masses: Masses,
    modes: int,
    stations: int | None,
    warnings: Findings,
) -> dict[str, Any]:
    structure = replace(formulation.structure, loads=masses.loads)
    mass, inverse_squares, vectors = _on_a_fine_enough_mesh(
        formulation._replace(structure=structure), checked, masses, modes
    )
    frequencies = 1 / (2 * np.pi * np.sqrt(inverse_squares))
    if len(frequencies) < modes:
        detail = f"the masses that are free to move give only {len(frequencies)} of the {modes} modes asked for"
        warnings.add("/analysis/modes", detail, "fewer_modes")
    if structure.is_one_way:
        detail = "a structure with one-way parts has no fixed frequencies; these are for all of them staying taut"
        warnings.add("/analysis/kind", detail, "one_way_taken_as_taut")

    n = structure.freedoms.dimension
    translations = np.tile(np.eye(structure.freedoms.count, n), (len(structure.nodes.ids), 1))[None]
    on_nodes, inside = mass.forces(translations, mass.space.still(n))
    total = float((translations * on_nodes)[..., 0].sum())
    excited = vectors.T @ mass.space.joined(formulation.constraints.reduce(on_nodes), inside)
    fractions = excited**2 / inverse_squares[:, None] / total
    return {
        "frequencies": frequencies.tolist(),
        "periods": (1 / frequencies).tolist(),
        "mass": total,
        "participation": dict(zip(structure.freedoms.names, fractions.T.tolist(), strict=False)),
        "shapes": mode_shapes(mass.space, vectors, stations),
    }


def _on_a_fine_enough_mesh(
    formulation: Formulation, checked: CheckedSystem, masses: Masses, modes: int
) -> tuple[Mass, Floats, Floats]:
    """Ritz's frequencies are upper bounds, so a mesh that holds the waves of the highest one found is fine enough."""
    mass = coarse = Mass(formulation, masses, NO_CUTS)
    parts = np.ones(len(coarse.space.pieces.span), dtype=int)
    for _ in range(_MOST_MESHES):
        inverse_squares, vectors = largest_eigenpairs(_pencil(mass, checked), modes)
        # A mesh with too few shapes overestimates wildly, so it grows by steps.
        highest = 1 / inverse_squares[-1] if len(inverse_squares) == modes else 1e100
        needed = np.minimum(coarse.parts_for(highest), 3 * parts)
        if (needed <= parts).all():
            return mass, inverse_squares, vectors
        mass = Mass(formulation, masses, mesh(coarse.space.pieces, parts := np.maximum(parts, needed)))
    raise NotConvergedError("the modes did not settle as the members were cut finer; ask for fewer of them")


def _pencil(mass: Mass, checked: CheckedSystem) -> Pencil:
    space, constraints, elastic = mass.space, mass.space.constraints, checked.system

    def inertia(x: Floats) -> Floats:
        unknowns, interior = space.split(x)
        on_nodes, inside = mass.forces(constraints.expand(unknowns), interior)
        return space.joined(constraints.reduce(on_nodes), inside)

    def stiffness(x: Floats) -> Floats:
        unknowns, interior = space.split(x)
        return space.joined(constraints.reduce(elastic.resisted(elastic.state(constraints.expand(unknowns)))), interior)

    def solve(f: Floats) -> Floats:
        reduced, inside = space.split(f)
        return space.joined(elastic.response(space.lifted(reduced), checked.passes)[:, constraints.unknowns], inside)

    return Pencil(inertia, stiffness, solve, space.size)
