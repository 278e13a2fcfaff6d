"""How finely to cut members for their polynomial shapes to hold a wave to about a millionth."""

import numpy as np

from kingpost_engine.arrays import Floats, Ints, indices, runs
from kingpost_engine.elements.frame.pieces import Cuts, Pieces

NO_CUTS: Cuts = (indices([]), np.zeros((1, 0)))

RADIANS_A_PIECE = 2.0
_MOST_PARTS = 200
_GROWTH = 1.5


def parts_for(pieces: Pieces, wavenumber: Floats) -> Ints:
    """Count the equal parts (P,) that each piece needs for a wave of this wavenumber (P,)."""
    parts: Ints = np.ceil(np.clip(wavenumber * pieces.length[0] / RADIANS_A_PIECE, 1, _MOST_PARTS)).astype(int)
    return parts


def mesh(pieces: Pieces, parts: Ints, decay: Floats | None = None) -> Cuts:
    """Cut each piece into equal `parts` (P,), and closer near its ends where tension makes bending `decay` (P,)."""
    start, length = pieces.start[0], pieces.length[0]
    piece, step = runs(np.ones_like(parts), parts - 1)
    x = start[piece] + length[piece] * step / parts[piece]
    if decay is not None:
        steps = np.log(np.clip(decay * length / RADIANS_A_PIECE, 1, 1e8)) / np.log(_GROWTH)
        taut, step = runs(np.zeros_like(parts), np.ceil(steps).astype(int))
        inward = length[taut] / 2 / _GROWTH**step
        piece = np.concatenate([piece, taut, taut[step > 0]])
        x = np.concatenate([x, start[taut] + inward, (start[taut] + length[taut] - inward)[step > 0]])
    return pieces.span[piece], x[None]
