"""Finds what is wrong with a problem when it is created."""

import re
from collections.abc import Iterator
from math import prod

import numpy as np
from pydantic import ValidationError

from kingpost_engine.arrays import Ints
from kingpost_engine.findings import join_names
from kingpost_engine.grading.parameters import Choices, choices_of, parameters_behind, placeholders, read_choices
from kingpost_engine.grading.trials import MOST_GEOMETRIES, failures, rows_to_try, shaping
from kingpost_engine.grading.variants import Variant
from kingpost_engine.hand_methods.request import LIMITS
from kingpost_engine.notation.dimensions import NumberError
from kingpost_engine.notation.quantities import read_quantity
from kingpost_engine.pipeline import check
from kingpost_engine.spelling import Speller
from kingpost_schemas.errors import Fault, KingpostError, pointer_to
from kingpost_schemas.grading import InvalidProblemError, Problem, ProblemCheck
from kingpost_schemas.model import Model

_SOLVED_IN_FULL = 8
_FEW_VARIANTS = 100
_MOST_RESULT_VALUES = 100_000


def check_problem(document: object) -> tuple[Problem, ProblemCheck]:
    """Takes a dict or a `Problem`. Raises `InvalidProblemError`, with pointers into it."""
    problem = _read(document)
    _refuse(list(_model_faults(problem)))
    _refuse([*_variation_faults(problem), *_text_faults(problem), *_rule_faults(problem)])
    choices = choices_of(problem)
    if (geometries := prod(len(choices[name].numbers) for name in shaping(problem))) > MOST_GEOMETRIES:
        detail = (
            f"the values of {join_names(shaping(problem))} make {geometries:,} different structures, and at most "
            f"{MOST_GEOMETRIES:,} can be checked for stability; take larger steps, and vary the loads instead"
        )
        _refuse([Fault(pointer="/vary", detail=detail)])

    rows = rows_to_try(problem, choices)
    for row, error in failures(problem, choices, rows):
        raise _in_variant(_parameters(choices, row), error)
    sample = np.unique(np.linspace(0, len(rows) - 1, _SOLVED_IN_FULL).astype(int))
    variants = [_solved(problem, _parameters(choices, row)) for row in rows[sample]]
    count = prod(len(own.numbers) for own in choices.values())
    return problem, ProblemCheck(variants=count, solved=len(rows), warnings=_warnings(problem, count, variants))


def _refuse(faults: list[Fault]) -> None:
    if faults:
        raise InvalidProblemError.from_faults(faults)


def _read(document: object) -> Problem:
    try:
        return Problem.model_validate(document)
    except ValidationError as invalid:
        faults = []
        for error in invalid.errors(include_url=False):
            path = [key for key in error["loc"] if key != "[key]"]
            subject = f"'{'/'.join(map(str, path))}'" if path else "the problem"
            words = {
                "extra_forbidden": "is not a known key",
                "missing": "is needed",
                "model_type": "should be an object",
            }
            predicate = words.get(error["type"]) or error["msg"].removeprefix("Input ")
            if path[-1:] in (["relative"], ["follow_through"]):
                predicate += "; it is a fraction, so 5% is 0.05"
            elif path[:1] == ["vary"] and error["type"] == "float_type":
                predicate += "; write it bare, and give any unit as 'unit'"
            faults.append(Fault(pointer=pointer_to(*path), detail=f"{subject} {predicate}"))
        raise InvalidProblemError.from_faults(faults) from None


def _model_faults(problem: Problem) -> Iterator[Fault]:
    try:
        size = check(problem.model)
    except KingpostError as error:
        yield from error.to_dict("/model")["errors"] or [Fault(pointer="/model", detail=error.detail)]
        return
    limits = {
        "members": (size.members, LIMITS["members"]),
        "nodes": (size.nodes, LIMITS["freedoms"]),
        "loads": (size.loads, LIMITS["loads"]),
        "cases and combinations": (size.cases, LIMITS["cases and combinations"]),
        "numbers in its result": (size.result_values, _MOST_RESULT_VALUES),
    }
    for noun, (count, most) in limits.items():
        if count > most:
            yield Fault(pointer="/model", detail=f"a problem's model may have {most:,} {noun}, and this has {count:,}")


