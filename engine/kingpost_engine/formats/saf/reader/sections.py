"""Reads SAF's materials and cross-sections."""

import math
from typing import Any, NamedTuple

import numpy as np

from kingpost_engine.findings import join_names
from kingpost_engine.formats.saf import specification as saf
from kingpost_engine.formats.saf.reader.rows import Row, RowError, fold
from kingpost_engine.sections.shapes import SHAPES

_SAF_SHAPES = {fold(name): shape for name, shape in saf.SHAPES.items()}
_WITH_SKEW_AXES = {"angle", "lsection", "lsectionopposite", "zsection", "zzee", "coldformedzee"}
_SKEW_FORM_CODES = {"4", "10", "11", "12", "16", "17"}
_MOST_UNLIKE = 0.2


class Section(NamedTuple):
    """A cross-section as the model will state it, with the name of its material."""

    document: dict[str, Any]
    material: str
    properties: dict[str, float]
    """Those that are known, depth and width among them, whether the document states them or has a shape."""


def read_material(row: Row) -> dict[str, float]:
    """Translate a row of materials."""
    columns: dict[str, tuple[str, saf.Measure | None]] = {**saf.MATERIAL_COLUMNS, "nu": (saf.POISSON, None)}
    material = {key: row.number(column, measure) for key, (column, measure) in columns.items() if column in row.cells}
    # Timber's G does not follow from its Poisson's ratio, so a stated G stands alone.
    material.pop("nu" if material.get("G") else "G", None)
    return material


def read_section(row: Row, stands_along_z: bool, bends: bool) -> Section:
    """Translate a row of cross-sections. One that no member `bends` needs only its area."""
    strong, weak = ("Iy", "Iz") if stands_along_z else ("Iz", "Iy")
    columns = {"A": "A", "Iz": strong, "Iy": weak, "J": "It"}
    given = {key: row.number(column, saf.AREA if key == "A" else saf.INERTIA, 0) for key, column in columns.items()}
    stated = {key: value for key, value in given.items() if value}  # programs write 0 for what they have not worked out
    shape, derived = _from_parameters(row)
    properties = derived | stated
    if missing := [column for key, column in columns.items() if key not in properties and (bends or key == "A")]:
        named = row.text("Profile", "") or row.text("Shape", "")
        raise RowError(
            f"{f'({named}) ' if named else ''}has no {join_names(missing, conjunction='or')}, and Kingpost cannot work "
            "out or look up this section; export it with its properties, or fill them in"
        )
    if bends and (fold(row.text("Shape", "")) in _WITH_SKEW_AXES or row.text("Form code", "") in _SKEW_FORM_CODES):
        detail = "is an angle or a Z, whose principal axes are skew; it bends as if Iy and Iz were principal"
        row.warn("assumed", detail, "sections", row.name)
    elif bends and fold(row.text("Cross-section type", "")) == "general" and "compositeshapedef" in row.source.sheets:
        detail = "has an outline that is not read; it bends as if Iy and Iz were principal"
        row.warn("assumed", detail, "sections", row.name)
    compared = [key for key in ("A", "Iz", "Iy") if key in stated and key in derived]
    if unlike := [columns[key] for key in compared if abs(stated[key] / derived[key] - 1) > _MOST_UNLIKE]:
        detail = f"states {join_names(unlike)} far from what its Parameters give; the stated values are used"
        row.warn("assumed", detail, "sections", row.name)
    is_its_shape = shape and all(math.isclose(stated[key], derived[key], rel_tol=1e-9) for key in stated)
    return Section(shape if is_its_shape else properties, row.text("Material"), properties)


def _from_parameters(row: Row) -> tuple[dict[str, Any], dict[str, float]]:
    """Return the section as one of Kingpost's shapes if it is one, and its properties if it is doubly symmetric."""
    name = fold(row.text("Shape", ""))
    if name not in _SAF_SHAPES or fold(row.text("Cross-section type", "Parametric")) != "parametric":
        return {}, {}
    kind, keys = _SAF_SHAPES[name]
    values = row.numbers("Parameters", saf.SMALL_LENGTH)
    if len(values) != len(keys):
        raise RowError(f"has {len(values)} Parameters, where {row.text('Shape')} takes {len(keys)}")
    given = dict(zip(keys, values, strict=True))
    if [given[key] for key in keys] != values:  # an I whose flanges differ
        return {}, {}
    shape = SHAPES[kind]
    dimensions = {key: given[key] for key in shape.dimensions}
    arrays = {key: np.array(value) for key, value in dimensions.items()}
    radii = [value for key, value in given.items() if key.endswith("radius")]
    radii_fit = all(0 <= 2 * radius <= min(values[:2]) for radius in radii)
    if min(dimensions.values()) <= 0 or any(wall.too_thick(arrays) for wall in shape.walls) or not radii_fit:
        raise RowError(f"has Parameters that make no {row.text('Shape')}")
    sharp = shape.properties(*arrays.values())
    properties = {key: float(sharp[key]) for key in ("A", "Iz", "Iy", "J", "depth", "width")}
    if not any(radii):
        return {"shape": kind, **dimensions}, properties
    add_radii = _round_tube if name == "tube" else _add_fillets
    add_radii(properties, *values)
    return {}, properties


def _add_fillets(properties: dict[str, float], h: float, b: float, tf: float, tw: float, r: float) -> None:
    area, reach, own = _four_corners(r)
    properties["A"] += area
    properties["Iz"] += own + area * (h / 2 - tf - reach) ** 2
    properties["Iy"] += own + area * (tw / 2 + reach) ** 2
    # El Darwish and Johnston's formula, which the steel tables use. D is the circle that fits in a junction.
    D = ((tf + r) ** 2 + tw * (r + tw / 4)) / (2 * r + tf)
    alpha = -0.042 + (0.2204 * tw + 0.1355 * r) / tf - (0.0865 * r * tw + 0.0725 * tw**2) / tf**2
    properties["J"] += 2 * alpha * D**4 - 0.42 * tf**4


def _round_tube(properties: dict[str, float], h: float, b: float, t: float, outer: float, inner: float) -> None:
    for sign, radius, inset in ((-1, outer, 0.0), (1, inner, t)):
        area, reach, own = _four_corners(radius)
        properties["A"] += sign * area
        properties["Iz"] += sign * (own + area * (h / 2 - inset - reach) ** 2)
        properties["Iy"] += sign * (own + area * (b / 2 - inset - reach) ** 2)
    mean = (outer + inner) / 2
    enclosed = (b - t) * (h - t) - (4 - math.pi) * mean**2
    perimeter = 2 * (b + h - 2 * t) - 2 * (4 - math.pi) * mean
    properties["J"] = 4 * enclosed**2 * t / perimeter + perimeter * t**3 / 3


def _four_corners(r: float) -> tuple[float, float, float]:
    """Return the area between four square corners and their arcs, each centroid's distance from a side, and own I."""
    area, reach = (4 - math.pi) * r**2, (10 - 3 * math.pi) / (12 - 3 * math.pi) * r
    return area, reach, (4 - 5 * math.pi / 4) * r**4 - area * reach**2
