"""The options `--json`, `-o` and `--table`, which say whether a result is printed or saved, and in what form."""

import argparse
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import orjson

import kingpost
from kingpost.commands import UsageError, add_json, add_output
from kingpost.files import write_bytes
from kingpost.terminal.messages import warn
from kingpost.terminal.printing import print_answer
from kingpost.terminal.results import result_blocks

JOB_EXTENSIONS = (".json", ".xlsx", ".csv")
_ASKED_FOR_BY = {"diagrams": "output.stations", "extremes": "output.extremes", "envelopes": "output.envelopes"}


def add_result_options(parser: argparse.ArgumentParser, extensions: Iterable[str] = JOB_EXTENSIONS) -> None:
    """Add `--json`, `--table`, and `-o` for a file with one of the extensions."""
    add_json(parser)
    extensions = list(dict.fromkeys(extensions))
    add_output(parser, extensions, f"save the result as {' or '.join(extensions)}, and print only its warnings")
    parser.add_argument("--table", help="one table as CSV, such as reactions, displacements or members")


def check_result_options(arguments: argparse.Namespace) -> None:
    """Raise UsageError for a `--table` that does not exist, or that goes with an output other than CSV."""
    if arguments.table is None:
        return
    from kingpost_engine.formats import RESULT_TABLES

    if arguments.table not in RESULT_TABLES:
        raise UsageError(f"--table should be one of {', '.join(RESULT_TABLES)}")
    gives_csv = arguments.output.lower().endswith(".csv") if arguments.output else not arguments.json
    if not gives_csv:
        raise UsageError("--table gives CSV, so it goes with -o FILE.csv or alone")


def emit_result(result: Mapping[str, Any], title: str | None, arguments: argparse.Namespace) -> None:
    """Print or save a result, as the options say."""
    is_file = arguments.output or arguments.table
    if is_file:
        data = _as_file(result, arguments.output or "-.csv", arguments.table)
        write_bytes(arguments.output or "-", data)
        if arguments.table in _ASKED_FOR_BY and data.count(b"\n") == 1:
            print(f"The table is empty: it needs {_ASKED_FOR_BY[arguments.table]} in the model.", file=sys.stderr)
        warn(result["warnings"])
    if arguments.json or not is_file:
        print_answer(result, result_blocks(result, title), arguments.json)


def _as_file(result: Mapping[str, Any], name: str, table: str | None) -> bytes:
    if name.lower().endswith(".json"):
        return orjson.dumps(result, option=orjson.OPT_APPEND_NEWLINE)
    is_workbook = name.lower().endswith(".xlsx")
    return kingpost.write_results_xlsx(result) if is_workbook else kingpost.write_results_csv(result, table)
