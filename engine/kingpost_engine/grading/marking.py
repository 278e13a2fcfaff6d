"""From a submission to its grade. No number from the result goes into a grade, only verdicts and fixed text."""

from collections.abc import Mapping

from kingpost_engine.arrays import Bools
from kingpost_engine.grading.answers import read_answers
from kingpost_engine.grading.follow_through import FollowThrough
from kingpost_engine.grading.mechanics import Mechanics
from kingpost_engine.grading.mistakes import Hint, Mistakes
from kingpost_engine.grading.tolerances import Judge, Scales
from kingpost_engine.grading.variants import Variant
from kingpost_schemas.grading import Grade, Mark, PrairieLearnResult, PrairieLearnTest, Question, Verdict

_MESSAGES: dict[Verdict, str] = {
    "correct": "Correct.",
    "follows_through": "Not correct, but it follows from your own displacements.",
    "partly_correct": "Some of the entries are not correct.",
    "incorrect": "Not correct.",
    "unanswered": "Not answered.",
}


def grade(variant: Variant, answers: Mapping[str, object]) -> Grade:
    """`answers` are by question. If any cannot be read, none is marked: that would be an attempt for free."""
    questions, settings = variant.problem.questions, variant.problem.settings
    most = sum(question.points for question in questions.values())
    read, faults = read_answers(variant, answers)
    if faults:
        return Grade(gradable=False, score=0.0, points=0.0, max_points=most, format_errors=faults, questions={})

    mechanics = Mechanics(variant)
    scales, mistakes = Scales(variant, mechanics), Mistakes(variant, mechanics)
    judges = {name: Judge(variant, name, scales) for name in read}
    wrong = {name: judges[name].error(answer, variant.targets[name].values) > 1 for name, answer in read.items()}
    own = FollowThrough(variant, mechanics, read, wrong)

    marks = {name: _mark(question, "unanswered", 0) for name, question in questions.items()}
    for name, answer in read.items():
        if not wrong[name].any():
            marks[name] = _mark(questions[name], "correct", 1)
            continue
        follows = wrong[name] & (judges[name].error(answer, own.values(variant.targets[name])) <= 1)
        hint = mistakes.behind(name, answer, judges[name], wrong[name]) if settings.hints else None
        verdict, credit = _credit(questions[name], wrong[name], follows, settings.follow_through)
        if not answer.any():  # zeros throughout would match the zeros of a matrix for no work
            verdict, credit = "incorrect", 0
        marks[name] = _mark(questions[name], verdict, credit, hint)
    points = sum(mark["points"] for mark in marks.values())
    return Grade(gradable=True, score=points / most, points=points, max_points=most, format_errors=[], questions=marks)


def prairielearn_result(graded: Grade) -> PrairieLearnResult:
    return PrairieLearnResult(
        gradable=graded["gradable"],
        score=graded["score"],
        format_errors=[fault["detail"] for fault in graded["format_errors"]],
        tests=[
            PrairieLearnTest(name=name, points=mark["points"], max_points=mark["max_points"], message=mark["message"])
            for name, mark in graded["questions"].items()
        ],
    )


def _credit(question: Question, wrong: Bools, follows: Bools, follow_through: float) -> tuple[Verdict, float]:
    shares = ~wrong + follow_through * follows
    credit = float(shares.mean() if question.partial_credit else shares.min())
    if (follows == wrong).all():
        return "follows_through", credit
    return "partly_correct" if credit else "incorrect", credit


def _mark(question: Question, verdict: Verdict, credit: float, hint: Hint | None = None) -> Mark:
    return Mark(
        verdict=verdict,
        points=question.points * credit,
        max_points=question.points,
        mistake=hint.mistake if hint else None,
        message=f"{_MESSAGES[verdict]} {hint.message}" if hint else _MESSAGES[verdict],
    )