def _variation_faults(problem: Problem) -> Iterator[Fault]:
    parameters, units = problem.model.get("parameters", {}), Model.model_validate(problem.model).units
    fixed = {name: value for name, value in parameters.items() if name not in problem.vary}
    used = parameters_behind([part for key, part in problem.model.items() if key != "parameters"], fixed)
    for name in problem.vary:
        try:
            if name not in parameters:
                raise NumberError(f"the model has no such parameter{Speller().hint(name, list(map(str, parameters)))}")
            if name not in used:
                raise NumberError("nothing in the model uses it, so every student would get the same answers")
            if unit := read_choices(problem, name).unit:
                if unit[0] in "0123456789.":
                    raise NumberError(f"'{unit}' is not a unit")
                read_quantity(f"1 {unit}", None if units is None else (units.force, units.length, units.temperature))
        except NumberError as error:
            yield Fault(pointer=pointer_to("vary", name), detail=f"parameter '{name}' cannot vary: {error}")


def _texts(problem: Problem) -> dict[str, str]:
    prompts = {pointer_to("questions", name, "prompt"): question.prompt for name, question in problem.questions.items()}
    return {"/statement": problem.statement} | prompts


def _text_faults(problem: Problem) -> Iterator[Fault]:
    parameters, speller = list(map(str, problem.model.get("parameters", {}))), Speller()
    for pointer, text in _texts(problem).items():
        for name in dict.fromkeys(placeholders(text)):
            if name not in parameters:
                hint = speller.hint(name, parameters) or "; write {{ and }} for braces"
                yield Fault(pointer=pointer, detail=f"{{{name}}} is not a parameter of the model{hint}")


def _rule_faults(problem: Problem) -> Iterator[Fault]:
    tolerances = {pointer_to("questions", name, "tolerance"): q.tolerance for name, q in problem.questions.items()}
    for pointer, tolerance in (tolerances | {"/tolerance": problem.tolerance}).items():
        if tolerance and tolerance.relative is not None and tolerance.significant_figures:
            yield Fault(pointer=pointer, detail="a tolerance takes relative or significant_figures, not both")
    settings = problem.settings
    needed = {"after_due": "due", "after_last_attempt": "attempts"}.get(settings.reveal)
    if needed and getattr(settings, needed) is None:
        yield Fault(pointer="/settings/reveal", detail=f"reveal is {settings.reveal}, so {needed} must be set")


def _parameters(choices: dict[str, Choices], row: Ints) -> dict[str, float | str]:
    return {name: own.written(index) for (name, own), index in zip(choices.items(), row.tolist(), strict=True)}


def _solved(problem: Problem, parameters: dict[str, float | str]) -> Variant:
    try:
        variant = Variant(problem, parameters)
    except KingpostError as error:
        raise _in_variant(parameters, error) from None
    return variant.complete()


def _in_variant(parameters: dict[str, float | str], error: KingpostError) -> InvalidProblemError:
    values = [
        f"{name} = {value if isinstance(value, str) else format(value, 'g')}" for name, value in parameters.items()
    ]
    where = f"with {join_names(values, len(values))}, " * bool(values)
    faults = [Fault(pointer="/model" + fault["pointer"], detail=where + fault["detail"]) for fault in error.errors]
    whole = Fault(pointer="/vary" if values else "/model", detail=where + error.detail)
    return InvalidProblemError(whole["detail"], [whole, *faults])


def _warnings(problem: Problem, count: int, variants: list[Variant]) -> list[Fault]:
    warnings = []
    if count < _FEW_VARIANTS:
        warnings.append(Fault(pointer="/vary", detail=f"with only {count} to draw from, students will share variants"))
    fixed = {name: value for name, value in problem.model.get("parameters", {}).items() if name not in problem.vary}
    named = parameters_behind([f"={name}" for text in _texts(problem).values() for name in placeholders(text)], fixed)
    warnings += [
        Fault(pointer=pointer_to("vary", name), detail=f"'{name}' varies, but no text gives its value as {{{name}}}")
        for name in problem.vary
        if name not in named
    ]
    warnings += [
        Fault(
            pointer=pointer_to("questions", name), detail=f"if the peak of '{name}' is level, only one place is right"
        )
        for name, question in problem.questions.items()
        if re.search(r"/(extremes/\w+/(max|min)|summary/\w+)/x$", question.pointer)
    ]
    of_models = {(w["code"], w["pointer"]): w["detail"] for variant in variants for w in variant.result["warnings"]}
    return warnings + [Fault(pointer="/model" + pointer, detail=detail) for (_, pointer), detail in of_models.items()]
