"""Pictures as SVG, and the report as HTML. Neither has a script or loads anything.

`model` is a model document. `outcome` is what was stored of its job, the result or the error as JSON, if any.
"""

from collections.abc import Mapping
from typing import Any

from kingpost_engine.batch import one_variant
from kingpost_engine.drawing.homework_figure import as_stated, draw_dimensioned
from kingpost_engine.drawing.picture_kinds import Picture, catalogue, check_view, find, finish, render
from kingpost_engine.drawing.scene import Scene
from kingpost_engine.drawing.subject import InvalidPictureError, Subject
from kingpost_engine.grading import Variant, assignment
from kingpost_engine.reports.html_report import report_page

__all__ = ["InvalidPictureError", "Picture", "draw", "pictures", "report", "variant_figure"]


def pictures(model: object, outcome: Mapping[str, Any] | None = None) -> list[Picture]:
    """Each is the keyword arguments of `draw`."""
    with one_variant():
        return catalogue(Subject(model, outcome))


def draw(
    model: object,
    outcome: Mapping[str, Any] | None = None,
    kind: str = "model",
    *,
    case: str | None = None,
    mode: int | None = None,
    line: str | None = None,
    view: str | None = None,
) -> str:
    """An option that is left out is the first of its choices. Modes count from 1; `line` names an influence line."""
    with one_variant():
        subject = Subject(model, outcome)
        check_view(subject, view)
        return render(subject, find(subject, kind, case, mode, line), view)


def report(
    model: object,
    outcome: Mapping[str, Any] | None = None,
    *,
    view: str | None = None,
    metadata: Mapping[str, Any] | None = None,
) -> str:
    """A whole printable document. `metadata`, such as the job's, is listed under the title."""
    with one_variant():
        subject = Subject(model, outcome)
        check_view(subject, view)
        return report_page(subject, view, metadata or {})


def variant_figure(variant: Variant, *, case: str | None = None, view: str | None = None) -> str:
    """For the student: the structure, its dimensions and the loads of one case, drawn from the model alone."""
    with one_variant():
        subject = Subject(variant.model, None)
        check_view(subject, view)
        case = find(subject, "model", case, None, None).get("case")
        subject.title, subject.letter = None, as_stated(subject, assignment(variant)["parameters"])
        scene = Scene(subject, view, labels_all=True)
        draw_dimensioned(scene, case)
        return finish(scene, variant.problem.title + f": {case}" * (len(subject.cases) > 1))
