"""From a document to a `Structure`, finding every fault on the way."""

from collections.abc import Mapping
from itertools import islice

from kingpost_engine.batch import fail
from kingpost_engine.findings import Findings
from kingpost_engine.notation.values import Value
from kingpost_engine.reading.analysis import read_analysis
from kingpost_engine.reading.constraints import read_constraints
from kingpost_engine.reading.context import Reading
from kingpost_engine.reading.document import Document
from kingpost_engine.reading.loads import read_loads
from kingpost_engine.reading.members import read_members
from kingpost_engine.reading.nodes import read_nodes
from kingpost_engine.reading.rotations import find_free_rotations
from kingpost_engine.reading.supports import read_supports
from kingpost_engine.structure import Structure
from kingpost_schemas.errors import MOST_FAULTS, Fault, InvalidModelError


def read_structure(document: Document, warnings: Findings, varied: Mapping[str, Value] | None = None) -> Structure:
    reading = Reading(document, warnings, varied)
    nodes = read_nodes(reading)
    members, properties = read_members(reading, nodes)
    supports = read_supports(reading)
    equations = read_constraints(reading, nodes)
    free_rotations = find_free_rotations(reading, members, supports, equations)
    loads = read_loads(reading, members, properties, supports, free_rotations)
    _check_named_cases(reading, loads.cases)
    structure = Structure(reading.freedoms, reading.up, nodes, members, supports, equations, free_rotations, loads)
    structure = read_analysis(reading, structure, properties)
    if request := reading.model.output.steps:
        from kingpost_engine.steps import plan_steps

        structure = plan_steps(reading, structure, request)
    _refuse_faults(reading)
    return structure


def _check_named_cases(reading: Reading, cases: list[str]) -> None:
    known, chosen = dict.fromkeys(cases), reading.model.analysis.cases
    for position, name in enumerate(chosen or ()):
        if name not in known:
            reading.dangling(("analysis", "cases", position), "the analysis", "combinations", name, known, noun="case")
    for envelope, names in reading.model.output.envelopes.items():
        for position, name in enumerate(names):
            place, subject = ("output", "envelopes", envelope, position), f"envelope '{envelope}'"
            if name not in known:
                reading.dangling(place, subject, "combinations", name, known, noun="case")
            elif chosen and name not in chosen:
                reading.fault(place, f"{subject} uses case '{name}', which the analysis's cases leave out")


def _refuse_faults(reading: Reading) -> None:
    def error_of(variant: int) -> InvalidModelError:
        found = islice(reading.faults.of_variant(variant), MOST_FAULTS)
        faults = [Fault(pointer=document.original_pointer(f.pointer), detail=f.detail) for f in found]
        return InvalidModelError.from_faults([*document.faults, *faults])

    document = reading.document
    if document.faults:
        raise error_of(0)
    for variants in reading.faults.variants_by_code().values():
        fail(variants, error_of)
