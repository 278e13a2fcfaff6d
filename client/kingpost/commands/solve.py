"""Solve a model file in this process."""

import argparse
import gc

from kingpost.commands import MODEL_FILE
from kingpost.files import read_model
from kingpost.result_options import add_result_options, check_result_options, emit_result
from kingpost.terminal.messages import warn
from kingpost.terminal.progress import Progress
from kingpost_schemas.errors import KingpostError


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the options of `kingpost solve`."""
    parser.add_argument("file", metavar="FILE", help=MODEL_FILE)
    add_result_options(parser)


def run(arguments: argparse.Namespace) -> None:
    """Solve the model, and print or save its result."""
    check_result_options(arguments)
    gc.disable()  # a large model is millions of objects with no cycles, and this process is about to end
    with Progress("Reading", hidden=arguments.json):
        file = read_model(arguments.file)
    try:
        with Progress("Solving", hidden=arguments.json):
            result = file.solve()
    except KingpostError:
        warn(file.warnings)  # what the file left out may be why
        raise
    emit_result(result, file.document.get("title"), arguments)
