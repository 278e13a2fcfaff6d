"""Reports the displacements, reactions and element forces of a case or an envelope, by id."""

from collections.abc import Callable, Sequence
from itertools import compress
from typing import Any

import numpy as np

from kingpost_engine.analyses.solved_model import SolvedModel, side_by_side
from kingpost_engine.arrays import Floats
from kingpost_engine.elements.family import ResultArray
from kingpost_engine.model.structure import Structure
from kingpost_engine.results.json_values import JsonObject, ToJson

Pick = Callable[[Floats], Any]
"""Takes an array (V, ..., C) to JSON values in the shape (...): those of one case, or the ranges of an envelope."""


class CaseRecords:
    """The arrays of all cases that are reported by node, support or element."""

    def __init__(self, solved: SolvedModel) -> None:
        self._solved, self._structure = solved, solved.structure
        self._u = solved.all_cases(lambda solution: solution.u)
        self._reactions = solved.all_cases(lambda solution: solution.reactions.at_supports)
        self._local = solved.all_cases(lambda solution: solution.reactions.local)
        self._elements: dict[str, list[ResultArray]] = {}
        for key in solved.structure.elements:
            by_solution = (solution.families[key].results(solution.forces[key]) for solution in solved.solutions)
            self._elements[key] = [
                parts[0]._replace(values=side_by_side([part.values for part in parts]))
                for parts in zip(*by_solution, strict=True)
            ]

    def records(self, pick: Pick) -> JsonObject:
        """Return the displacements, the reactions and each family's results."""
        result = {"displacements": displacements(self._structure, self._u, pick), "reactions": self._supports(pick)}
        for key, arrays in self._elements.items():
            result[key] = _elements(self._structure.elements[key].ids, arrays, pick)
        return result

    def of_case(self, case: int, to_json: ToJson) -> JsonObject:
        """Return the records of one case, with its equilibrium residual and the forces of any constraints."""
        structure, (solution, column) = self._structure, self._solved.solution_of(case)
        result = self.records(lambda values: to_json(values[..., case]))
        result["equilibrium"] = {"residual": to_json(solution.residual[:, column])}
        if structure.equations:
            freedoms, reactions = structure.freedoms, solution.reactions
            nodes = np.unique(np.concatenate([group.dofs.ravel() for group in structure.equations]) // freedoms.count)
            forces = reactions.from_equations[..., column] + reactions.from_links[..., column]
            records = _records(freedoms.forces, to_json(forces[:, freedoms.of_nodes(nodes)]))
            result["constraint_forces"] = dict(zip([structure.nodes.ids[n] for n in nodes], records, strict=True))
        return result

    def _supports(self, pick: Pick) -> JsonObject:
        supports, forces, ids = self._structure.supports, self._structure.freedoms.forces, self._structure.nodes.ids
        records = _records(forces, pick(self._reactions))
        if supports.is_inclined.any():
            local = _records(forces, pick(self._local[:, supports.is_inclined]))
            for record, in_own_axes in zip(compress(records, supports.is_inclined), local, strict=True):
                record["local"] = in_own_axes
        return {ids[node]: record for node, record in zip(supports.nodes.tolist(), records, strict=True)}


def displacements(structure: Structure, u: Floats, pick: Pick) -> JsonObject:
    """Report displacements (V, n·d, C) by node, leaving out the rotations that nothing resists."""
    names, undefined = structure.freedoms.names, structure.free_rotations.undefined
    records = _records(names, pick(u.reshape(len(u), *undefined.shape, u.shape[-1])))
    for node, dof in np.argwhere(undefined).tolist():
        del records[node][names[dof]]
    return dict(zip(structure.nodes.ids, records, strict=True))


def _elements(ids: list[str], arrays: Sequence[ResultArray], pick: Pick) -> JsonObject:
    records: list[JsonObject] = [{} for _ in ids]
    for (*parents, key), values, rows, components in arrays:
        owners = records if rows is None else list(compress(records, rows.tolist()))
        for parent in parents:
            owners = [owner.setdefault(parent, {}) for owner in owners]
        if owners:
            picked = _records(components, pick(values)) if components else pick(values)
            for owner, value in zip(owners, picked, strict=True):
                owner[key] = value
    return dict(zip(ids, records, strict=True))


def _records(keys: tuple[str, ...], rows: Any) -> list[JsonObject]:
    # Writing a large result is mostly this, and a dict display takes a third of the time of `dict(zip())`.
    if len(keys) == 6:
        k0, k1, k2, k3, k4, k5 = keys
        return [{k0: a, k1: b, k2: c, k3: d, k4: e, k5: f} for a, b, c, d, e, f in rows]
    return [dict(zip(keys, row, strict=True)) for row in rows]
