"""Print or save the result of a job, or save the rows of a study."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from kingpost.commands import UsageError, add_service, connect, is_id
from kingpost.files import writing
from kingpost.output import JOB_FILES, STUDY_FILES, add_result_options, check_result_options, emit_result, print_json
from kingpost.progress import Progress

if TYPE_CHECKING:
    from kingpost import Client


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", metavar="ID", help="a job or a study")
    add_result_options(parser, (*JOB_FILES, *STUDY_FILES))
    parser.add_argument("--pointer", help="print one part of a job's result, such as /cases/wind/reactions")
    parser.add_argument("--partial", action="store_true", help="take the rows that a study has so far")
    add_service(parser)


def run(arguments: argparse.Namespace) -> int:
    check_result_options(arguments)
    is_study, extension = is_id(arguments.id, "study"), Path(arguments.output or "").suffix.lower()
    if is_study and (extension not in STUDY_FILES or arguments.pointer or arguments.table):
        raise UsageError(f"a study's rows are saved whole, with -o and a name that ends in {' or '.join(STUDY_FILES)}")
    if not is_study and (arguments.partial or extension not in ("", *JOB_FILES)):
        raise UsageError("--partial, .jsonl and .parquet are for studies")
    if arguments.pointer is not None and (arguments.output or arguments.table):
        raise UsageError("--pointer prints JSON, so it goes without -o and --table")
    with connect(arguments) as client:
        if is_study:
            save_rows(client, arguments.id, arguments.output, arguments.partial)
        elif arguments.pointer is not None:
            print_json(client.result(arguments.id, arguments.pointer))
        else:
            emit_result(client.result(arguments.id), client.job(arguments.id)["title"], arguments)
    return 0


def save_rows(client: "Client", study_id: str, name: str, partial: bool = False) -> None:
    with Progress("Saving the rows"), writing(name):
        client.studies.download(study_id, name, partial=partial)
