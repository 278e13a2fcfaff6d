"""Draw a model or its results as SVG."""

import argparse
import sys

from kingpost.files import write_bytes
from kingpost.model_or_job import add_source, load_source
from kingpost.terminal.messages import format_error
from kingpost.terminal.printing import print_blocks
from kingpost_schemas.result_tables import simple_table

_OPTIONS = ("kind", "case", "mode", "line")


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the options of `kingpost plot`."""
    add_source(parser, ".svg")
    kinds = "model (default), deflected, axial, shear, moment, reactions, buckling, vibration, mechanism and others"
    parser.add_argument("--kind", default="model", help=kinds)
    parser.add_argument("--case", help="a load case or combination (default: the first)")
    parser.add_argument("--mode", type=int, help="of buckling or vibration, from 1")
    parser.add_argument("--line", help="an influence line's name")
    parser.add_argument("--list", action="store_true", help="list the pictures that there are, and draw none")


def run(arguments: argparse.Namespace) -> int:
    """Write the chosen picture, or list the pictures."""
    from kingpost_engine import drawing

    source = load_source(arguments, solved=arguments.list or arguments.kind != "model")
    if arguments.list:
        pictures = drawing.pictures(source.model, source.outcome)
        print_blocks([simple_table("Pictures", _OPTIONS, [list(map(picture.get, _OPTIONS)) for picture in pictures])])
        return 0
    if source.error and arguments.kind not in ("model", "mechanism"):
        print(format_error(source.error), file=sys.stderr)
        if source.error["code"] == "unstable":
            print("--kind mechanism draws how it moves.", file=sys.stderr)
        return 1
    options = {key: getattr(arguments, key) for key in (*_OPTIONS, "view")}
    write_bytes(arguments.output or "-", drawing.draw(source.model, source.outcome, **options).encode())
    return 0
