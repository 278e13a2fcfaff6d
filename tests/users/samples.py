"""Models, files, a study and a problem whose answers are known in closed form."""

import io

import openpyxl

from kingpost_engine import formats
from tests.harness.models import cantilever

FORMATS = {"json": "m.json", "yaml": "m.yaml", "workbook": "m.xlsx", "saf": "m.saf.xlsx"}
MARKUP = "<img src=x onerror=alert(1)>&amp;"
LEFT_OUT = "Meeting notes"


def beam():
    """The cantilever, with its span as a parameter."""
    nodes = {"A": [0, 0], "B": ["=L", 0]}
    return cantilever() | {"units": {"force": "kN", "length": "m"}, "parameters": {"L": 3}, "nodes": nodes}


def tip(span):
    """PL³/3EI."""
    return -10 * span**3 / (3 * 2e4)


def file_of(format, model=None):
    return formats.write_model(model or beam(), format).data


def edited(data, edit):
    book, saved = openpyxl.load_workbook(io.BytesIO(data)), io.BytesIO()
    edit(book)
    book.save(saved)
    return saved.getvalue()


def file_with_a_warning():
    return edited(file_of("saf"), lambda book: book.create_sheet(LEFT_OUT).append(["Ask about the canopy"]))


def study(**changes):
    outputs = {"tip": "/cases/tip/displacements/B/uy"}
    return {"model": beam(), "vary": {"grid": {"L": [2, 3, 4]}}, "outputs": outputs} | changes


def problem(**changes):
    """Whatever the span, the support carries 10 kN; its moment is 10 kN times the span."""
    return {
        "title": "Cantilever",
        "statement": "A cantilever {L} long carries 10 kN.",
        "model": beam(),
        "vary": {"L": {"from": 2, "to": 4, "step": 0.01}},
        "questions": {
            "R": {"prompt": "The reaction.", "pointer": "/cases/tip/reactions/A/fy"},
            "M": {"prompt": "The moment.", "pointer": "/cases/tip/reactions/A/mz"},
        },
        "settings": {"attempts": 2},
    } | changes
