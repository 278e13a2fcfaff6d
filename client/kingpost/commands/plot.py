"""Draw a model or its results as SVG."""

import argparse
import sys

from kingpost.files import write_bytes
from kingpost.readable import format_error
from kingpost.readable.text import table
from kingpost.subjects import add_subject, load_subject

_OPTIONS = ("kind", "case", "mode", "line")


def configure(parser: argparse.ArgumentParser) -> None:
    add_subject(parser, ".svg")
    kinds = "model (default), deflected, axial, shear, moment, reactions, buckling, vibration, mechanism and others"
    parser.add_argument("--kind", default="model", help=kinds)
    parser.add_argument("--case", help="a load case or combination (default: the first)")
    parser.add_argument("--mode", type=int, help="of buckling or vibration, from 1")
    parser.add_argument("--line", help="an influence line's name")
    parser.add_argument("--list", action="store_true", help="list the pictures that there are, and draw none")


def run(arguments: argparse.Namespace) -> int:
    from kingpost_engine import drawing

    subject = load_subject(arguments, solved=arguments.list or arguments.kind != "model")
    if arguments.list:
        pictures = drawing.pictures(subject.model, subject.outcome)
        print(table("Pictures", _OPTIONS, [[picture.get(key) for key in _OPTIONS] for picture in pictures], 4))
        return 0
    if subject.error and arguments.kind not in ("model", "mechanism"):
        hint = "\n--kind mechanism draws how it moves." * (subject.error["code"] == "unstable")
        print(format_error(subject.error) + hint, file=sys.stderr)
        return 1
    options = {key: getattr(arguments, key) for key in (*_OPTIONS, "view")}
    write_bytes(arguments.output or "-", drawing.draw(subject.model, subject.outcome, **options).encode())
    return 0
