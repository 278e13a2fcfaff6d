"""Solve a model file in this process."""

import argparse
import gc
import sys

import orjson

from kingpost.files import read_bytes
from kingpost.readable import format_result
from kingpost_schemas.errors import KingpostError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a JSON model, or - for standard input")
    parser.add_argument("--json", action="store_true", help="print the result, or the error, as JSON")


def run(arguments: argparse.Namespace) -> int:
    gc.disable()  # a large model is millions of objects with no cycles, and this process is about to end
    import kingpost_engine
    from kingpost_engine.formats.json_text import read_json

    try:
        model, faults = read_json(read_bytes(arguments.file))
        result = kingpost_engine.solve(model, faults)
    except KingpostError as error:
        if not arguments.json:
            raise
        _print_json(error.to_dict())
        return 1
    if arguments.json:
        _print_json(result)
    else:
        print(format_result(result, model.get("title")))
    return 0


def _print_json(document: object) -> None:
    sys.stdout.buffer.write(orjson.dumps(document, option=orjson.OPT_APPEND_NEWLINE))
