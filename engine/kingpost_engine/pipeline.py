"""A model's way through the engine: read it into a structure, analyse that, and build the result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

from kingpost_engine.analyses.options import read_analysis
from kingpost_engine.analyses.registry import run_analysis
from kingpost_engine.batch import one_variant
from kingpost_engine.elements.registry import FAMILIES
from kingpost_engine.findings import Findings
from kingpost_engine.job_size import ModelSize, size_of
from kingpost_engine.loads.registry import read_loads
from kingpost_engine.model.load_tables import Loads
from kingpost_engine.model.structure import Structure
from kingpost_engine.notation.dimensions import Value
from kingpost_engine.results.json_values import JsonObject, ToJson, single_to_json
from kingpost_engine.results.large_displacements import warn_of_large_displacements
from kingpost_engine.results.result_document import build_result
from kingpost_engine.solver.linear import formulate
from kingpost_engine.validation.constraints import read_constraints
from kingpost_engine.validation.document import Document, read_document
from kingpost_engine.validation.free_rotations import find_free_rotations
from kingpost_engine.validation.model_warnings import warn_of_layout
from kingpost_engine.validation.nodes import read_nodes
from kingpost_engine.validation.reader import ModelReader
from kingpost_engine.validation.supports import read_supports
from kingpost_schemas.errors import Fault
from kingpost_schemas.model import Model
from kingpost_schemas.result import Result

_KEYS_READ_HERE = {"schema_", "title", "units", "up", "parameters", "materials", "sections", "nodes", "supports"}
_KEYS_READ_HERE |= {"constraints", "masses", "gravity", "load_cases", "combinations", "analysis", "output"}
if _ignored := Model.model_fields.keys() - _KEYS_READ_HERE - {family.key for family in FAMILIES}:
    raise TypeError(f"the schema's Model has {_ignored}, but no element family in FAMILIES reads that")


def check(model: object, faults: Sequence[Fault] = ()) -> ModelSize:
    """Raise everything that makes a model invalid, without solving it, or else return its size.

    `faults` are any that were found in the model's text, to be reported with the rest.
    """
    with one_variant():
        document = read_document(model, faults)
        structure = read_structure(document, Findings())
        if structure.equations or structure.members.is_rigid.any():
            # Constraints that contradict one another are a fault of the model.
            formulate(structure, Findings())
    return size_of(structure, document.model)


def solve(model: object, faults: Sequence[Fault] = ()) -> Result:
    """Check and solve a dict or a `Model`. `faults` are as for `check`."""
    with one_variant():
        document, warnings = read_document(model, faults), Findings()
        structure = read_structure(document, warnings)
        warn_of_layout(structure, warnings)
        result = analyse(document.model, structure, warnings, single_to_json)
    return cast(Result, result | {"warnings": warnings.as_warnings()})


def read_structure(document: Document, warnings: Findings, varied: Mapping[str, Value] | None = None) -> Structure:
    """Turn a document into arrays, or fail with every fault in it. `varied` gives parameters a value a variant."""
    reader = ModelReader(document, warnings, varied)
    nodes = read_nodes(reader)
    by_family = {family.key: family.read(reader, nodes) for family in FAMILIES}
    elements = {key: found for key, found in by_family.items() if found is not None}
    supports = read_supports(reader)
    equations = read_constraints(reader, nodes)
    free_rotations = find_free_rotations(reader, elements.values(), supports, equations)
    no_loads = Loads(reader.freedoms, len(nodes.ids), len(supports.nodes))
    structure = Structure(reader.freedoms, reader.up, nodes, elements, supports, equations, free_rotations, no_loads)
    structure = read_analysis(reader, replace(structure, loads=read_loads(reader, structure)))
    if request := reader.model.output.steps:
        # Few models ask for the hand methods, so only those wait for them to load.
        from kingpost_engine.hand_methods.request import plan_steps

        structure = plan_steps(reader, structure, request)
    reader.refuse_faults()
    return structure


def analyse(model: Model, structure: Structure, warnings: Findings, to_json: ToJson) -> JsonObject:
    """Analyse one variant or a batch, and return its result without the warnings."""
    if model.analysis.cases:
        structure = replace(structure, loads=structure.loads.only(model.analysis.cases))
    solved = run_analysis(model, structure, warnings)
    warn_of_large_displacements(solved, warnings)
    result = {"units": model.units and model.units.model_dump()} | build_result(solved, model.output, to_json)
    if model.output.steps:
        from kingpost_engine.hand_methods.steps import show_work

        result["steps"] = show_work(solved.solutions[0], to_json)
    return result
