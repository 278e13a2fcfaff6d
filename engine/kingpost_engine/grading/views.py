"""What is shown of a variant: the assignment, and the solution."""

import re
from contextlib import suppress

import numpy as np

from kingpost_engine.batch import computing
from kingpost_engine.findings import Findings
from kingpost_engine.grading.kinds import COUNT, Kind
from kingpost_engine.grading.mechanics import Mechanics
from kingpost_engine.grading.parameters import fill, placeholders
from kingpost_engine.grading.tolerances import Judge, Scales, tolerance_of
from kingpost_engine.grading.variants import Variant, with_steps
from kingpost_engine.hand_methods.html import worked_fragment
from kingpost_engine.markup import STYLE, Html, formula, line, matrix, number, page, tag
from kingpost_engine.notation.dimensions import PLAIN
from kingpost_engine.notation.number_reader import NumberReader
from kingpost_engine.pipeline import solve
from kingpost_schemas.errors import InvalidModelError
from kingpost_schemas.grading import AskedQuestion, Assignment, ExpectedAnswer
from kingpost_schemas.model import Model

_TYPESET = {"^2": "²", "^3": "³", "^4": "⁴", "degC": "°C", "degF": "°F"}


def assignment(variant: Variant) -> Assignment:
    """For the student. Its text is plain text, and it has only the parameters that vary or that the text names."""
    problem, values = variant.problem, _shown_parameters(variant)
    return Assignment(
        title=problem.title,
        statement=fill(problem.statement, values),
        parameters=values,
        questions={
            name: AskedQuestion(
                prompt=fill(problem.questions[name].prompt, values),
                points=problem.questions[name].points,
                shape=list(target.shape),
                unit=target.shaped([entry.unit for entry in target.entries]),
                labels=target.labels,
                tolerance=_tolerance_in_words(variant, name),
            )
            for name, target in variant.targets.items()
        },
        attempts=problem.settings.attempts,
        due=problem.settings.due.isoformat() if problem.settings.due else None,
    )


def answer_key(variant: Variant) -> dict[str, ExpectedAnswer]:
    """For the instructor: each answer in the units and the sense that it is asked in."""
    scales, key = Scales(variant, Mechanics(variant)), {}
    for name, target in variant.targets.items():
        values = Judge(variant, name, scales).cleaned(target.values) / [entry.factor for entry in target.entries] + 0.0
        units = target.shaped([entry.unit for entry in target.entries])
        key[name] = ExpectedAnswer(value=target.shaped(values.tolist()), unit=units)
    return key


def worked_solution(variant: Variant) -> str:
    """An HTML page: the statement, the answers, and the shown work if the model is one that can have it."""
    asked, result = assignment(variant), variant.result
    if "steps" not in result:
        with suppress(InvalidModelError):
            result = solve(with_steps(variant.model))
    parts = [tag("p", paragraph) for paragraph in asked["statement"].split("\n\n")] + [tag("h2", "Answers")]
    for name, answer in answer_key(variant).items():
        value, question = answer["value"], asked["questions"][name]
        units = ", ".join(dict.fromkeys(filter(None, np.ravel(answer["unit"]).tolist())))
        shown = matrix(value, question["labels"]) if isinstance(value, list) else number(value)
        parts += [tag("p", tag("b", name), ": ", question["prompt"]), line(formula(shown), tag("span", units))]
    answers = tag("section", tag("style", Html(STYLE)), *parts, class_="kingpost-steps")
    return page(asked["title"], answers, worked_fragment(result))


def _shown_parameters(variant: Variant) -> dict[str, str]:
    problem, model = variant.problem, Model.model_validate(variant.model)
    texts = [problem.statement, *(question.prompt for question in problem.questions.values())]
    with computing():
        worked_out = NumberReader(model.units, model.parameters, Findings()).parameters

    def shown(name: str) -> str:
        written, value = model.parameters[name], worked_out[name]
        if not isinstance(written, str):
            return f"{written:.15g}"
        if not written.lstrip().startswith("="):
            return written.strip()
        if value.angle and value.dimension == PLAIN:
            return f"{np.degrees(value.magnitude[0]):.6g} deg"
        return f"{value.magnitude[0]:.6g} {Kind(value.dimension or PLAIN).unit(variant.result['units'])}".strip()

    names = [*problem.vary, *(name for text in texts for name in placeholders(text))]
    return {name: re.sub(r"\^[234]\b|deg[CF]\b", lambda plain: _TYPESET[plain[0]], shown(name)) for name in names}


def _tolerance_in_words(variant: Variant, name: str) -> str:
    tolerance = tolerance_of(variant.problem, name)
    if all(entry.meaning.kind == COUNT for entry in variant.targets[name].entries):
        return "exact"
    terms = [f"to {tolerance.significant_figures} significant figures"] if tolerance.significant_figures else []
    terms += [f"within {100 * tolerance.relative:g}%"] if tolerance.relative else []
    terms += [f"within ±{tolerance.absolute:g}"] if tolerance.absolute else []
    return " or ".join(terms) or "exact"
