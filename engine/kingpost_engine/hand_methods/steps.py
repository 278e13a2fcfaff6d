"""The `steps` of a result: every hand method that the model asked for."""

from typing import Any

import numpy as np

from kingpost_engine.elements.frame.forces import member_forces
from kingpost_engine.hand_methods.deformations import Deformations
from kingpost_engine.hand_methods.force_method import force_method
from kingpost_engine.hand_methods.moment_area import moment_area
from kingpost_engine.hand_methods.request import PlannedStructure
from kingpost_engine.hand_methods.stiffness_method import stiffness_method
from kingpost_engine.hand_methods.virtual_work import virtual_work
from kingpost_engine.results.json_values import JsonObject, ToJson
from kingpost_engine.solver.solution import Solution


def show_work(solution: Solution, to_json: ToJson) -> JsonObject:
    """Return the `steps` of a result, from the solution of a structure that `plan_steps` gave a plan."""
    structure = solution.structure
    assert isinstance(structure, PlannedStructure), "the structure was read without output.steps"
    plan = structure.plan
    steps = stiffness_method(solution, plan)
    if plan.unit_loads or plan.beams:
        cases = {
            name: Deformations(structure, case, member_forces(solution.forces).end_forces[0, ..., case])
            for case, name in enumerate(structure.loads.cases)
        }
        if plan.unit_loads:
            steps["virtual_work"] = virtual_work(solution, plan, cases)
        if plan.beams:
            steps["moment_area"] = {name: moment_area(solution, beam, cases) for name, beam in plan.beams.items()}
    if plan.redundants is not None:
        steps["force_method"] = force_method(solution, plan, plan.redundants)
    return {key: _with_json_values(part, to_json) for key, part in steps.items()}


def _with_json_values(tree: Any, to_json: ToJson) -> Any:
    if isinstance(tree, dict):
        return {key: _with_json_values(part, to_json) for key, part in tree.items()}
    return to_json(np.asarray(tree)[None]) if isinstance(tree, np.ndarray | float) else tree
