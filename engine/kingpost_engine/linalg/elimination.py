"""Sparse Gauss-Jordan elimination: from equations C·u = 0 to u = Γ·ū.

This is the one loop over items that the solver has; its time is in proportion to the entries of Γ. In a batch,
a coefficient is an array over the variants, and the first variant chooses the pivots.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from kingpost_engine.arrays import Floats, Ints, indices
from kingpost_engine.batch import shared_topology
from kingpost_engine.linalg.sparse import Sparse

REDUNDANT = 1e-9
"""An equation of unit size says nothing new if earlier ones cancel it down to this."""

MOST_ENTRIES = 2_000_000

_ROUND_OFF = 1e-13
_GOOD_PIVOT = 0.3
_TOLERABLE_PIVOT = 0.01

_Terms = dict[int, Any]
"""Coefficients by unknown: each a float, or an array over the variants."""


class TooDenseError(Exception):
    """Γ would have more than `MOST_ENTRIES` entries."""


class Elimination(NamedTuple):
    """The independent equations, and how they make their pivots depend on the other unknowns."""

    independent: Ints  # equations
    pivots: Ints  # the unknown that each of them was solved for
    strength: Floats  # (V, independent), what was left of each after the earlier ones
    dependence: Sparse  # each pivot in terms of the unknowns that remain


def eliminate(equations: Sparse) -> Elimination:
    """Solve each independent equation for one unknown. Entries must be in order of rows, with rows of unit size."""
    variants = len(equations.values)
    coefficients: list[Any] = equations.values[0].tolist() if variants == 1 else list(equations.values.T.copy())
    size: Callable[[Any], float] = abs if variants == 1 else _largest
    columns = equations.columns.tolist()
    bounds = np.searchsorted(equations.rows, np.arange(equations.shape[0] + 1)).tolist()
    solved: dict[int, _Terms] = {}
    users: dict[int, set[int]] = defaultdict(set)
    independent, strengths, entries = [], [], 0

    for row in range(equations.shape[0]):
        terms: _Terms = {}
        for k in range(bounds[row], bounds[row + 1]):
            if (known := solved.get(columns[k])) is None:
                terms[columns[k]] = terms.get(columns[k], 0.0) + coefficients[k]
            else:
                for unknown, factor in known.items():
                    terms[unknown] = terms.get(unknown, 0.0) + coefficients[k] * factor
        if not (choice := _choose_pivot(terms, users) if variants == 1 else _choose_shared_pivot(terms, users)):
            continue
        pivot, strength = choice
        scale = -1 / terms.pop(pivot)
        solution = {unknown: factor * scale for unknown, factor in terms.items() if size(factor) > _ROUND_OFF}
        for user in users.pop(pivot, ()):
            entries += _substitute(solved[user], user, pivot, solution, users, size)
        for unknown in solution:
            users[unknown].add(pivot)
        solved[pivot] = solution
        independent.append(row)
        strengths.append(strength)
        if (entries := entries + len(solution)) * variants > MOST_ENTRIES:
            raise TooDenseError

    values = [factor for solution in solved.values() for factor in solution.values()]
    dependence = Sparse(
        np.repeat(indices(list(solved)), indices([len(solution) for solution in solved.values()])),
        indices([unknown for solution in solved.values() for unknown in solution]),
        np.array(values).reshape(len(values), variants).T,
        (equations.shape[1], equations.shape[1]),
    )
    return Elimination(
        indices(independent), indices(list(solved)), np.array(strengths).reshape(-1, variants).T, dependence
    )


def _largest(coefficient: Floats) -> float:
    return float(np.abs(coefficient).max())


def _choose_pivot(terms: _Terms, users: dict[int, set[int]]) -> tuple[int, Any] | None:
    """Choose, of the large terms, the one that fewest solutions use. Also return the size of the largest."""
    largest = max(map(abs, terms.values()), default=0.0)
    if largest <= REDUNDANT:
        return None
    floor = _GOOD_PIVOT * largest
    return -min([(len(users.get(u, ())), -u) for u, factor in terms.items() if abs(factor) >= floor])[1], largest


def _choose_shared_pivot(terms: _Terms, users: dict[int, set[int]]) -> tuple[int, Any] | None:
    if not terms:
        return None
    largest = np.abs(list(terms.values())).max(axis=0)
    shared_topology(largest <= REDUNDANT)
    if not (choice := _choose_pivot({unknown: factor[0] for unknown, factor in terms.items()}, users)):
        return None
    shared_topology(np.abs(terms[choice[0]]) < _TOLERABLE_PIVOT * largest)
    return choice[0], largest


def _substitute(
    terms: _Terms, user: int, pivot: int, solution: _Terms, users: dict[int, set[int]], size: Callable[[Any], float]
) -> int:
    """Replace the pivot in an earlier solution, and return by how many entries that grew."""
    before, weight = len(terms), terms.pop(pivot)
    for unknown, factor in solution.items():
        terms[unknown] = total = terms.get(unknown, 0.0) + weight * factor
        if size(total) > _ROUND_OFF:
            users[unknown].add(user)
        else:
            del terms[unknown]
            users[unknown].discard(user)
    return len(terms) - before
