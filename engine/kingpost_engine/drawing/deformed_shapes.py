"""Drawing of a displaced structure: deflected shapes, buckling and vibration modes, and mechanisms."""

import numpy as np

from kingpost_engine.drawing.canvas import BLUE, RED, Pen
from kingpost_engine.drawing.member_curves import Shape, along_members, mode_shape, points_on_each
from kingpost_engine.drawing.members import FAINT, MEMBERS, draw_moved_links, draw_structure, label_member, name_nodes
from kingpost_engine.drawing.scene import Scene
from kingpost_engine.drawing.supports import draw_supports
from kingpost_engine.drawing.symbols import draw_arrows, draw_moment
from kingpost_engine.drawing.text import rounded
from kingpost_engine.elements.frame.pieces import CURVED_POINTS
from kingpost_engine.linalg import polynomials
from kingpost_schemas.errors import keys_of

_MOST_PIXELS = 48.0
"""The most pixels that the largest displacement is drawn as."""
_MOST_MARKED = 12


def draw_deflected(scene: Scene, case: str) -> str:
    """Draw one case's deflected shape with its largest displacement labelled, and return the caption."""
    subject, n = scene.subject, scene.structure.freedoms.dimension
    u = subject.by_node(subject.result["cases"][case]["displacements"])
    shape = Shape(u, np.zeros(0, dtype=int), np.zeros((0, 2)), np.zeros((0, n, 2)))
    if (along := along_members(subject, case)) is not None:
        pieces, deflections = along.pieces, along.displacements[0, :, :n]
        t = np.tile(np.linspace(0, 1, points_on_each(len(deflections), most=25)), (len(deflections), 1))
        # Move the sample nearest to each high peak onto the peak, so that the labelled maximum is exact.
        squares = (polynomials.resampled(deflections, CURVED_POINTS) ** 2).sum(axis=1)
        top = np.flatnonzero(squares.max(axis=1) >= 0.9 * squares.max())
        turns = polynomials.turning_points(squares[top])
        peak = turns[np.arange(len(top)), polynomials.evaluate(squares[top], turns).argmax(axis=1)]
        t[top, np.clip(np.round(peak * (t.shape[1] - 1)).astype(int), 1, t.shape[1] - 2)] = peak
        t.sort()
        x = pieces.start[0, :, None] + pieces.length[0, :, None] * t
        shape = Shape(u, pieces.member, x, polynomials.evaluate(deflections, t[:, None]))
    if factor := _draw_shape(scene, shape, BLUE, label_peak=True):
        scene.canvas.notes.append(f"Displacements are drawn {rounded(factor)} times their size.")
    else:
        scene.canvas.notes.append("No point moves.")
    name_nodes(scene)
    return "Deflected shape"


def draw_mode(scene: Scene, case: str | None, mode: int) -> str:
    """Draw a buckling mode of a case, or a vibration mode if `case` is None, and return the caption.

    Modes count from 1.
    """
    shape, result = mode_shape(scene.subject, case, mode), scene.subject.result
    # Translations are scaled to 1 unless the mode is a pure twist.
    if not _draw_shape(scene, shape, BLUE, round_off=1e-4 * min(scene.subject.length, 1)):
        _draw_rotations(scene, shape, BLUE)
        scene.canvas.notes.append("The members twist, and stay where they are.")
    name_nodes(scene)
    if case is not None:
        return f"Buckling mode {mode}, load factor {rounded(result['cases'][case]['buckling']['factors'][mode - 1])}"
    frequency, period = (rounded(result["modal"][key][mode - 1]) for key in ("frequencies", "periods"))
    return f"Vibration mode {mode}, {frequency} Hz, period {period} s"


def draw_mechanism(scene: Scene) -> str:
    """Draw how an unstable structure moves, from the motion in its error, and return the caption."""
    subject, members, freedoms = scene.subject, scene.structure.members, scene.structure.freedoms
    u, n = subject.by_node(subject.error.get("motion") or {}), freedoms.dimension
    tips, released = subject.at_member_ends(u), members.released.reshape(-1, 2, freedoms.count)
    # Nothing strains, so an end that slides follows the other end and the member's turn.
    rise = np.zeros((len(tips), n))
    for deflection, turn, sign in freedoms.bending:
        rise[:, deflection] = sign * members.L[0] * np.where(released[:, 0, turn], tips[:, 1, turn], tips[:, 0, turn])
    ends = np.where(released[..., :n], tips[:, ::-1, :n] + rise[:, None] * [[-1], [1]], tips[..., :n])
    drawn = np.flatnonzero(~members.is_spring)
    shape = Shape(u, drawn, members.L[0, drawn, None] * (0, 1), ends[drawn].swapaxes(1, 2))
    round_off = 1e-7 * subject.length * np.abs(u[:, n:]).max(initial=0)
    if _draw_shape(scene, shape, RED, round_off, with_arrows=True):
        scene.canvas.notes.append("One way in which the structure moves without straining any member.")
    elif u.any():
        _draw_rotations(scene, shape, RED)
        scene.canvas.notes.append("The marked nodes turn without straining any member.")
    else:
        places = [keys_of(fault["pointer"]) for fault in subject.error["errors"]]
        named = {keys[-2] for keys in places if keys[-1:] == ["releases"]}
        loose = [i for i, name in enumerate(members.ids) if name in named]
        scene.canvas.draw(Pen("loose", 5, RED, 3), scene.tips[loose])
        for i in loose[:_MOST_MARKED]:
            label_member(scene, i, f"{members.ids[i]} is loose", RED, 0)
        scene.canvas.notes.append(subject.error["detail"])
    name_nodes(scene)
    return "Mechanism"


