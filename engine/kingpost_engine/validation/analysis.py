"""What the analyses beyond linear statics need, and which of them go together."""

from dataclasses import replace

import numpy as np

from kingpost_engine.arrays import Floats, scatter
from kingpost_engine.model.structure import Masses, Structure
from kingpost_engine.notation.dimensions import ACCELERATION, MASS, PLAIN
from kingpost_engine.notation.quantities import read_quantity
from kingpost_engine.validation.influence_lines import read_influence_lines
from kingpost_engine.validation.properties import MemberProperties
from kingpost_engine.validation.reader import ModelReader, pick
from kingpost_schemas.model import Model

_STANDARD_GRAVITY = "9.80665 m/s^2"


def solves_in_batches(model: Model) -> bool:
    """Linear statics does. The rest iterates or writes prose, a variant at a time."""
    is_linear = model.analysis.kind == "linear" and not _is_one_way(model)
    return is_linear and not (model.output.steps or model.output.influence_lines)


def read_analysis(reader: ModelReader, structure: Structure, properties: MemberProperties) -> Structure:
    model = reader.model
    _check_requests(reader, model)
    if model.analysis.kind == "modal" or model.masses or model.gravity is not None:
        structure = replace(structure, masses=_read_masses(reader, structure, properties))
    if model.output.influence_lines:
        structure = replace(structure, influence_lines=read_influence_lines(reader, structure))
    return structure


def _is_one_way(model: Model) -> bool:
    return any(getattr(part, "only", None) for part in (*model.members.values(), *model.supports.values()))


def _check_requests(reader: ModelReader, model: Model) -> None:
    kind, output = model.analysis.kind, model.output
    if model.analysis.modes is not None and kind not in ("buckling", "modal"):
        reader.fault(("analysis", "modes"), f"a {kind} analysis has no modes")
    if model.analysis.mass_cases and kind != "modal":
        reader.fault(("analysis", "mass_cases"), "only a modal analysis takes mass_cases")
    if kind in ("p_delta", "buckling") and model.analysis.allow_play:
        detail = f"a {kind} analysis depends on which way the play is taken up; add a small side load instead"
        reader.fault(("analysis", "allow_play"), detail)
    if model.analysis.cases and output.steps:
        reader.fault(("analysis", "cases"), "steps show every load case; leave out either cases or steps")
    if kind in ("p_delta", "buckling") and reader.freedoms.dimension == 1:
        reader.fault(("analysis", "kind"), f"a model on a line cannot move sideways, so it has no {kind} analysis")
    if kind == "buckling" and not model.load_cases and not reader.document.set_aside:
        reader.fault(("load_cases",), "a buckling analysis needs a load case to find multiples of")
    for key in ("steps", "influence_lines"):
        if getattr(output, key) and (kind == "p_delta" or _is_one_way(model)):
            cause = "a p_delta analysis" if kind == "p_delta" else "one-way members or supports"
            reader.fault(("output", key), f"{key} rest on superposition, which does not hold with {cause}")


def _read_masses(reader: ModelReader, structure: Structure, properties: MemberProperties) -> Masses | None:
    """They are checked whatever the analysis, so that a model can be switched to modal as it stands."""
    model, names = reader.model, list(reader.model.masses)
    nodes = reader.find("nodes", names, lambda i: (("masses", names[i]), "a mass"))
    values = reader.positive(list(model.masses.values()), MASS, lambda i: (("masses", names[i]), "masses"))
    gravity = float(reader.positive([model.gravity], ACCELERATION, lambda _: (("gravity",), "the model"))[0, 0])
    if model.analysis.kind != "modal":
        return None

    solid = ~structure.members.is_spring
    # Members are massless only if none of them has a weight, so that one left out is not taken for none.
    if has_weight := bool((properties.material.states("unit_weight") & solid).any()):
        properties.material.require("unit_weight", solid, "for its mass (0 if it has none)")
        properties.section.require("A", solid & (structure.members.unit_weight[0] > 0), "for its mass")
    if model.gravity is None and (has_weight or model.analysis.mass_cases):
        if model.units is None:
            reader.fault(("gravity",), "weight becomes mass through gravity: state the model's units, or its gravity")
        elif not (reader.faults or reader.document.faults):
            units = (model.units.force, model.units.length, model.units.temperature)
            gravity = float(read_quantity(_STANDARD_GRAVITY, units).magnitude[0])
    weighs = (structure.members.unit_weight[0, solid] != 0).any() and has_weight
    if not (weighs or model.masses or model.analysis.mass_cases or reader.document.set_aside):
        reader.fault(("analysis", "kind"), "a modal analysis needs mass: a unit_weight, masses, or mass_cases")
    nodal = scatter(np.maximum(nodes, 0), values, len(model.nodes))[0]
    loads = structure.loads.combined("mass", _read_mass_cases(reader, structure))
    return Masses(1.0 if np.isnan(gravity) else gravity, nodal, loads)


def _read_mass_cases(reader: ModelReader, structure: Structure) -> Floats:
    chosen, loads = reader.model.analysis.mass_cases, structure.loads
    names, factors = list(chosen), np.zeros(len(loads.cases))
    cases = reader.find("load_cases", names, lambda i: (("analysis", "mass_cases", names[i]), "mass_cases"))
    values = reader.positive(
        list(chosen.values()), PLAIN, lambda i: (("analysis", "mass_cases", names[i]), "mass_cases")
    )
    for name, case, factor in zip(names, cases, values[0], strict=True):
        if case < 0:
            continue
        factors[case] = factor
        if loads.lines.is_per_area[loads.lines.case == case].any():
            cause = "has self-weight, which is mass already; put it in a case of its own"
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
