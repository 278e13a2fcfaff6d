"""Cancel a job or a study."""

import argparse

from kingpost.commands import add_json, add_service, connect, is_id
from kingpost.output import print_json
from kingpost.readable.work import format_status


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", metavar="ID", help="a job, or a study, which keeps the rows that are done")
    add_json(parser)
    add_service(parser)


def run(arguments: argparse.Namespace) -> int:
    with connect(arguments) as client:
        work = client.studies.cancel(arguments.id) if is_id(arguments.id, "study") else client.cancel(arguments.id)
    print_json(work) if arguments.json else print(format_status(work))
    return 0
