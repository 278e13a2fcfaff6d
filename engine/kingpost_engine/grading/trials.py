"""Solves a problem's variants in batches, to find one that fails before a student does."""

from collections.abc import Iterator
from itertools import product
from math import prod

import numpy as np

from kingpost_engine.arrays import Ints
from kingpost_engine.batch import VariantsDivergeError, VariantsFailedError, computing
from kingpost_engine.findings import Findings
from kingpost_engine.grading.parameters import Choices, parameters_used
from kingpost_engine.notation.dimensions import Value
from kingpost_engine.notation.quantities import read_quantity
from kingpost_engine.pipeline import read_structure
from kingpost_engine.solver.linear import solve_linear
from kingpost_engine.validation.document import read_document
from kingpost_schemas.errors import KingpostError
from kingpost_schemas.grading import Problem

MOST_GEOMETRIES = 20_000

_SAMPLE = 2000
_BATCH = 1000
_MOST_CORNER_PARAMETERS = 10


def shaping(problem: Problem) -> list[str]:
    """The varied parameters that stability can hang on. Loads, materials and sections are not among them."""
    parts = [problem.model.get(key) for key in ("nodes", "members", "supports", "constraints")]
    fixed = {name: value for name, value in problem.model.get("parameters", {}).items() if name not in problem.vary}
    behind = parameters_used(parts, fixed)
    return [name for name in problem.vary if name in behind]


def rows_to_try(problem: Problem, choices: dict[str, Choices]) -> Ints:
    """(k, parameters) positions among the choices: all, or else every geometry, every value and the corners."""
    counts = [len(own.numbers) for own in choices.values()]
    if prod(counts) <= MOST_GEOMETRIES:
        return _grid(counts)
    columns = [list(choices).index(name) for name in shaping(problem)]
    geometries = _grid([counts[column] for column in columns])
    size, shuffled = max(len(geometries), _SAMPLE, *counts), np.random.default_rng(0).permutation
    rows = np.stack([shuffled(size) % count for count in counts], -1)
    rows[:, columns] = geometries[np.arange(size) % len(geometries)]
    if len(counts) <= _MOST_CORNER_PARAMETERS:
        ends = [(np.argmin(own.numbers), np.argmax(own.numbers)) for own in choices.values()]
        rows = np.vstack([rows, list(product(*ends))])
    return np.unique(rows, axis=0)


def failures(problem: Problem, choices: dict[str, Choices], rows: Ints) -> Iterator[tuple[Ints, KingpostError]]:
    """At most one failed row from each batch, with its error. The analysis is linear whatever the model's is."""
    document = read_document(problem.model | {"output": {}})
    units = document.model.units
    base = None if units is None else (units.force, units.length, units.temperature)
    ones = [read_quantity(f"1 {own.unit}", base) if own.unit else Value(np.ones(1), None) for own in choices.values()]
    batches = [rows[start : start + _BATCH] for start in reversed(range(0, len(rows), _BATCH))]
    while batches:
        batch = batches.pop()
        varied = {
            name: one._replace(magnitude=one.magnitude * np.array(own.numbers)[column])
            for (name, own), one, column in zip(choices.items(), ones, batch.T, strict=True)
        }
        try:
            with computing():
                solve_linear(read_structure(document, Findings(), varied), Findings())
        except VariantsDivergeError as divergence:
            batches += [batch[divergence.variants], batch[~divergence.variants]]
        except VariantsFailedError as failure:
            first = int(failure.variants.argmax())
            yield batch[first], failure.error_of(first)
        except KingpostError as error:
            yield batch[0], error


def _grid(counts: list[int]) -> Ints:
    return np.array(list(product(*map(range, counts))), dtype=np.intp).reshape(prod(counts), len(counts))
