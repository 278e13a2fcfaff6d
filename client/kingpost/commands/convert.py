"""Write a model as JSON, YAML, an Excel workbook or SAF, or write the workbook template."""

import argparse

from kingpost.commands import MODEL_FILE, UsageError
from kingpost.files import read_model, write_bytes
from kingpost.terminal.messages import warn
from kingpost.terminal.progress import Progress


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the options of `kingpost convert`."""
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("file", nargs="?", metavar="FILE", help=MODEL_FILE)
    source.add_argument("--template", action="store_true", help="write a workbook to start from")
    parser.add_argument("-o", "--output", default="-", metavar="FILE", help="default: JSON on standard output")
    explanation = "such as json, yaml, workbook or saf (default: by the output's name, such as m.xlsx or m.saf.xlsx)"
    parser.add_argument("--to", metavar="FORMAT", help=explanation)


def run(arguments: argparse.Namespace) -> None:
    """Write the model, or the template, in the chosen format."""
    from kingpost_engine.formats import registry

    to = arguments.to or ("json" if arguments.output == "-" else registry.format_of_file_name(arguments.output))
    if arguments.template:
        if to != "workbook":
            raise UsageError("the template is a workbook; name it with -o FILE.xlsx")
        write_bytes(arguments.output, registry.workbook_template())
        return
    if to is None:
        raise UsageError(f"the name {arguments.output} does not tell the format; give --to")
    if to not in registry.writable_formats():
        raise UsageError(f"cannot write {to!r}; --to should be one of {', '.join(registry.writable_formats())}")
    with Progress("Converting"):
        written = registry.convert(read_model(arguments.file), to)
    write_bytes(arguments.output, written.data)
    warn(written.warnings)
