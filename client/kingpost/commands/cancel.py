"""Cancel a job or a study."""

import argparse

from kingpost.commands import add_json, add_service, connect, is_id
from kingpost.terminal.printing import print_answer
from kingpost.terminal.statuses import status_blocks


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the options of `kingpost cancel`."""
    parser.add_argument("id", metavar="ID", help="a job, or a study, which keeps the rows that are done")
    add_json(parser)
    add_service(parser)


def run(arguments: argparse.Namespace) -> None:
    """Cancel the job or study, and print its status."""
    with connect(arguments) as client:
        work = client.studies.cancel(arguments.id) if is_id(arguments.id, "study") else client.cancel(arguments.id)
    print_answer(work, status_blocks(work), arguments.json)
