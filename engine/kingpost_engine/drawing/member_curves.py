"""The exact curves along members, which a stored result seldom holds in enough detail to draw.

In first-order statics they are integrated from the stored end forces and displacements. Where those are not enough, the
one case or set of modes is solved again.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from kingpost_engine.analyses.registry import run_analysis
from kingpost_engine.analyses.solved_model import SolvedModel
from kingpost_engine.arrays import Floats, Ints
from kingpost_engine.drawing.subject import Subject
from kingpost_engine.elements.frame.forces import member_forces
from kingpost_engine.elements.frame.integration import MemberFields, integrate
from kingpost_engine.elements.frame.pieces import Spans
from kingpost_engine.findings import Findings
from kingpost_engine.model.structure import InfluenceRequest, Structure
from kingpost_engine.results.json_values import single_to_json
from kingpost_engine.results.result_document import REPORTERS
from kingpost_schemas.model import Analysis, Output

_POINTS = 16_000
"""The number of points that all the curves of one picture share."""


class Shape(NamedTuple):
    """A displaced shape: the displacements of the nodes, and of P pieces of members at k points on each."""

    u: Floats  # (n, d), global
    member: Ints  # (P,), the member that each piece is part of
    x: Floats  # (P, k), distances from the member's start
    deflections: Floats  # (P, dimension, k), local


def points_on_each(count: int, most: int = 33) -> int:
    """Return the odd number of points, from 5 to about `most`, at which to sample each of `count` curves."""
    return int(np.clip(_POINTS // max(count, 1), 5, most)) | 1


def along_members(subject: Subject, case: str) -> MemberFields | None:
    """Return one case's forces and displacements along all members but springs, or None if there are no others."""
    members = np.flatnonzero(~subject.structure.members.is_spring)
    if len(members) and ("along", case) not in subject.cache:
        structure = subject.structure.under_case(subject.cases.index(case))
        if _can_rebuild(subject, structure):
            subject.cache["along", case] = _rebuild_curves(subject, structure, members, subject.result["cases"][case])
        else:
            asked = subject.model.analysis
            kind = Analysis(kind="p_delta" if asked.kind == "p_delta" else "linear", allow_play=asked.allow_play)
            [solution] = _solve_again(subject, structure, kind).solutions
            subject.cache["along", case] = member_forces(solution.forces).fields(members, 0)
    return subject.cache.get(("along", case))


def _can_rebuild(subject: Subject, structure: Structure) -> bool:
    """Return whether the stored end forces and node displacements determine the curves of this one-case structure."""
    members, loads, freedoms = structure.members, structure.loads, structure.freedoms
    slides = (members.released | members.sprung) & ~np.tile(freedoms.is_rotation, 2)
    return not (
        subject.model.analysis.kind == "p_delta"
        or structure.is_one_way
        or slides[~members.is_spring].any()
        or structure.free_rotations.undefined[members.nodes[members.has_offsets]].any()
        or not members.is_frame[np.concatenate([loads.points.member, loads.lines.member])].all()
    )


def _rebuild_curves(subject: Subject, structure: Structure, members: Ints, solved: Mapping[str, Any]) -> MemberFields:
    """Integrate the curves of these members from the stored result of the structure's one case."""
    n, names = structure.freedoms.dimension, structure.freedoms.forces
    stored = [solved["members"][structure.members.ids[i]] for i in members]
    on_start = [member.get("start") or {"fx": -member["axial"]} for member in stored]
    forces = np.array([[[-end.get(name, 0.0) for name in names] for end in on_start]])
    along = integrate(structure, Spans.each(members, np.array([0])), forces)
    # That is the shape from a clamped start. Add the rigid motion that takes both ends to their stored places.
    pieces, tips = along.pieces, subject.at_member_ends(subject.by_node(solved["displacements"]))[members, :, :n]
    gap = tips[:, 1] - tips[:, 0] - along.displacements[0, pieces.last, :n, -1]
    fraction = pieces.x[0] / structure.members.L[0, pieces.member, None]
    along.displacements[0, :, :n] += tips[pieces.span, 0, :, None] + gap[pieces.span, :, None] * fraction[:, None]
    return along


def _solve_again(subject: Subject, structure: Structure, analysis: Analysis, lines: bool = False) -> SolvedModel:
    """Run this analysis in place of the model's own, leaving out the influence lines unless `lines` is set."""
    structure = structure if lines else replace(structure, influence_lines=())
    return run_analysis(subject.model.model_copy(update={"analysis": analysis}), structure, Findings())


def _solve_and_report(subject: Subject, structure: Structure, analysis: Analysis, key: str, output: Output) -> Any:
    """Solve again, and return the JSON under one key of the result, or of its only case."""
    solved = _solve_again(subject, structure, analysis, lines=key == "influence_lines")
    found = solved.of_structure.get(key) or solved.of_cases[0][key]
    return REPORTERS[key](found, structure, output, single_to_json)


def mode_shape(subject: Subject, case: str | None, mode: int) -> Shape:
    """Return a buckling mode of a case, or a vibration mode if `case` is None. Modes count from 1."""
    structure, model = subject.structure, subject.model
    members = np.flatnonzero(~structure.members.is_spring)
    stations = min(points_on_each(len(members), most=max(41, 12 * (model.analysis.modes or 3))), 1001)
    if ("modes", case) not in subject.cache:
        if (model.output.stations or 0) >= min(stations, 21) or not len(members):
            found = subject.result["modal"] if case is None else subject.result["cases"][case]["buckling"]
        elif case is None:
            found = _solve_and_report(subject, structure, model.analysis, "modal", Output(stations=stations))
        else:
            alone = structure.under_case(subject.cases.index(case))
            found = _solve_and_report(subject, alone, model.analysis, "buckling", Output(stations=stations))
        subject.cache["modes", case] = found["shapes"]
    shape = subject.cache["modes", case][mode - 1]
    keys = ("x", *structure.freedoms.names[: structure.freedoms.dimension])
    rows = [[shape["members"][structure.members.ids[i]][key] for key in keys] for i in members]
    values = np.array(rows) if rows else np.zeros((0, len(keys), 2))
    return Shape(subject.by_node(shape["displacements"]), members, values[:, 0], values[:, 1:])


def influence_ordinates(subject: Subject, request: InfluenceRequest) -> tuple[Floats, Floats]:
    """Return an influence line's (k,) distances along its path and (k,) values, closely enough spaced to draw."""
    line, stations = subject.result["influence_lines"][request.name], points_on_each(8 * len(request.path), most=61)
    if request.stations < stations:
        finer = replace(subject.structure, influence_lines=(request._replace(stations=stations),))
        line = _solve_and_report(subject, finer, Analysis(), "influence_lines", Output())[request.name]
    return np.array(line["x"]), np.array(line["value"])
