"""What a picture is drawn from: a model, and its stored result or error."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.drawing.text import QuantityFormat
from kingpost_engine.findings import Findings
from kingpost_engine.pipeline import read_structure
from kingpost_engine.validation.document import read_document
from kingpost_schemas.errors import KingpostError


class InvalidPictureError(KingpostError):
    """No such picture can be drawn. The pointer names the option at fault, and the message lists its choices."""

    code = "invalid_picture"


class Subject:
    """A validated model with the outcome of its job. Either `result` or `error` is empty, or both are."""

    def __init__(self, model: object, outcome: Mapping[str, Any] | None) -> None:
        document = read_document(model)
        self.model, self.structure = document.model, read_structure(document, Findings())
        self.title, self.format = self.model.title, QuantityFormat(self.model.units)
        self.result: Mapping[str, Any] = outcome if outcome and "cases" in outcome else {}
        self.error: Mapping[str, Any] = outcome if outcome and not self.result else {}
        self.length = float(self.structure.typical_length[0])
        """A typical length of the structure, in the model's units."""
        self.cases, requested = self.structure.loads.cases, self.model.analysis.cases
        self.solved_cases = [case for case in self.cases if not requested or case in requested]
        self.cache: dict[tuple[str, str | None], Any] = {}
        """Member curves, mode shapes and round-off by (what, case), cached for the next picture of a report."""
        if self.result and not self._result_matches_model():
            raise InvalidPictureError("the result is not of this model: its cases, nodes or members differ")

    def _result_matches_model(self) -> bool:
        cases, model = self.result["cases"], self.model
        return set(cases) == set(self.solved_cases) and all(
            case["displacements"].keys() == model.nodes.keys() and case["members"].keys() == model.members.keys()
            for case in cases.values()
        )

    def by_node(self, values: Mapping[str, Mapping[str, float]]) -> Floats:
        """Return a result's displacements by node as an (n, d) array in global axes, with zero for any left out."""
        names = self.structure.freedoms.names
        return np.array([[values.get(node, {}).get(dof, 0.0) for dof in names] for node in self.structure.nodes.ids])

    def at_member_ends(self, u: Floats) -> Floats:
        """Return (m, 2, d) displacements of the members' ends in local axes, from the nodes' (n, d) global ones."""
        members = self.structure.members
        tips: Floats = (members.T[0] @ u[members.nodes][..., None])[..., 0]
        return tips

    def round_off(self, case: str) -> float:
        """Return the size, in the model's units, below which a force in this case is only round-off."""
        if ("round_off", case) not in self.cache:
            self.cache["round_off", case] = self._measure_round_off(case)
        return float(self.cache["round_off", case])

    def _measure_round_off(self, case: str) -> float:
        structure, solved, c = self.structure, self.result["cases"][case], self.cases.index(case)
        dof_scales = structure.freedoms.dof_scales(structure.typical_length)[0]
        scale_of = dict(zip(structure.freedoms.forces, dof_scales.tolist(), strict=True)) | {"axial": 1.0}
        records = [*solved["reactions"].values(), *(m.get("start", m) for m in solved["members"].values())]
        forces = (abs(record[key]) / scale for record in records for key, scale in scale_of.items() if key in record)
        threshold: float = 1e-10 * max(forces, default=0.0)
        if not (structure.loads.settlements[..., c].any() or (structure.loads.strains.case == c).any()):
            return threshold
        # Heat or settlement may leave no force to compare with, only the round-off of stiffness times movement.
        members, L = structure.members, structure.members.L[0]
        axial = np.where(members.deforms[:, 0], members.moduli[0, :, 0] * members.section["A"][0] / L, 0)
        bending = np.where(members.is_frame, members.moduli[0, :, -1] * members.section["Iz"][0] / L**3, 0)
        stiffest = np.nan_to_num([axial, bending], posinf=0).max(initial=0)
        movement = np.abs(self.by_node(solved["displacements"]) * dof_scales).max()
        return max(threshold, float(1e-14 * stiffest * movement))
