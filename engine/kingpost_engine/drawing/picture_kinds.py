"""The kinds of picture: which ones a model and its result have, and how each is put together."""

from collections.abc import Collection
from typing import NotRequired

from typing_extensions import TypedDict

from kingpost_engine.drawing.deformed_shapes import draw_deflected, draw_mechanism, draw_mode
from kingpost_engine.drawing.diagrams import DIAGRAMS, draw_diagram
from kingpost_engine.drawing.influence import influence_picture
from kingpost_engine.drawing.loads import draw_loads, draw_reactions
from kingpost_engine.drawing.members import FAINT, MEMBERS, draw_masses, draw_structure, name_members, name_nodes
from kingpost_engine.drawing.scene import VIEWS, Scene
from kingpost_engine.drawing.subject import InvalidPictureError, Subject
from kingpost_engine.drawing.supports import draw_supports
from kingpost_engine.drawing.symbols import draw_global_axes
from kingpost_engine.drawing.text import one_line
from kingpost_schemas.errors import Fault, pointer_to

_MOST_CHOICES = 30


class Picture(TypedDict):
    """The arguments of `draw` for one picture."""

    kind: str
    case: NotRequired[str]
    mode: NotRequired[int]
    line: NotRequired[str]


def list_pictures(subject: Subject) -> list[Picture]:
    """List every picture that can be drawn of this model and its outcome, the model's own first."""
    structure, result = subject.structure, subject.result
    found = [Picture(kind="model", case=case) for case in subject.cases] or [Picture(kind="model")]
    if subject.error.get("code") == "unstable":
        found.append(Picture(kind="mechanism"))
    forces = structure.freedoms.forces if structure.members.is_frame.any() else ("fx",)
    diagrams = [kind for kind, diagram in DIAGRAMS.items() if diagram.force in forces]
    for case in subject.solved_cases if result else ():
        found += [Picture(kind=kind, case=case) for kind in ("deflected", *diagrams, "reactions")]
        factors = result["cases"][case].get("buckling", {}).get("factors", ())
        found += [Picture(kind="buckling", case=case, mode=i + 1) for i in range(len(factors))]
    found += [Picture(kind="vibration", mode=i + 1) for i in range(len(result.get("modal", {}).get("periods", ())))]
    return found + [Picture(kind="influence", line=name) for name in result.get("influence_lines", ())]


def find_picture(subject: Subject, kind: str, case: str | None, mode: int | None, line: str | None) -> Picture:
    """Return the first picture that fits the options given, or raise `InvalidPictureError` with the choices."""
    fitting = list_pictures(subject)
    for option, given in (("kind", kind), ("case", case), ("mode", mode), ("line", line)):
        choices = dict.fromkeys(str(picture.get(option)) for picture in fitting if option in picture)
        if choices:
            chosen = next(iter(choices)) if given is None else str(given)
            _check_choice(option, chosen, choices)
            fitting = [picture for picture in fitting if str(picture.get(option)) == chosen]
        elif given is not None:
            raise _invalid(option, f"the picture '{kind}' has no choice of {option} here; leave it out")
    return fitting[0]


def check_view(subject: Subject, view: str | None) -> None:
    """Raise `InvalidPictureError` unless the model has this view. Only a space model has more than "front"."""
    if view is not None:
        _check_choice("view", view, VIEWS if subject.structure.freedoms.dimension == 3 else ["front"])


def _check_choice(option: str, given: str, choices: Collection[str]) -> None:
    if given not in choices:
        named = [f"'{one_line(choice, 60)}'" for choice in list(choices)[:_MOST_CHOICES]]
        if len(choices) > len(named):
            named.append(f"{len(choices) - len(named)} more")
        raise _invalid(option, f"there is no {option} '{one_line(given, 60)}' here; choose from {', '.join(named)}")


def _invalid(option: str, detail: str) -> InvalidPictureError:
    return InvalidPictureError(detail, [Fault(pointer=pointer_to(option), detail=detail)])


def render(subject: Subject, picture: Picture, view: str | None) -> str:
    """Draw one of the subject's pictures and return it as SVG."""
    kind, case = picture["kind"], picture.get("case")
    if kind == "influence":
        return influence_picture(subject, picture["line"])
    scene = Scene(subject, view)
    if kind == "model":
        caption = _draw_model(scene, case)
    elif kind == "mechanism":
        caption = draw_mechanism(scene)
    elif "mode" in picture:
        caption = draw_mode(scene, case, picture["mode"])
    else:
        caption = _draw_case_result(scene, kind, picture["case"])
    return to_svg(scene, caption if case is None else f"{caption}: {case}")


def to_svg(scene: Scene, caption: str) -> str:
    """Return a drawn scene as SVG, with the global axes beside it if it is a space model."""
    if scene.is_space:
        draw_global_axes(scene)
    if others := [key for key in scene.structure.elements if key != "members"]:
        scene.canvas.notes.append(f"The model's {' and '.join(others)} are not drawn, nor the loads on them.")
    return scene.canvas.svg(caption, scene.subject.title)


def _draw_model(scene: Scene, case: str | None) -> str:
    """Draw the structure with the loads of one case, and return the caption."""
    draw_structure(scene)
    draw_supports(scene, is_labelled=True)
    draw_masses(scene)
    if case is not None:
        draw_loads(scene, case)
    name_nodes(scene, rank=1)
    name_members(scene)
    return "Model" if case is None else "Model and loads"


def _draw_case_result(scene: Scene, kind: str, case: str) -> str:
    """Draw one case's deflected shape, reactions or a force diagram, and return the caption."""
    if kind == "deflected":
        caption = draw_deflected(scene, case)
    elif kind == "reactions":
        caption = "Reactions"
        draw_structure(scene, FAINT if scene.is_dense else MEMBERS)
        draw_reactions(scene, case)
        if not scene.is_crowded and not scene.is_space:
            draw_loads(scene, case)
        name_nodes(scene)
        scene.canvas.notes.append("Green arrows are what the supports exert on the structure.")
    else:
        caption = draw_diagram(scene, kind, case)
    solved = scene.subject.result["cases"][case]
    if slack := solved.get("slack", {}).get("members"):
        scene.canvas.notes.append(f"Slack: {', '.join(slack)}.")
    return f"{caption}, second order" if "second_order" in solved else caption
