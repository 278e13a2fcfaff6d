"""From a document to a `Structure`, finding every fault on the way."""

from collections.abc import Mapping
from itertools import islice

from kingpost_engine.batch import fail_variants
from kingpost_engine.findings import Findings
from kingpost_engine.model.structure import Structure
from kingpost_engine.notation.dimensions import Value
from kingpost_engine.validation.analysis import read_analysis
from kingpost_engine.validation.constraints import read_constraints
from kingpost_engine.validation.document import Document
from kingpost_engine.validation.free_rotations import find_free_rotations
from kingpost_engine.validation.loads import read_loads
from kingpost_engine.validation.members import read_members
from kingpost_engine.validation.nodes import read_nodes
from kingpost_engine.validation.reader import ModelReader
from kingpost_engine.validation.supports import read_supports
from kingpost_schemas.errors import MOST_FAULTS, Fault, InvalidModelError


def read_structure(document: Document, warnings: Findings, varied: Mapping[str, Value] | None = None) -> Structure:
    reader = ModelReader(document, warnings, varied)
    nodes = read_nodes(reader)
    members, properties = read_members(reader, nodes)
    supports = read_supports(reader)
    equations = read_constraints(reader, nodes)
    free_rotations = find_free_rotations(reader, members, supports, equations)
    loads = read_loads(reader, members, properties, supports, free_rotations)
    _check_named_cases(reader, loads.cases)
    structure = Structure(reader.freedoms, reader.up, nodes, members, supports, equations, free_rotations, loads)
    structure = read_analysis(reader, structure, properties)
    if request := reader.model.output.steps:
        from kingpost_engine.hand_methods import plan_steps

        structure = plan_steps(reader, structure, request)
    _refuse_faults(reader)
    return structure


def _check_named_cases(reader: ModelReader, cases: list[str]) -> None:
    known, chosen = dict.fromkeys(cases), reader.model.analysis.cases
    for position, name in enumerate(chosen or ()):
        if name not in known:
            reader.dangling(("analysis", "cases", position), "the analysis", "combinations", name, known, noun="case")
    for envelope, names in reader.model.output.envelopes.items():
        for position, name in enumerate(names):
            place, subject = ("output", "envelopes", envelope, position), f"envelope '{envelope}'"
            if name not in known:
                reader.dangling(place, subject, "combinations", name, known, noun="case")
            elif chosen and name not in chosen:
                reader.fault(place, f"{subject} uses case '{name}', which the analysis's cases leave out")


def _refuse_faults(reader: ModelReader) -> None:
    def error_of(variant: int) -> InvalidModelError:
        found = islice(reader.faults.of_variant(variant), MOST_FAULTS)
        faults = [Fault(pointer=document.original_pointer(f.pointer), detail=f.detail) for f in found]
        return InvalidModelError.from_faults([*document.faults, *faults])

    document = reader.document
    if document.faults:
        raise error_of(0)
    for variants in reader.faults.variants_by_code().values():
        fail_variants(variants, error_of)
