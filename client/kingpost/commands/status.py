"""Show a job or a study, or list the latest."""

import argparse
from itertools import islice
from typing import Any

from kingpost.commands import UsageError, add_json, add_service, add_timeout, connect, is_id
from kingpost.terminal.printing import print_answer
from kingpost.terminal.progress import Progress
from kingpost.terminal.statuses import list_block, status_blocks

_LISTED = 20
_EXIT_STATUS = {"succeeded": 0, "failed": 1, "cancelled": 1, "queued": 3, "running": 3}


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the options of `kingpost status`."""
    parser.add_argument("id", nargs="?", metavar="ID", help="a job or a study")
    parser.add_argument("--wait", action="store_true", help="wait for it to end; --timeout implies it")
    add_timeout(parser)
    add_json(parser)
    add_service(parser)


def run(arguments: argparse.Namespace) -> int:
    """Print the status, and exit 0 for success, 1 for failure or 3 for work that has not ended."""
    waits = arguments.wait or arguments.timeout is not None
    if waits and not arguments.id:
        raise UsageError("name the job or study to wait for")
    work: Any
    with connect(arguments) as client:
        if not arguments.id:
            latest: dict[str, list[Any]] = {
                "jobs": list(islice(client.jobs(), _LISTED)),
                "studies": list(islice(client.studies.all(), _LISTED)),
            }
            print_answer(latest, [list_block(kind, items) for kind, items in latest.items()], arguments.json)
            return 0
        is_study = is_id(arguments.id, "study")
        if waits:
            with Progress("Waiting", hidden=arguments.json) as bar:
                wait = client.studies.wait if is_study else client.wait
                work = wait(arguments.id, timeout=arguments.timeout, on_progress=bar.follow)
        else:
            work = client.studies.get(arguments.id) if is_study else client.job(arguments.id)
    work.pop("result", None)
    print_answer(work, status_blocks(work), arguments.json)
    return _EXIT_STATUS[work["status"]]
