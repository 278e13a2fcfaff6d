"""Trial solutions of a problem's variants, in batches, to find one that fails before a student does."""

from collections.abc import Iterator
from itertools import product
from math import prod

import numpy as np

from kingpost_engine.arrays import Ints
from kingpost_engine.batch import computing, solve_batches
from kingpost_engine.findings import Findings
from kingpost_engine.grading.parameters import Choices, varied_in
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


def geometry_parameters(problem: Problem) -> list[str]:
    """List the varied parameters that can affect stability. Those of loads, materials and sections cannot."""
    return varied_in(problem, [problem.model.get(key) for key in ("nodes", "members", "supports", "constraints")])


def rows_to_try(problem: Problem, choices: dict[str, Choices]) -> Ints:
    """Return the variants to try, as (variants, parameters) indices into the choices.

    If there are too many to try them all, the rows cover every geometry, every value of each parameter, and every
    combination of the smallest and largest values.
    """
    counts = [len(own.numbers) for own in choices.values()]
    if prod(counts) <= MOST_GEOMETRIES:
        return _grid(counts)
    columns = [list(choices).index(name) for name in geometry_parameters(problem)]
    geometries = _grid([counts[column] for column in columns])
    size, shuffled = max(len(geometries), _SAMPLE, *counts), np.random.default_rng(0).permutation
    rows = np.stack([shuffled(size) % count for count in counts], -1)
    rows[:, columns] = geometries[np.arange(size) % len(geometries)]
    if len(counts) <= _MOST_CORNER_PARAMETERS:
        ends = [(np.argmin(own.numbers), np.argmax(own.numbers)) for own in choices.values()]
        rows = np.vstack([rows, list(product(*ends))])
    return np.unique(rows, axis=0)


def failures(problem: Problem, choices: dict[str, Choices], rows: Ints) -> Iterator[tuple[Ints, KingpostError]]:
    """Yield the rows that cannot be solved, with their error. The analysis is linear whatever the model's is.

    rows: (variants, parameters) indices into the choices.
    """
    document = read_document(problem.model | {"output": {}})
    units = document.model.units
    base = None if units is None else (units.force, units.length, units.temperature)
    ones = [read_quantity(f"1 {own.unit}", base) if own.unit else Value(np.ones(1), None) for own in choices.values()]

    def solve(batch: Ints) -> None:
        varied = {}
        for (name, own), one, column in zip(choices.items(), ones, batch.T, strict=True):
            varied[name] = one._replace(magnitude=one.magnitude * np.array(own.numbers)[column])
        with computing():
            solve_linear(read_structure(document, Findings(), varied), Findings())

    return solve_batches([rows[start : start + _BATCH] for start in reversed(range(0, len(rows), _BATCH))], solve)


def _grid(counts: list[int]) -> Ints:
    """Return every combination of indices below these counts, one to a row."""
    return np.array(list(product(*map(range, counts))), dtype=np.intp).reshape(prod(counts), len(counts))
