"""Where a command's result goes: tables or JSON on standard output, or a file."""

import argparse
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import orjson

from kingpost.commands import UsageError, add_json
from kingpost.files import write_bytes
from kingpost.readable import format_result, format_warnings

JOB_FILES = (".json", ".xlsx", ".csv")
STUDY_FILES = (".csv", ".jsonl", ".parquet")
_ASKED_FOR_BY = {"diagrams": "output.stations", "extremes": "output.extremes", "envelopes": "output.envelopes"}


def ending_in(*extensions: str) -> Callable[[str], str]:
    """An argument's type, so that a wrong name is refused before the work rather than after it."""

    def check(name: str) -> str:
        if Path(name).suffix.lower() not in extensions:
            raise argparse.ArgumentTypeError(f"the name should end in {' or '.join(extensions)}")
        if not Path(name).parent.is_dir():
            raise argparse.ArgumentTypeError(f"there is no folder {Path(name).parent}")
        return name

    return check


def add_result_options(parser: argparse.ArgumentParser, extensions: Iterable[str] = JOB_FILES) -> None:
    add_json(parser)
    extensions = list(dict.fromkeys(extensions))
    explanation = f"save the result as {' or '.join(extensions)}, and print only its warnings"
    parser.add_argument("-o", "--output", type=ending_in(*extensions), metavar="FILE", help=explanation)
    parser.add_argument("--table", help="one table as CSV, such as reactions, displacements or members")


def check_result_options(arguments: argparse.Namespace) -> None:
    if arguments.table is None:
        return
    from kingpost_engine.formats import RESULT_TABLES

    if arguments.table not in RESULT_TABLES:
        raise UsageError(f"--table should be one of {', '.join(RESULT_TABLES)}")
    if not arguments.output.lower().endswith(".csv") if arguments.output else arguments.json:
        raise UsageError("--table gives CSV, so it goes with -o FILE.csv or alone")


def emit_result(result: Mapping[str, Any], title: str | None, arguments: argparse.Namespace) -> None:
    if arguments.output or arguments.table:
        data = _as_file(result, arguments.output or "-.csv", arguments.table)
        write_bytes(arguments.output or "-", data)
        if arguments.table in _ASKED_FOR_BY and data.count(b"\n") == 1:
            print(f"The table is empty: it needs {_ASKED_FOR_BY[arguments.table]} in the model.", file=sys.stderr)
        warn(result["warnings"])
    if arguments.json:
        print_json(result)
    elif not (arguments.output or arguments.table):
        print(format_result(result, title))


def print_json(document: object) -> None:
    write_bytes("-", orjson.dumps(document, option=orjson.OPT_APPEND_NEWLINE))


def warn(warnings: Iterable[Mapping[str, Any]]) -> None:
    for line in format_warnings(warnings):
        print(line, file=sys.stderr)


def _as_file(result: Mapping[str, Any], name: str, table: str | None) -> bytes:
    if name.lower().endswith(".json"):
        return orjson.dumps(result, option=orjson.OPT_APPEND_NEWLINE)
    from kingpost_engine import formats

    is_workbook = name.lower().endswith(".xlsx")
    return formats.write_results_xlsx(result) if is_workbook else formats.write_results_csv(result, table)
