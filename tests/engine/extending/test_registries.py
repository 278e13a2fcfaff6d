"""Nothing that the schema accepts can be left out by the engine, and what is added to a registry is used everywhere."""

import subprocess
import sys
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pytest

from kingpost_engine import drawing, solve
from kingpost_engine.analyses.registry import ANALYSES, run_analysis
from kingpost_engine.batch import one_variant
from kingpost_engine.findings import Findings
from kingpost_engine.loads.member_checks import loaded_members
from kingpost_engine.loads.registry import LOAD_KINDS
from kingpost_engine.model.load_tables import LineLoads, LoadTable
from kingpost_engine.notation.dimensions import FORCE_PER_LENGTH
from kingpost_engine.pipeline import read_structure
from kingpost_engine.validation.document import read_document
from kingpost_engine.validation.reader import pick
from kingpost_schemas.loads import Load
from kingpost_schemas.model import Analysis, Model
from kingpost_schemas.values import Number, Part, Reference
from tests.engine.comparing import leaves
from tests.engine.small_models import A, E, Iz, L, cantilever, heat, line, nodal, point, solved

SAMPLES = {
    "nodal": nodal(fy=-1),
    "point": point(2, fy=-1),
    "distributed": line(-1),
    "temperature": heat(change=10),
    "misfit": {"kind": "misfit", "member": "ab", "length": 0.001},
    "settlement": {"kind": "settlement", "node": "a", "uy": -0.001},
    "self_weight": {"kind": "self_weight"},
}
MODELS = {kind: cantilever(load) for kind, load in SAMPLES.items()}
"""For each kind of load, a model whose case "load" has that kind alone. A new kind needs its own."""

KINDS = [get_args(kind.model_fields["kind"].annotation)[0] for kind in get_args(get_args(Load)[0])]


def structure_of(model):
    with one_variant():
        return read_structure(read_document(model), Findings())


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_load_in_the_schema_moves_the_structure(kind):
    moved = solved(MODELS[kind])["displacements"]
    assert max(abs(value) for _, value in leaves(moved)) > 1e-6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("addition", "error"),
    [
        ("loads.Load = Annotated[get_args(loads.Load)[0] | type('Wind', (), {}), 0]", "Wind is in the schema but not"),
        ("model.Model = create_model('Model', __base__=model.Model, walls=(dict, {}))", "Model has {'walls'}, but no"),
    ],
)
def test_the_engine_does_not_start_with_a_load_or_a_family_that_only_the_schema_has(addition, error):
    script = f"""
from typing import Annotated, get_args
from pydantic import create_model
from kingpost_schemas import loads, model
{addition}
import kingpost_engine
"""
    assert error in subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr


def test_each_row_knows_its_load_in_every_case_and_combination():
    cases = {"one": [SAMPLES["misfit"], line(-1), heat(change=10)], "two": [*SAMPLES.values(), line(-7)]}
    loads = structure_of(cantilever(load_cases=cases, combinations={"both": {"two": 3, "one": 2}})).loads
    found = [
        (loads.cases[case], loads.source_of(table, row).model_dump(exclude_unset=True))
        for table in loads.tables
        for row, case in enumerate(table.case)
    ]
    expected = [(case, load) for name, own in cases.items() for load in own for case in (name, "both")]
    assert len(found) == len(expected)
    assert all(found.count(pair) == expected.count(pair) for pair in expected)
    [row] = np.flatnonzero(loads.lines.values[0, :, 1, 0] == -21)
    assert loads.source_of(loads.lines, row).w == -7


class Snow(Part):
    kind: Literal["snow"]
    member: Reference
    w: Number


class ModelWithSnow(Model):
    load_cases: dict[str, list[Snow]]


def read_snow(loads, structure):
    member, _ = loaded_members(loads, structure.members)
    down = -pick(structure.members.axes, member)[..., : structure.freedoms.dimension, structure.up]
    values = (loads.column("w", FORCE_PER_LENGTH)[..., None] * down)[..., None] * np.ones(2)
    extent, never = pick(structure.members.L, member)[..., None] * (0, 1), np.zeros(len(loads), dtype=bool)
    return [LineLoads(loads.source, loads.case, values, member, extent, never, never)]


SNOWED_ON = cantilever({"kind": "snow", "member": "ab", "w": 3}, combinations={"twice": {"load": 2}})


def test_a_new_kind_of_load_is_solved_combined_and_drawn(monkeypatch):
    monkeypatch.setitem(LOAD_KINDS, Snow, read_snow)
    model = ModelWithSnow.model_validate(SNOWED_ON)
    assert solve(model)["cases"]["twice"]["displacements"]["b"]["uy"] == pytest.approx(-6 * L**4 / (8 * E * Iz))
    assert drawing.draw(model, case="twice") == drawing.draw(
        SNOWED_ON | {"load_cases": {"load": [line(-3)]}}, case="twice"
    )


def test_a_table_that_no_family_applies_is_an_error(monkeypatch):
    @dataclass(frozen=True)
    class Drifts(LoadTable):
        pass

    monkeypatch.setitem(LOAD_KINDS, Snow, lambda loads, _: [Drifts(loads.source, loads.case, np.ones((1, 1)))])
    with pytest.raises(TypeError, match="lists Drifts in its load_tables"):
        solve(ModelWithSnow.model_validate(SNOWED_ON))


def test_every_kind_of_analysis_in_the_schema_is_registered():
    assert set(ANALYSES) == set(get_args(Analysis.model_fields["kind"].annotation))


def test_a_modal_analysis_keeps_its_eigenvectors():
    """A mass on a weightless bar has one mode, which the scale xᵀ·K·x = 1 makes 1/√k."""
    model = cantilever(dimension=1, member={"kind": "truss"}, masses={"b": 2}, analysis={"kind": "modal", "modes": 1})
    del model["materials"]["steel"]["unit_weight"]
    with one_variant():
        modes = run_analysis(Model.model_validate(model), structure_of(model), Findings()).of_structure["modal"]
    assert np.abs(modes.shapes.u) == pytest.approx(np.array([[[0], [(E * A / L) ** -0.5]]]))
