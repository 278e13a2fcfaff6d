"""Marking of a submission. A grade holds only verdicts and fixed text, and never a number from the result."""

from collections.abc import Mapping

from kingpost_engine.arrays import Bools
from kingpost_engine.grading.answer_parsing import read_answers
from kingpost_engine.grading.follow_through import FollowThrough
from kingpost_engine.grading.hints import Hint, MistakeFinder
from kingpost_engine.grading.tolerances import AnswerCheck, ResultScales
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
    """Mark a student's answers, which are given by question name.

    If any answer cannot be read, none is marked. Such a submission costs no attempt, so it must reveal nothing.
    """
    questions, settings = variant.problem.questions, variant.problem.settings
    most = sum(question.points for question in questions.values())
    given, faults = read_answers(variant, answers)
    if faults:
        return Grade(gradable=False, score=0.0, points=0.0, max_points=most, format_errors=faults, questions={})

    scales, mistakes = ResultScales(variant), MistakeFinder(variant)
    checks = {name: AnswerCheck(variant, name, scales) for name in given}
    wrong = {name: checks[name].error(answer, variant.expected[name].values) > 1 for name, answer in given.items()}
    follow_through = FollowThrough(variant, given, wrong)

    marks = {name: _mark(question, "unanswered", 0) for name, question in questions.items()}
    for name, answer in given.items():
        if not wrong[name].any():
            marks[name] = _mark(questions[name], "correct", 1)
            continue
        follows = wrong[name] & (checks[name].error(answer, follow_through.values(variant.expected[name])) <= 1)
        hint = mistakes.find(name, answer, checks[name], wrong[name]) if settings.hints else None
        verdict, credit = _credit(questions[name], wrong[name], follows, settings.follow_through)
        if not answer.any():  # Otherwise all zeros would earn credit for the zeros of a matrix.
            verdict, credit = "incorrect", 0
        marks[name] = _mark(questions[name], verdict, credit, hint)
    points = sum(mark["points"] for mark in marks.values())
    return Grade(gradable=True, score=points / most, points=points, max_points=most, format_errors=[], questions=marks)


def prairielearn_result(graded: Grade) -> PrairieLearnResult:
    """Convert a grade to the `results.json` of a PrairieLearn external grader."""
    tests = [
        PrairieLearnTest(name=name, points=mark["points"], max_points=mark["max_points"], message=mark["message"])
        for name, mark in graded["questions"].items()
    ]
    errors = [fault["detail"] for fault in graded["format_errors"]]
    return PrairieLearnResult(gradable=graded["gradable"], score=graded["score"], format_errors=errors, tests=tests)


def _credit(question: Question, wrong: Bools, follows: Bools, follow_through: float) -> tuple[Verdict, float]:
    """Return the verdict on an answer with wrong entries, and the fraction of its points that it earns.

    wrong, follows: (entries,), which are wrong, and which of those follow from the student's own displacements.
    follow_through: the credit for such an entry, where a right one earns 1.
    """
    shares = ~wrong + follow_through * follows
    credit = float(shares.mean() if question.partial_credit else shares.min())
    if (follows == wrong).all():
        return "follows_through", credit
    return ("partly_correct" if credit else "incorrect"), credit


def _mark(question: Question, verdict: Verdict, credit: float, hint: Hint | None = None) -> Mark:
    return Mark(
        verdict=verdict,
        points=question.points * credit,
        max_points=question.points,
        mistake=hint.mistake if hint else None,
        message=f"{_MESSAGES[verdict]} {hint.message}" if hint else _MESSAGES[verdict],
    )
