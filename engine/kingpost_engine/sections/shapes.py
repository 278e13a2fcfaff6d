"""Section properties from a shape's dimensions. Depth is along local y and width along local z."""

from collections.abc import Callable
from math import pi
from typing import NamedTuple

import numpy as np

from kingpost_engine.arrays import Bools, Floats

Properties = dict[str, Floats]

PROPERTIES = ("A", "Asy", "Asz", "J", "Iy", "Iz", "depth", "width", "Sy", "Sz")
"""The first six resist ux, uy, uz, rx, ry and rz."""

_SUM_OF_ODD_INVERSE_FIFTH_POWERS = 1.0045237627951396


class Wall(NamedTuple):
    """A thickness that must leave room: `times` it stays below the dimension `within`."""

    name: str
    times: int
    within: str

    def too_thick(self, dimensions: dict[str, Floats]) -> Bools:
        """Mark (V, sections) where the wall leaves no room, given each dimension as (V, sections)."""
        return self.times * dimensions[self.name] >= dimensions[self.within]


class Shape(NamedTuple):
    """A kind of cross-section: the names of its dimensions, and the function from those to its properties."""

    dimensions: tuple[str, ...]
    properties: Callable[..., Properties]
    walls: tuple[Wall, ...] = ()
    is_round: bool = False


def _with_fibres(depth: Floats, width: Floats, **properties: Floats) -> Properties:
    moduli = {"Sz": 2 * properties["Iz"] / depth, "Sy": 2 * properties["Iy"] / width}
    return {"depth": depth, "width": width} | properties | moduli


def _rectangle(b: Floats, h: Floats) -> Properties:
    long, short = np.maximum(b, h), np.minimum(b, h)
    # Saint-Venant's series, as its limit less the terms where tanh still differs from 1.
    series = _SUM_OF_ODD_INVERSE_FIFTH_POWERS - sum(
        (1 - np.tanh(n * pi / 2 * long / short)) / n**5 for n in (1, 3, 5, 7)
    )
    J = long * short**3 * (1 / 3 - 64 / pi**5 * short / long * series)
    A = b * h
    return _with_fibres(h, b, A=A, Iz=A * h**2 / 12, Iy=A * b**2 / 12, J=J, Asy=A / 1.2, Asz=A / 1.2)


def _circle(d: Floats) -> Properties:
    A, I = pi * d**2 / 4, pi * d**4 / 64
    return _with_fibres(d, d, A=A, Iz=I, Iy=I, J=2 * I, Asy=0.9 * A, Asz=0.9 * A)


def _pipe(d: Floats, t: Floats) -> Properties:
    A = pi * t * (d - t)
    I = A * (d**2 + (d - 2 * t) ** 2) / 16
    return _with_fibres(d, d, A=A, Iz=I, Iy=I, J=2 * I, Asy=A / 2, Asz=A / 2)


def _box(b: Floats, h: Floats, t: Floats) -> Properties:
    inner_b, inner_h = b - 2 * t, h - 2 * t
    Iz = (b * h**3 - inner_b * inner_h**3) / 12
    Iy = (h * b**3 - inner_h * inner_b**3) / 12
    J = 2 * t * (b - t) ** 2 * (h - t) ** 2 / (b + inner_h)
    return _with_fibres(h, b, A=2 * t * (b + inner_h), Iz=Iz, Iy=Iy, J=J, Asy=2 * t * h, Asz=2 * t * b)


def _i(b: Floats, h: Floats, tf: Floats, tw: Floats) -> Properties:
    web = h - 2 * tf
    Iz = (b * h**3 - (b - tw) * web**3) / 12
    Iy = (2 * tf * b**3 + web * tw**3) / 12
    J = (2 * b * tf**3 + web * tw**3) / 3
    return _with_fibres(h, b, A=2 * b * tf + web * tw, Iz=Iz, Iy=Iy, J=J, Asy=h * tw, Asz=2 * b * tf / 1.2)


SHAPES = {
    "rectangle": Shape(("width", "depth"), _rectangle),
    "circle": Shape(("diameter",), _circle, is_round=True),
    "pipe": Shape(("diameter", "thickness"), _pipe, (Wall("thickness", 2, "diameter"),), is_round=True),
    "box": Shape(("width", "depth", "thickness"), _box, (Wall("thickness", 2, "width"), Wall("thickness", 2, "depth"))),
    "i": Shape(
        ("width", "depth", "flange_thickness", "web_thickness"),
        _i,
        (Wall("flange_thickness", 2, "depth"), Wall("web_thickness", 1, "width")),
    ),
}
