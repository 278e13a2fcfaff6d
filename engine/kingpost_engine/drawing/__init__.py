"""Pictures as SVG. None has a script or loads anything.

`model` is a model document. `outcome` is what was stored of its job, the result or the error as JSON, if any.
"""

from collections.abc import Mapping
from typing import Any

from kingpost_engine.batch import one_variant
from kingpost_engine.drawing.homework_figure import draw_dimensioned, stated_format
from kingpost_engine.drawing.picture_kinds import Picture, check_view, find_picture, list_pictures, render, to_svg
from kingpost_engine.drawing.scene import Scene
from kingpost_engine.drawing.subject import InvalidPictureError, Subject
from kingpost_engine.grading.handouts import assignment
from kingpost_engine.grading.variants import Variant

__all__ = ["InvalidPictureError", "Picture", "draw", "pictures", "variant_figure"]


def pictures(model: object, outcome: Mapping[str, Any] | None = None) -> list[Picture]:
    """List the pictures that can be drawn, each as the keyword arguments of `draw`."""
    with one_variant():
        return list_pictures(Subject(model, outcome))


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
    """Return one picture as SVG.

    An option that is left out is the first of its choices. Modes count from 1; `line` names an influence line.
    """
    with one_variant():
        subject = Subject(model, outcome)
        check_view(subject, view)
        return render(subject, find_picture(subject, kind, case, mode, line), view)


def variant_figure(variant: Variant, *, case: str | None = None, view: str | None = None) -> str:
    """Return a student's figure as SVG: the structure, its dimensions and one case's loads, from the model alone."""
    with one_variant():
        subject = Subject(variant.model, None)
        check_view(subject, view)
        case = find_picture(subject, "model", case, None, None).get("case")
        subject.title, subject.format = None, stated_format(subject, assignment(variant)["parameters"])
        scene = Scene(subject, view, labels_all=True)
        draw_dimensioned(scene, case)
        title = variant.problem.title
        return to_svg(scene, f"{title}: {case}" if len(subject.cases) > 1 else title)
