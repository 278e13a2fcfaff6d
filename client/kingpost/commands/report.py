"""Write a printable HTML report with the input, pictures, tables and shown work."""

import argparse
import sys

from kingpost.files import write_bytes
from kingpost.progress import Progress
from kingpost.readable import format_error
from kingpost.subjects import add_subject, load_subject


def configure(parser: argparse.ArgumentParser) -> None:
    add_subject(parser, ".html", ".htm")


def run(arguments: argparse.Namespace) -> int:
    from kingpost_engine import drawing

    subject = load_subject(arguments)
    with Progress("Drawing"):
        page = drawing.report(subject.model, subject.outcome, view=arguments.view, metadata=subject.metadata)
    write_bytes(arguments.output or "-", page.encode())
    if subject.error:  # the report says why, and shows a mechanism
        print(format_error(subject.error), file=sys.stderr)
    return 1 if subject.error else 0