def _draw_shape(
    scene: Scene, shape: Shape, colour: str, round_off: float = 0, label_peak: bool = False, with_arrows: bool = False
) -> float:
    """Draw the magnified shape over the undeformed structure, and return the magnification.

    Return 0, having drawn only the structure, if nothing moves by more than `round_off`, in the model's units.
    """
    members, canvas, n = scene.structure.members, scene.canvas, scene.structure.freedoms.dimension
    sizes = np.concatenate([np.linalg.norm(shape.u[:, :n], axis=1), np.linalg.norm(shape.deflections, axis=1).ravel()])
    is_still = sizes.max() <= round_off
    draw_structure(scene, MEMBERS if is_still else FAINT)
    draw_supports(scene)
    if is_still:
        return 0.0
    factor = _round_down(min(_MOST_PIXELS, max(0.45 * scene.spacing, 20)) / scene.scale / sizes.max())
    shifts = np.einsum("pjk,pj->pk", shape.deflections, scene.member_axes[shape.member, :n]) * factor * scene.scale
    curves = scene.along(shape.member[:, None], shape.x) + shifts
    nodes = scene.nodes + shape.u[:, :n] @ scene.axes[:n] * factor * scene.scale
    if n == 1:
        # On a line the moved structure would hide the one at rest, so it is drawn beneath.
        drop = scene.lanes.imag.max(initial=0) * 1j + 60j
        nodes, curves = nodes - drop, curves - drop
        canvas.draw(Pen("guides", 0, FAINT.stroke, 0.7), scene.nodes[:, None] - np.array([0, drop + 12j]))
    pen, tips = Pen("moved", 5, colour, 2.2), nodes[members.nodes] + scene.lanes[:, None]
    scene.draw_members(pen, shape.member, curves)
    drawn, first, counts = np.unique(shape.member, return_index=True, return_counts=True)
    tips[drawn] = np.stack([curves[first, 0], curves[first + counts - 1, -1]], axis=1)
    draw_moved_links(scene, pen, nodes, tips)
    if label_peak:
        moved, best = np.concatenate([nodes, curves.ravel()]), sizes.argmax()
        direction = np.concatenate([nodes - scene.nodes, shifts.ravel()])[best]
        canvas.draw(Pen("peak", 7, colour, 6), moved[best] + np.array([0, 0.1]))
        canvas.label(scene.format(sizes[best], "length"), moved[best], direction, colour, 0)
    if with_arrows:
        for node in np.argsort(-sizes[: len(nodes)], kind="stable")[:_MOST_MARKED]:
            draw_arrows(canvas, Pen("motion", 4, colour), scene.nodes[node], nodes[node], 9 * scene.size)
            if scene.is_crowded and sizes[node] > round_off:
                canvas.label(scene.structure.nodes.ids[node], nodes[node], 1j, colour, 0)
    return factor


def _round_down(factor: float) -> float:
    """Round a magnification down to a convenient number, such as 150 or 2,500."""
    power = 10.0 ** np.floor(np.log10(factor))
    return float(power * max(step for step in (0.8, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8) if step * power <= factor))


def _draw_rotations(scene: Scene, shape: Shape, colour: str) -> None:
    """Draw a moment arrow at each of the nodes that rotate most."""
    n = scene.structure.freedoms.dimension
    turns = np.pad(shape.u[:, n:], [(0, 0), (3 - shape.u[:, n:].shape[1], 0)])
    sizes = np.linalg.norm(turns, axis=1)
    for node in np.argsort(-sizes, kind="stable")[:_MOST_MARKED]:
        if sizes[node] > 1e-6 * sizes.max():
            draw_moment(scene, Pen("turning", 7, colour, 1.7), scene.spot(node), turns[node] / sizes[node])
