"""Validation of a homework problem when it is created, so that no student is given a variant that cannot be solved."""

import re
from collections.abc import Iterator
from math import prod

import numpy as np
from pydantic import ValidationError

from kingpost_engine.arrays import Ints
from kingpost_engine.findings import join_names
from kingpost_engine.grading.parameters import Choices, choices_of, placeholders, read_choices, texts_of, varied_in
from kingpost_engine.grading.trial_solves import MOST_GEOMETRIES, failures, geometry_parameters, rows_to_try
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
_SCHEMA_FAULTS = {"extra_forbidden": "is not a known key", "missing": "is needed", "model_type": "should be an object"}


def check_problem(document: object) -> tuple[Problem, ProblemCheck]:
    """Validate a problem, given as a dict or a `Problem`, and try out its variants.

    Return the problem and what the check found, or raise `InvalidProblemError` with pointers into the document.
    """
    problem = _read_problem(document)
    _raise_if_any(*_model_faults(problem))
    _raise_if_any(*_variation_faults(problem), *_text_faults(problem), *_rule_faults(problem))
    choices, geometric = choices_of(problem), geometry_parameters(problem)
    if (geometries := prod(len(choices[name].numbers) for name in geometric)) > MOST_GEOMETRIES:
        detail = (
            f"the values of {join_names(geometric)} make {geometries:,} different structures, and at most "
            f"{MOST_GEOMETRIES:,} can be checked for stability; take larger steps, and vary the loads instead"
        )
        _raise_if_any(Fault(pointer="/vary", detail=detail))

    rows = rows_to_try(problem, choices)
    for failed, error in failures(problem, choices, rows):
        raise _problem_error(_parameters(choices, failed[0]), error)
    sample = np.unique(np.linspace(0, len(rows) - 1, _SOLVED_IN_FULL).astype(int))
    variants = [_solve_variant(problem, _parameters(choices, row)).complete() for row in rows[sample]]
    count = prod(len(values.numbers) for values in choices.values())
    return problem, ProblemCheck(variants=count, solved=len(rows), warnings=list(_warnings(problem, count, variants)))


def _raise_if_any(*faults: Fault) -> None:
    if faults:
        raise InvalidProblemError.from_faults(faults)


def _read_problem(document: object) -> Problem:
    try:
        return Problem.model_validate(document)
    except ValidationError as invalid:
        faults = []
        for error in invalid.errors(include_url=False):
            path = [key for key in error["loc"] if key != "[key]"]
            subject = f"'{'/'.join(map(str, path))}'" if path else "the problem"
            predicate = _SCHEMA_FAULTS.get(error["type"]) or error["msg"].removeprefix("Input ")
            if path[-1:] in (["relative"], ["follow_through"]):
                predicate += "; it is a fraction, so 5% is 0.05"
            elif path[:1] == ["vary"] and error["type"] == "float_type":
                predicate += "; write it bare, and give any unit as 'unit'"
            faults.append(Fault(pointer=pointer_to(*path), detail=f"{subject} {predicate}"))
        raise InvalidProblemError.from_faults(faults) from None


def _model_faults(problem: Problem) -> Iterator[Fault]:
    """Yield the model's own faults, or else each limit on the size of a problem that it is over."""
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
    used = varied_in(problem, [part for key, part in problem.model.items() if key != "parameters"])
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


def _text_faults(problem: Problem) -> Iterator[Fault]:
    parameters, speller = list(map(str, problem.model.get("parameters", {}))), Speller()
    for pointer, text in texts_of(problem).items():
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
    """Return a variant's parameters as written, from its (parameters,) indices into their choices."""
    return {name: values.written(index) for (name, values), index in zip(choices.items(), row.tolist(), strict=True)}


def _solve_variant(problem: Problem, parameters: dict[str, float | str]) -> Variant:
    try:
        return Variant(problem, parameters)
    except KingpostError as error:
        raise _problem_error(parameters, error) from None


def _problem_error(parameters: dict[str, float | str], error: KingpostError) -> InvalidProblemError:
    """Turn one variant's error into an error of the problem that says with which values it occurs."""
    values = [f"{name} = {v if isinstance(v, str) else format(v, 'g')}" for name, v in parameters.items()]
    where = f"with {join_names(values, len(values))}, " if values else ""
    faults = [Fault(pointer="/model" + fault["pointer"], detail=where + fault["detail"]) for fault in error.errors]
    whole = Fault(pointer="/vary" if values else "/model", detail=where + error.detail)
    return InvalidProblemError(whole["detail"], [whole, *faults])


def _warnings(problem: Problem, count: int, variants: list[Variant]) -> Iterator[Fault]:
    """Yield the warnings of a problem that has `count` variants, and those of the variants that were solved in full."""
    if count < _FEW_VARIANTS:
        yield Fault(pointer="/vary", detail=f"with only {count} to draw from, students will share variants")
    stated = varied_in(problem, [f"={name}" for name in placeholders(*texts_of(problem).values())])
    for name in problem.vary:
        if name not in stated:
            detail = f"'{name}' varies, but no text gives its value as {{{name}}}"
            yield Fault(pointer=pointer_to("vary", name), detail=detail)
    for name, question in problem.questions.items():
        if re.search(r"/(extremes/\w+/(max|min)|summary/\w+)/x$", question.pointer):
            detail = f"if the peak of '{name}' is level, only one place is right"
            yield Fault(pointer=pointer_to("questions", name), detail=detail)
    of_models = {(w["code"], w["pointer"]): w["detail"] for variant in variants for w in variant.result["warnings"]}
    for (_, pointer), detail in of_models.items():
        yield Fault(pointer="/model" + pointer, detail=detail)
