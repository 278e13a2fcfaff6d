"""Sections by shape, tapers, and the stress in them."""

from math import hypot, log, pi

import pytest

from tests.engine.small_models import E, G, L, cantilever, nodal, solved

# Each with A, Iz, Iy and J, worked out from its dimensions; the rectangle's J has the tabulated 0.2287 for 2 to 1.
SHAPES = [
    ({"shape": "rectangle", "width": 0.2, "depth": 0.4}, (0.08, 1.06667e-3, 2.66667e-4, 0.2287 * 0.4 * 0.2**3)),
    ({"shape": "circle", "diameter": 0.2}, (0.01 * pi, 2.5e-5 * pi, 2.5e-5 * pi, 5e-5 * pi)),
    ({"shape": "pipe", "diameter": 0.2, "thickness": 0.05}, (7.5e-3 * pi, 7.36311e-5, 7.36311e-5, 1.472622e-4)),
    ({"shape": "box", "width": 0.2, "depth": 0.4, "thickness": 0.01}, (0.0116, 2.435867e-4, 8.19867e-5, 1.893383e-4)),
    (
        {"shape": "i", "width": 0.2, "depth": 0.4, "flange_thickness": 0.02, "web_thickness": 0.01},
        (0.0116, 3.279467e-4, 2.669667e-5, 1.186667e-6),
    ),
]
BY_SHAPE = pytest.mark.parametrize(("section", "properties"), SHAPES, ids=[section["shape"] for section, _ in SHAPES])


@BY_SHAPE
def test_stiffness(section, properties):
    tip = solved(cantilever(nodal(fx=1, mx=1, my=1, mz=1), dimension=3, sections={"beam": section}))["displacements"][
        "b"
    ]
    found = [L / (modulus * tip[dof]) for modulus, dof in ((E, "ux"), (E, "rz"), (E, "ry"), (G, "rx"))]
    assert found == pytest.approx(properties, rel=1e-4)


@BY_SHAPE
def test_stress_in_biaxial_bending(section, properties):
    model = cantilever(nodal(fx=-50, fy=4, fz=-3), dimension=3, sections={"beam": section}, output={"extremes": True})
    extremes, (A, Iz, Iy, _) = solved(model)["members"]["ab"]["extremes"], properties
    about_z, about_y = 4 * L * section.get("depth", 0.2) / 2 / Iz, 3 * L * 0.1 / Iy
    bending = hypot(about_z, about_y) if "diameter" in section else about_z + about_y
    assert extremes["stress_max"]["max"] == pytest.approx({"value": bending - 50 / A, "x": 0}, rel=1e-5)
    assert extremes["stress_min"]["min"] == pytest.approx({"value": -bending - 50 / A, "x": 0}, rel=1e-5)


@pytest.mark.parametrize(("index", "share"), [(0, 1 / 1.2), (1, 0.9), (2, 0.5)])
def test_shear_areas(index, share):
    section, (A, *_) = SHAPES[index]
    without, sheared = (
        solved(cantilever(nodal(fy=1), sections={"beam": section | {"shear": shear}}))["displacements"]["b"]["uy"]
        for shear in (False, True)
    )
    assert sheared - without == pytest.approx(L / (G * share * A), rel=1e-7, abs=0)


def tapered(root, tip, *loads):
    sections = {name: {"shape": "rectangle", "width": 0.2, "depth": h} for name, h in (("beam", root), ("tip", tip))}
    return solved(cantilever(*loads, member={"section_end": "tip"}, sections=sections, output={"extremes": True}))


@pytest.mark.parametrize(("root", "tip"), [(0.6, 0.2), (0.2, 0.6), (1, 0.01), (0.01, 1), (1, 1e-4)])
def test_a_taper_is_exact_however_steep(root, tip):
    moves = tapered(root, tip, nodal(fx=1, mz=1))["displacements"]["b"]
    assert moves["ux"] == pytest.approx(L * log(root / tip) / (E * 0.2 * (root - tip)), rel=1e-9, abs=0)
    assert moves["rz"] == pytest.approx(6 * L * (root + tip) / (E * 0.2 * root**2 * tip**2), rel=1e-9, abs=0)


def test_a_taper_is_most_stressed_where_it_is_twice_as_deep_as_its_tip():
    extremes = tapered(0.6, 0.2, nodal(fy=-10))["members"]["ab"]["extremes"]
    assert extremes["stress_max"]["max"] == pytest.approx({"value": 6 * 10 * 3 / (0.2 * 0.4**2), "x": 3})
