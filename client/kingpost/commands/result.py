"""Print or save the result of a job, or save the rows of a study."""

import argparse
from pathlib import Path

import kingpost
from kingpost.commands import UsageError, add_service, connect, is_id
from kingpost.files import STUDY_EXTENSIONS, writing
from kingpost.result_options import JOB_EXTENSIONS, add_result_options, check_result_options, emit_result
from kingpost.terminal.printing import print_json
from kingpost.terminal.progress import Progress


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the options of `kingpost result`."""
    parser.add_argument("id", metavar="ID", help="a job or a study")
    add_result_options(parser, (*JOB_EXTENSIONS, *STUDY_EXTENSIONS))
    parser.add_argument("--pointer", help="print one part of a job's result, such as /cases/wind/reactions")
    parser.add_argument("--partial", action="store_true", help="take the rows that a study has so far")
    add_service(parser)


def run(arguments: argparse.Namespace) -> None:
    """Fetch the result or the rows, and print or save them."""
    check_result_options(arguments)
    is_study, extension = is_id(arguments.id, "study"), Path(arguments.output or "").suffix.lower()
    if is_study and (extension not in STUDY_EXTENSIONS or arguments.pointer or arguments.table):
        endings = " or ".join(STUDY_EXTENSIONS)
        raise UsageError(f"a study's rows are saved whole, with -o and a name that ends in {endings}")
    if not is_study and (arguments.partial or extension not in ("", *JOB_EXTENSIONS)):
        raise UsageError("--partial, .jsonl and .parquet are for studies")
    if arguments.pointer is not None and (arguments.output or arguments.table):
        raise UsageError("--pointer prints JSON, so it goes without -o and --table")
    with connect(arguments) as client:
        if is_study:
            save_rows(client, arguments.id, arguments, arguments.partial)
        elif arguments.pointer is not None:
            print_json(client.result(arguments.id, arguments.pointer))
        else:
            emit_result(client.result(arguments.id), client.job(arguments.id)["title"], arguments)


def save_rows(client: "kingpost.Client", study_id: str, arguments: argparse.Namespace, partial: bool = False) -> None:
    """Download a study's rows to the file that `-o` names."""
    with Progress("Saving the rows", hidden=arguments.json), writing(arguments.output):
        client.studies.download(study_id, arguments.output, partial=partial)
