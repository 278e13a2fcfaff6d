"""Checks of a study's outputs against one result, so that a pointer to nowhere is refused before any work is done."""

from typing import Any

from kingpost_engine.findings import Findings, join_names
from kingpost_engine.json_trees import children
from kingpost_engine.notation.dimensions import PLAIN, UnitKind
from kingpost_engine.results.dimensions import dimension_at
from kingpost_engine.spelling import Speller
from kingpost_engine.studies.definition import Goal
from kingpost_engine.studies.outputs import Match, matches
from kingpost_engine.studies.result_blocks import OWN_COLUMNS
from kingpost_schemas.errors import keys_of, pointer_to
from kingpost_schemas.study import StudyOutput, StudyQuestion

_HINTS_BY_KEY = {
    "weight": "; it needs unit_weight and A for every member",
    "diagram": "; set the model's output.stations",
    "stress": "; a frame member's stress is at extremes/stress_max/max/value, and any member's at summary/stress/value",
}


def read_goal(question: StudyQuestion, faults: Findings) -> Goal | None:
    """Return the study's objective as it is stored, or None if it has none, and add any faults in it."""
    if (objective := question.objective) is None:
        return None
    if (objective.minimize is None) == (objective.maximize is None):
        faults.add("/objective", "the objective takes either minimize or maximize")
        return None
    name = objective.minimize or objective.maximize or ""
    goal = Goal(output=name, sense="maximize" if objective.minimize is None else "minimize")
    if name not in question.outputs:
        detail = f"the objective names '{name}', which is not an output{Speller().hint(name, question.outputs)}"
        faults.add(pointer_to("objective", goal["sense"]), detail)
    return goal


def check_outputs(
    question: StudyQuestion,
    outputs: dict[str, StudyOutput],
    result: dict[str, Any] | None,
    parameters: list[str],
    faults: Findings,
    warnings: Findings,
) -> dict[str, UnitKind]:
    """Add the faults and warnings of each output, and return the dimension of each.

    result: that of a trial variant, or None if none could be solved.
    parameters: the names of those that vary, which no output may share.
    """
    dimensions: dict[str, UnitKind] = {}
    for name, output in outputs.items():
        place = pointer_to("outputs", name)
        if name in parameters or name in OWN_COLUMNS:
            faults.add(place, f"the results already have a column '{name}'; give the output another name")
        if not isinstance(question.outputs[name], str):
            place += "/pointer"
        keys = keys_of(output.pointer)
        dimensions[name] = dimension_at(keys)
        if not output.pointer.startswith("/"):
            faults.add(place, f"output '{name}' must be a pointer into the result, such as /cases/dead/reactions/A/fy")
        elif result is not None:
            found = list(matches(result, keys))
            numbers, others = [m for m in found if m.is_number], [m for m in found if not m.is_number]
            if not numbers:
                faults.add(place, f"output '{name}' matches no number: {_explain_miss(others[0], keys)}")
            elif len(numbers) > 1 and output.reduce is None:
                advice = f'write it as {{"pointer": "{output.pointer}", "reduce": "max"}}, or with min or max_abs'
                faults.add(place, f"output '{name}' matches {len(numbers)} numbers; {advice}")
            elif others:
                left_out = f"leaves out {len(others)} of the {len(found)} places that it reaches"
                warnings.add(place, f"output '{name}' {left_out}: {_explain_miss(others[0], keys)}", "partial_match")
            if numbers and all(m.found < 0 for m in numbers) and (risk := _risk_of_sign(question, name, output)):
                advice = 'if its magnitude is meant, add "reduce": "max_abs"'
                warnings.add(place, f"output '{name}' is negative in the model, so {risk}; {advice}", "negative_output")
            if matched := {dimension_at(match.keys) for match in numbers}:
                dimensions[name] = matched.pop() if len(matched) == 1 else PLAIN
    return dimensions


def _risk_of_sign(question: StudyQuestion, name: str, output: StudyOutput) -> str:
    """Say what would go wrong if this negative output was meant as a magnitude, or return "" if nothing would."""
    if output.reduce == "max_abs":
        return ""
    if output.at_most is not None and output.at_least is None:
        return "it meets a positive at_most however large it grows"
    return "minimizing it makes it larger" if question.objective and question.objective.minimize == name else ""


def _explain_miss(match: Match, keys: list[str]) -> str:
    """Say why a pointer did not lead to a number, with a hint at what was meant."""
    where, below = pointer_to(*match.keys) or "the result", list(children(match.found))
    has = f"; it has {join_names(below)}" if below else ""
    if not match.is_dead_end:
        return f"{where} is not a number{has}"
    missing = keys[len(match.keys)]
    return f"{where} has no '{missing}'{_HINTS_BY_KEY.get(missing) or Speller().hint(missing, below) or has}"
