"""What is handed out for a variant: the student's assignment, the answer key and the worked solution."""

import re
from contextlib import suppress

import numpy as np

from kingpost_engine.batch import computing
from kingpost_engine.findings import Findings
from kingpost_engine.grading.parameters import fill, placeholders, texts_of
from kingpost_engine.grading.quantity_kinds import COUNT, Kind
from kingpost_engine.grading.tolerances import AnswerCheck, ResultScales, tolerance_of
from kingpost_engine.grading.variants import Variant, with_steps
from kingpost_engine.hand_methods.html import worked_fragment
from kingpost_engine.markup import formula, line, matrix, number, page, steps_section, tag
from kingpost_engine.notation.dimensions import PLAIN
from kingpost_engine.notation.number_reader import NumberReader
from kingpost_engine.pipeline import solve
from kingpost_schemas.errors import InvalidModelError
from kingpost_schemas.grading import AskedQuestion, Assignment, ExpectedAnswer
from kingpost_schemas.model import Model

_TYPESET = {"^2": "²", "^3": "³", "^4": "⁴", "degC": "°C", "degF": "°F"}


def assignment(variant: Variant) -> Assignment:
    """Return all that a student may see of their variant.

    Its texts are plain text, and it has only the parameters that vary or that those texts name.
    """
    problem, values = variant.problem, _shown_parameters(variant)
    return Assignment(
        title=problem.title,
        statement=fill(problem.statement, values),
        parameters=values,
        questions={
            name: AskedQuestion(
                prompt=fill(problem.questions[name].prompt, values),
                points=problem.questions[name].points,
                shape=list(expected.shape),
                unit=expected.shaped([entry.unit for entry in expected.entries]),
                labels=expected.labels,
                tolerance=_tolerance_in_words(variant, name),
            )
            for name, expected in variant.expected.items()
        },
        attempts=problem.settings.attempts,
        due=problem.settings.due.isoformat() if problem.settings.due else None,
    )


def answer_key(variant: Variant) -> dict[str, ExpectedAnswer]:
    """Return each expected answer, for the instructor, in the unit and with the sign that it is asked in."""
    scales, key = ResultScales(variant), {}
    for name, expected in variant.expected.items():
        in_result = AnswerCheck(variant, name, scales).without_round_off(expected.values)
        values = in_result / [entry.factor for entry in expected.entries] + 0.0
        units = expected.shaped([entry.unit for entry in expected.entries])
        key[name] = ExpectedAnswer(value=expected.shaped(values.tolist()), unit=units)
    return key


def worked_solution(variant: Variant) -> str:
    """Return an HTML page with the statement, the answers, and the shown work if the model can have it."""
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
    return page(asked["title"], steps_section(*parts), worked_fragment(result))


def _shown_parameters(variant: Variant) -> dict[str, str]:
    """Return the text of each parameter that a student sees. An expression is shown as its value."""
    problem, model = variant.problem, Model.model_validate(variant.model)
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

    names = [*problem.vary, *placeholders(*texts_of(problem).values())]
    return {name: re.sub(r"\^[234]\b|deg[CF]\b", lambda plain: _TYPESET[plain[0]], shown(name)) for name in names}


def _tolerance_in_words(variant: Variant, name: str) -> str:
    tolerance = tolerance_of(variant.problem, name)
    if all(entry.quantity.kind == COUNT for entry in variant.expected[name].entries):
        return "exact"
    terms = [f"to {tolerance.significant_figures} significant figures"] if tolerance.significant_figures else []
    terms += [f"within {100 * tolerance.relative:g}%"] if tolerance.relative else []
    terms += [f"within ±{tolerance.absolute:g}"] if tolerance.absolute else []
    return " or ".join(terms) or "exact"
