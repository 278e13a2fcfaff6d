"""Checks that a model's analysis, its options and its requested output go together."""

from dataclasses import replace
from itertools import product

from kingpost_engine.analyses.influence.requests import read_influence_lines
from kingpost_engine.analyses.masses import read_masses
from kingpost_engine.analyses.registry import ANALYSES
from kingpost_engine.model.structure import Structure
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas.model import Model


def solves_in_batches(model: Model) -> bool:
    """Tell whether a study can solve many variants of this model at once, rather than one at a time."""
    has_single_output = model.output.steps or model.output.influence_lines
    return ANALYSES[model.analysis.kind].batches and not (_is_one_way(model) or has_single_output)


def read_analysis(reader: ModelReader, structure: Structure) -> Structure:
    """Check what the model asks of its analysis, and return the structure with its masses and influence lines."""
    model, needs_mass = reader.model, ANALYSES[reader.model.analysis.kind].needs_mass
    _check_named_cases(reader, structure)
    _check_options(reader)
    for key, family in product(("steps", "summary"), structure.elements):
        if getattr(model.output, key) and family != "members":
            reader.fault(("output", key), f"only members count in {key}, and this model has {family}; leave it out")
    if needs_mass or model.masses or model.gravity is not None:
        structure = replace(structure, masses=read_masses(reader, structure, needs_mass))
    if model.output.influence_lines:
        structure = replace(structure, influence_lines=read_influence_lines(reader, structure))
    return structure


def _is_one_way(model: Model) -> bool:
    return any(getattr(part, "only", None) for part in (*model.members.values(), *model.supports.values()))


def _check_named_cases(reader: ModelReader, structure: Structure) -> None:
    known, chosen = dict.fromkeys(structure.loads.cases), reader.model.analysis.cases
    for position, name in enumerate(chosen or ()):
        if name not in known:
            reader.undefined_name(("analysis", "cases", position), "the analysis", "combinations", name, known, "case")
    for envelope, names in reader.model.output.envelopes.items():
        for position, name in enumerate(names):
            place, subject = ("output", "envelopes", envelope, position), f"envelope '{envelope}'"
            if name not in known:
                reader.undefined_name(place, subject, "combinations", name, known, "case")
            elif chosen and name not in chosen:
                reader.fault(place, f"{subject} uses case '{name}', which the analysis's cases leave out")


def _check_options(reader: ModelReader) -> None:
    model, options = reader.model, reader.model.analysis
    kind, analysis = ANALYSES[options.kind], f"{options.kind} analysis"
    if options.modes is not None and not kind.default_modes:
        reader.fault(("analysis", "modes"), f"a {analysis} has no modes")
    if options.mass_cases and not kind.needs_mass:
        reader.fault(("analysis", "mass_cases"), "only a modal analysis takes mass_cases")
    if kind.uses_geometric_stiffness and options.allow_play:
        detail = f"a {analysis} depends on which way the play is taken up; add a small side load instead"
        reader.fault(("analysis", "allow_play"), detail)
    if options.cases and model.output.steps:
        reader.fault(("analysis", "cases"), "steps show every load case; leave out either cases or steps")
    if kind.uses_geometric_stiffness and reader.freedoms.dimension == 1:
        reader.fault(("analysis", "kind"), f"a model on a line cannot move sideways, so it has no {analysis}")
    if kind.of_case and kind.default_modes and not (model.load_cases or reader.document.set_aside):
        reader.fault(("load_cases",), f"a {analysis} needs a load case to find multiples of")
    for key in ("steps", "influence_lines"):
        if getattr(model.output, key) and (not kind.superposes or _is_one_way(model)):
            cause = "one-way members or supports" if kind.superposes else f"a {analysis}"
            reader.fault(("output", key), f"{key} rest on superposition, which does not hold with {cause}")
