"""Which pictures a subject has, and the way to each."""

from typing import NotRequired

from typing_extensions import TypedDict

from kingpost_engine.drawing.deformed_shapes import draw_deflected, draw_mechanism, draw_mode
from kingpost_engine.drawing.diagrams import DIAGRAMS, draw_diagram
from kingpost_engine.drawing.influence import influence_picture
from kingpost_engine.drawing.loads import draw_loads, draw_reactions
from kingpost_engine.drawing.members import GHOST, MEMBERS, draw_masses, draw_skeleton, name_members, name_nodes
from kingpost_engine.drawing.scene import VIEWS, Scene
from kingpost_engine.drawing.subject import InvalidPictureError, Subject, choose
from kingpost_engine.drawing.supports import draw_supports
from kingpost_engine.drawing.symbols import triad


class Picture(TypedDict):
    """The arguments of `draw` for one picture."""

    kind: str
    case: NotRequired[str]
    mode: NotRequired[int]
    line: NotRequired[str]


def catalogue(subject: Subject) -> list[Picture]:
    structure, result = subject.structure, subject.result
    found = [Picture(kind="model", case=case) for case in subject.cases] or [Picture(kind="model")]
    if subject.error.get("code") == "unstable":
        found.append(Picture(kind="mechanism"))
    diagrams = [
        kind
        for kind, diagram in DIAGRAMS.items()
        if diagram.force in structure.freedoms.forces and (kind == "axial" or structure.members.is_frame.any())
    ]
    for case in subject.solved_cases if result else ():
        found += [Picture(kind=kind, case=case) for kind in ("deflected", *diagrams, "reactions")]
        factors = result["cases"][case].get("buckling", {}).get("factors", ())
        found += [Picture(kind="buckling", case=case, mode=i + 1) for i in range(len(factors))]
    found += [Picture(kind="vibration", mode=i + 1) for i in range(len(result.get("modal", {}).get("periods", ())))]
    return found + [Picture(kind="influence", line=name) for name in result.get("influence_lines", ())]


def find(subject: Subject, kind: str, case: str | None, mode: int | None, line: str | None) -> Picture:
    """The first picture that fits the options given."""
    fitting = catalogue(subject)
    for option, given in (("kind", kind), ("case", case), ("mode", mode), ("line", line)):
        choices = dict.fromkeys(str(picture.get(option)) for picture in fitting if option in picture)
        if choices:
            chosen = choose(option, None if given is None else str(given), choices)
            fitting = [picture for picture in fitting if str(picture.get(option)) == chosen]
        elif given is not None:
            raise InvalidPictureError.of(option, f"the picture '{kind}' has no choice of {option} here; leave it out")
    return fitting[0]


def check_view(subject: Subject, view: str | None) -> None:
    if view is not None:
        choose("view", view, VIEWS if subject.structure.freedoms.dimension == 3 else ["front"])


def render(subject: Subject, picture: Picture, view: str | None) -> str:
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
        caption = _draw_statics(scene, kind, picture["case"])
    return finish(scene, caption if case is None else f"{caption}: {case}")


def finish(scene: Scene, caption: str) -> str:
    if scene.is_space:
        triad(scene)
    return scene.canvas.svg(caption, scene.subject.title)


def _draw_model(scene: Scene, case: str | None) -> str:
    draw_skeleton(scene)
    draw_supports(scene, is_labelled=True)
    draw_masses(scene)
    if case is not None:
        draw_loads(scene, case)
    name_nodes(scene, rank=1)
    name_members(scene)
    return "Model" if case is None else "Model and loads"


def _draw_statics(scene: Scene, kind: str, case: str) -> str:
    if kind == "deflected":
        caption = draw_deflected(scene, case)
    elif kind == "reactions":
        caption = "Reactions"
        draw_skeleton(scene, GHOST if scene.is_dense else MEMBERS)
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
    return caption + ", second order" * ("second_order" in solved)
