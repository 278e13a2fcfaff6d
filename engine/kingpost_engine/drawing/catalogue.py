"""Which pictures a subject has, and the way to each."""

from typing import NotRequired

from typing_extensions import TypedDict

from kingpost_engine.drawing.diagrams import DIAGRAMS, draw_diagram
from kingpost_engine.drawing.influence import influence_picture
from kingpost_engine.drawing.loads import draw_loads, draw_reactions
from kingpost_engine.drawing.motions import draw_deflected, draw_mechanism, draw_mode
from kingpost_engine.drawing.sheet import VIEWS, Sheet
from kingpost_engine.drawing.skeleton import GHOST, MEMBERS, draw_masses, draw_skeleton, name_members, name_nodes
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
    sheet = Sheet(subject, view)
    if kind == "model":
        caption = _draw_model(sheet, case)
    elif kind == "mechanism":
        caption = draw_mechanism(sheet)
    elif "mode" in picture:
        caption = draw_mode(sheet, case, picture["mode"])
    else:
        caption = _draw_statics(sheet, kind, picture["case"])
    return finish(sheet, caption if case is None else f"{caption}: {case}")


def finish(sheet: Sheet, caption: str) -> str:
    if sheet.is_space:
        triad(sheet)
    return sheet.canvas.svg(caption, sheet.subject.title)


def _draw_model(sheet: Sheet, case: str | None) -> str:
    draw_skeleton(sheet)
    draw_supports(sheet, is_labelled=True)
    draw_masses(sheet)
    if case is not None:
        draw_loads(sheet, case)
    name_nodes(sheet, rank=1)
    name_members(sheet)
    return "Model" if case is None else "Model and loads"


def _draw_statics(sheet: Sheet, kind: str, case: str) -> str:
    if kind == "deflected":
        caption = draw_deflected(sheet, case)
    elif kind == "reactions":
        caption = "Reactions"
        draw_skeleton(sheet, GHOST if sheet.is_dense else MEMBERS)
        draw_reactions(sheet, case)
        if not sheet.is_crowded and not sheet.is_space:
            draw_loads(sheet, case)
        name_nodes(sheet)
        sheet.canvas.notes.append("Green arrows are what the supports exert on the structure.")
    else:
        caption = draw_diagram(sheet, kind, case)
    solved = sheet.subject.result["cases"][case]
    if slack := solved.get("slack", {}).get("members"):
        sheet.canvas.notes.append(f"Slack: {', '.join(slack)}.")
    return caption + ", second order" * ("second_order" in solved)
