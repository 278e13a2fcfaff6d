"""The kinds of load, and the one route from a model's load cases to its tables."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, get_args

from kingpost_engine.elements.registry import families_of
from kingpost_engine.loads import distributed, misfit, nodal, point, self_weight, settlement, temperature
from kingpost_engine.loads.combinations import Combinations
from kingpost_engine.model.load_tables import Loads, LoadTable, NodalLoads, Settlements
from kingpost_engine.model.structure import Structure
from kingpost_engine.validation.load_list import LoadList
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas import loads as schema

LOAD_KINDS: dict[type, Callable[[LoadList[Any], Structure], Sequence[LoadTable]]] = {
    schema.NodalLoad: nodal.read,
    schema.Settlement: settlement.read,
    schema.PointLoad: point.read,
    schema.DistributedLoad: distributed.read,
    schema.SelfWeight: self_weight.read,
    schema.TemperatureLoad: temperature.read,
    schema.Misfit: misfit.read,
}
"""For each class of load in the schema, the function that turns all such loads into tables."""

for _kind in get_args(get_args(schema.Load)[0]):
    if _kind not in LOAD_KINDS:
        raise TypeError(f"{_kind.__name__} is in the schema but not in LOAD_KINDS, so nothing would apply such loads")


def read_loads(reader: ModelReader, structure: Structure) -> Loads:
    """Check the load cases and combinations of a structure that has no loads yet, and return them as tables."""
    entries: dict[type, list[tuple[int, int, Any]]] = {kind: [] for kind in LOAD_KINDS}
    for case, loads in enumerate(reader.model.load_cases.values()):
        for position, load in enumerate(loads):
            entries[type(load)].append((case, position, load))
    combinations = Combinations(reader)

    sources: list[schema.Load] = []
    by_class: dict[type[LoadTable], list[LoadTable]] = defaultdict(list)
    for kind, read in LOAD_KINDS.items():
        if entries[kind]:
            of_kind = LoadList(reader, entries[kind], len(sources))
            sources += of_kind.loads
            for table in read(of_kind, structure):
                by_class[type(table)].append(table)

    applied = {NodalLoads, Settlements}.union(*(family.load_tables for family in families_of(structure)))
    if ignored := [table.__name__ for table in by_class if table not in applied and not reader.has_faults]:
        raise TypeError(f"no element family of this model lists {ignored[0]} in its load_tables, so none applies it")
    tables = [combinations.copy_into(cls.concatenate(parts)) for cls, parts in by_class.items()]
    return replace(structure.loads, cases=combinations.names, tables=tables, sources=sources)
