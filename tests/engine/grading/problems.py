"""The example problems, and answers to them that are worked by hand, without the engine."""

import json
from pathlib import Path

import numpy as np

from kingpost_engine.grading.variants import Variant
from kingpost_schemas.grading import Problem

SECRET = b"sixteen or more bytes"
EXAMPLES = {
    path.stem: json.loads(path.read_text()) for path in (Path(__file__).parents[3] / "examples/problems").glob("*.json")
}


def problem(name, **changes):
    return Problem.model_validate(EXAMPLES[name] | changes)


def as_written(name, **changes):
    """The variant with the model's own values."""
    return Variant(problem(name, **changes), {}).complete()


def asking(model, *pointers, **options):
    """Questions q0, q1, … on a model."""
    questions = {f"q{i}": {"prompt": "?", "pointer": pointer, **options} for i, pointer in enumerate(pointers)}
    return Variant(Problem(title="t", statement="", model=model, questions=questions), {}).complete()


def values_of(variant):
    return {name: float(text.split()[0]) for name, text in variant.model["parameters"].items()}


def truss(E, A, h, a, c, P, H, dT, gap, fixed_end=1, u=None):
    """In kN and m. `fixed_end` = 0 forgets to add those forces back; `u` is the student's own, in mm."""
    lines = np.array([[a, -h], [0, -h], [-c, -h]])
    L = np.linalg.norm(lines, axis=1)
    n, k, free = lines / L[:, None], E * A / L, np.array([12e-6 * dT * L[0], 0, -gap / 1000])
    K = n.T @ (k[:, None] * n)
    u = np.linalg.solve(K, [H, -P] + n.T @ (k * free)) if u is None else np.array(u) / 1000
    AD, BD, CD = k * (n @ u - fixed_end * free)
    return {"K": K, "u": 1000 * u, "AD": AD, "BD": BD, "CD": CD}


def beam(E, I, L1, L2, w, settles):
    """In kip and ft, from the deflections of a simple span."""
    EI, L = E * I / 144, L1 + L2
    sag, f = w * L1 * (L**3 - 2 * L * L1**2 + L1**3) / (24 * EI), (L1 * L2) ** 2 / (3 * EI * L)
    RB = (sag - settles / 12) / f
    return {"degree": 1, "sag": 12 * sag, "f": 12 * f, "RB": RB, "MB": w * L1 * L2 / 2 - RB * L1 * L2 / L}


def frame(E, I, run, rise, span, H, w, in_loads=1, fixed_end=1, u=None):
    """In kip and in, by slope-deflection, clockwise positive."""
    run, rise, span, w = 12 * run, 12 * rise, 12 * span, w / 12
    ends = np.array([[4, 2], [2, 4]]) * E * I
    chord = run / rise / span
    AB, BC = np.array([[0, 0, -1 / rise], [1, 0, -1 / rise]]), np.array([[1, 0, chord], [0, 1, chord]])
    k_AB, k_BC, M = ends / np.hypot(run, rise), ends / span, w * span**2 / 12
    K = AB.T @ k_AB @ AB + BC.T @ k_BC @ BC
    F = np.array([0, 0, H]) + in_loads * np.array([M, -M, w * span / 2 * run / rise])
    u = np.linalg.solve(K, F) if u is None else np.array(u)
    return {"K": K, "F": F, "u": u, "MA": (k_AB @ AB @ u)[0] / 12, "MB": ((k_BC @ BC @ u)[0] - fixed_end * M) / 12}


BY_HAND = {"truss": truss, "beam": beam, "frame": frame}


def typed(answers, figures=4):
    """As a student would enter them."""
    return {name: np.vectorize(lambda v: f"{v:.{figures}g}")(value).tolist() for name, value in answers.items()}
