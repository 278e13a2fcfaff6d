"""Show a job or a study, or list the latest."""

import argparse
from itertools import islice
from typing import Any

from kingpost.commands import UsageError, add_json, add_service, add_timeout, connect, is_id
from kingpost.output import print_json
from kingpost.progress import Progress
from kingpost.readable.work import format_list, format_status

_LISTED = 20
_EXIT_STATUS = {"succeeded": 0, "failed": 1, "cancelled": 1, "queued": 3, "running": 3}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", nargs="?", metavar="ID", help="a job or a study")
    parser.add_argument("--wait", action="store_true", help="wait for it to end; --timeout implies it")
    add_timeout(parser)
    add_json(parser)
    add_service(parser)


def run(arguments: argparse.Namespace) -> int:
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
            lists = (format_list(kind.capitalize(), items) for kind, items in latest.items())
            print_json(latest) if arguments.json else print("\n\n".join(lists))
            return 0
        is_study = is_id(arguments.id, "study")
        if waits:
            with Progress("Waiting") as bar:
                wait = client.studies.wait if is_study else client.wait
                work = wait(arguments.id, timeout=arguments.timeout, on_progress=bar.follow)
        else:
            work = client.studies.get(arguments.id) if is_study else client.job(arguments.id)
    work.pop("result", None)
    print_json(work) if arguments.json else print(format_status(work))
    return _EXIT_STATUS[work["status"]]
