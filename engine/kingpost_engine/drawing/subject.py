"""What is drawn: a model, and its stored result or error."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.drawing.lettering import Lettering, one_line
from kingpost_engine.findings import Findings
from kingpost_engine.validation import read_structure
from kingpost_engine.validation.document import read_document
from kingpost_schemas.errors import Fault, KingpostError, pointer_to

_MOST_CHOICES = 30


class InvalidPictureError(KingpostError):
    """No such picture can be drawn. The pointer names the option, and the sentence its choices."""

    code = "invalid_picture"

    @classmethod
    def of(cls, option: str, detail: str) -> "InvalidPictureError":
        return cls(detail, [Fault(pointer=pointer_to(option), detail=detail)])


def choose(option: str, given: str | None, choices: Collection[str]) -> str:
    """By default, the first."""
    if given is None and choices:
        return next(iter(choices))
    if given is not None and given in choices:
        return given
    named = [f"'{one_line(choice, 60)}'" for choice in list(choices)[:_MOST_CHOICES]]
    named += [f"{len(choices) - len(named)} more"] * (len(choices) > len(named))
    mend = f"choose from {', '.join(named)}" if choices else "there is none to choose from"
    raise InvalidPictureError.of(option, f"there is no {option} '{one_line(str(given), 60)}' here; {mend}")


class Subject:
    def __init__(self, model: object, outcome: Mapping[str, Any] | None) -> None:
        document = read_document(model)
        self.model, self.structure = document.model, read_structure(document, Findings())
        self.title, self.letter = self.model.title, Lettering(self.model.units)
        self.result: Mapping[str, Any] = outcome if outcome and "cases" in outcome else {}
        self.error: Mapping[str, Any] = outcome if outcome and not self.result else {}
        self.cases = self.structure.loads.cases
        self.solved_cases = [case for case in self.cases if case in (self.model.analysis.cases or [case])]
        self.kept: dict[tuple[str, str | None], Any] = {}
        """What was costly to work out, for the next picture of a report."""
        if self.result and not self._is_own_result():
            raise InvalidPictureError("the result is not of this model: its cases, nodes or members differ")

    def _is_own_result(self) -> bool:
        cases, model = self.result["cases"], self.model
        return set(cases) == set(self.solved_cases) and all(
            case["displacements"].keys() == model.nodes.keys() and case["members"].keys() == model.members.keys()
            for case in cases.values()
        )

    def by_node(self, values: Mapping[str, Mapping[str, float]]) -> Floats:
        """(n, d) displacements, with zero for what is left out."""
        names = self.structure.freedoms.names
        return np.array([[values.get(node, {}).get(dof, 0.0) for dof in names] for node in self.structure.nodes.ids])

    def at_tips(self, u: Floats) -> Floats:
        """(m, 2, d): the nodes' displacements, carried to each member's ends in its own axes."""
        members = self.structure.members
        tips: Floats = (members.T[0] @ u[members.nodes][..., None])[..., 0]
        return tips

    @cached_property
    def length(self) -> float:
        return float(self.structure.typical_length[0])

    def round_off(self, case: str) -> float:
        """A force that is nothing in this case."""
        structure, solved, c = self.structure, self.result["cases"][case], self.cases.index(case)
        dof_scales = structure.freedoms.dof_scales(structure.typical_length)[0]
        scale_of = dict(zip(structure.freedoms.forces, dof_scales.tolist(), strict=True)) | {"axial": 1.0}
        records = [*solved["reactions"].values(), *(m.get("start", m) for m in solved["members"].values())]
        forces = (abs(record[key]) / lever for record in records for key, lever in scale_of.items() if key in record)
        least: float = 1e-10 * max(forces, default=0.0)
        if not (structure.loads.settlements[..., c].any() or (structure.loads.strains.case == c).any()):
            return least
        # Heat or settlement may leave no force to compare with, only the round-off of stiffness times movement.
        members, L = structure.members, structure.members.L[0]
        axial = np.where(members.deforms[:, 0], members.moduli[0, :, 0] * members.section["A"][0] / L, 0)
        bending = np.where(members.is_frame, members.moduli[0, :, -1] * members.section["Iz"][0] / L**3, 0)
        stiffest = np.nan_to_num([axial, bending], posinf=0).max(initial=0)
        return max(least, float(1e-14 * stiffest * np.abs(self.by_node(solved["displacements"]) * dof_scales).max()))
