"""Write a printable HTML report with the input, pictures, tables and shown work."""

import argparse
import sys

from kingpost.files import write_bytes
from kingpost.model_or_job import add_source, load_source
from kingpost.terminal.messages import format_error
from kingpost.terminal.progress import Progress


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the options of `kingpost report`."""
    add_source(parser, ".html", ".htm")


def run(arguments: argparse.Namespace) -> int:
    """Write the report. Exit 1 if the model has no result."""
    from kingpost_engine.reports import report

    source = load_source(arguments)
    with Progress("Drawing"):
        page = report(source.model, source.outcome, view=arguments.view, metadata=source.metadata)
    write_bytes(arguments.output or "-", page.encode())
    if source.error:  # the report says why, and shows a mechanism
        print(format_error(source.error), file=sys.stderr)
    return 1 if source.error else 0
