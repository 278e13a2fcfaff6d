"""Reads the mass of a model: its nodal masses, its elements' weight, and the load cases that count as mass."""

import numpy as np

from kingpost_engine.arrays import Floats, scatter
from kingpost_engine.elements.registry import families_of
from kingpost_engine.model.elements import Elements
from kingpost_engine.model.load_tables import MemberLoads, NodalLoads, Settlements
from kingpost_engine.model.structure import Masses, Structure
from kingpost_engine.notation.dimensions import ACCELERATION, MASS, PLAIN
from kingpost_engine.notation.quantities import read_quantity
from kingpost_engine.validation.places import Path
from kingpost_engine.validation.reader import ModelReader, pick

_STANDARD_GRAVITY = "9.80665 m/s^2"
_COUNTED = (NodalLoads, MemberLoads, Settlements)


def read_masses(reader: ModelReader, structure: Structure, is_needed: bool) -> Masses | None:
    """Return the masses if the analysis needs them.

    Those at nodes are checked in any case, so that a model can be switched to a modal analysis as it stands.
    """
    model, names = reader.model, list(reader.model.masses)
    nodes = reader.find("nodes", names, lambda i: (("masses", names[i]), "a mass"))
    values = reader.positive(list(model.masses.values()), MASS, lambda i: (("masses", names[i]), "masses"))
    gravity = reader.positive([model.gravity], ACCELERATION, lambda _: (("gravity",), "the model"))[:, 0]
    if not is_needed:
        return None

    # Elements are massless only if none of them has a weight, so that one left out is not taken for none.
    weights = []
    if any(_states_weight(reader, key, elements) for key, elements in structure.elements.items()):
        weights = [family.weight_for_mass(reader, structure) for family in families_of(structure)]
    if model.gravity is None and (weights or model.analysis.mass_cases):
        if model.units is None:
            reader.fault(("gravity",), "weight becomes mass through gravity: state the model's units, or its gravity")
        elif not reader.has_faults:
            units = (model.units.force, model.units.length, model.units.temperature)
            gravity = read_quantity(_STANDARD_GRAVITY, units).magnitude
    has_mass = any(weight.any() for weight in weights) or model.masses or model.analysis.mass_cases
    if not (has_mass or reader.document.set_aside):
        reader.fault(("analysis", "kind"), "a modal analysis needs mass: a unit_weight, masses, or mass_cases")
    loads = structure.loads.combined("mass", _mass_factors(reader, structure))
    return Masses(np.nan_to_num(gravity, nan=1.0), scatter(np.maximum(nodes, 0), values, len(model.nodes)), loads)


def _states_weight(reader: ModelReader, family: str, elements: Elements) -> bool:
    materials, total = reader.properties.get(("materials", family)), elements.total_weight()
    return bool((materials and materials.states("unit_weight").any()) or (total is not None and total.any()))


def _mass_factors(reader: ModelReader, structure: Structure) -> Floats:
    """Check `mass_cases`, and return the factor (C,) with which each case counts as mass."""
    chosen, loads = reader.model.analysis.mass_cases, structure.loads
    names, factors = list(chosen), np.zeros(len(loads.cases))

    def locate(i: int) -> tuple[Path, str]:
        return ("analysis", "mass_cases", names[i]), "mass_cases"

    cases, values = reader.find("load_cases", names, locate), reader.positive(list(chosen.values()), PLAIN, locate)
    for name, case, factor in zip(names, cases, values[0], strict=True):
        if case < 0:
            continue
        factors[case] = factor
        if any(load.kind == "self_weight" for load in reader.model.load_cases[name]):
            cause = "has self-weight, which is mass already; put it in a case of its own"
        elif any(case in table.case for table in loads.tables if not isinstance(table, _COUNTED)):
            cause = "has a load that cannot be taken as mass; only those on nodes and members can"
        elif reader.freedoms.dimension == 1 or not (upward := _upward_loads(structure, case)).any():
            cause = "has no downward load to take as mass"
        elif upward.max() > 1e-9 * np.abs(upward).max():
            cause = "has an upward load, which would be a negative mass"
        else:
            continue
        reader.fault(("analysis", "mass_cases", name), f"load case '{name}' {cause}")
    return factors


def _upward_loads(structure: Structure, case: int) -> Floats:
    loads, n = structure.loads, structure.freedoms.dimension
    found = [loads.nodal[0, structure.up :: structure.freedoms.count, case]]
    for table in (loads.points, loads.lines):
        rows = table.case == case
        up = pick(structure.members.axes, table.member[rows])[0, :, :n, structure.up]
        found.append(np.einsum("ki...,ki->k...", table.values[0, rows, :n], up).ravel())
    return np.concatenate(found)
