"""Write a model as JSON, YAML, an Excel workbook or SAF, or write the workbook template."""

import argparse
from typing import Any

from kingpost.commands import MODEL_FILE, UsageError
from kingpost.files import read_model, write_bytes
from kingpost.output import warn
from kingpost.progress import Progress

_BY_ENDING = {".saf.xlsx": "saf", ".xlsx": "workbook", ".json": "json", ".yaml": "yaml", ".yml": "yaml"}


def configure(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("file", nargs="?", metavar="FILE", help=MODEL_FILE)
    source.add_argument("--template", action="store_true", help="write a workbook to start from")
    parser.add_argument("-o", "--output", default="-", metavar="FILE", help="default: JSON on standard output")
    explanation = f"default: by the output's name, which ends in {', '.join(_BY_ENDING)}"
    parser.add_argument("--to", choices=["json", "yaml", "workbook", "saf"], help=explanation)


def run(arguments: argparse.Namespace) -> int:
    from kingpost_engine import formats

    named = [form for ending, form in _BY_ENDING.items() if arguments.output.lower().endswith(ending)]
    to: Any = arguments.to or ("json" if arguments.output == "-" else named[0] if named else None)
    if arguments.template:
        if to != "workbook":
            raise UsageError("the template is a workbook; name it with -o FILE.xlsx")
        write_bytes(arguments.output, formats.workbook_template())
        return 0
    if to is None:
        raise UsageError(f"the name {arguments.output} does not tell the format; give --to")
    with Progress("Converting"):
        file = read_model(arguments.file)
        if file.faults:  # the written file would no longer show them
            file.check()
        with file.locating():
            written = formats.write_model(file.document, to)
    write_bytes(arguments.output, written.data)
    warn([*file.warnings, *written.warnings])
    return 0
