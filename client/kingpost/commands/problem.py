"""Store a homework problem on a service and print its id, or list those stored."""

import argparse
import sys

from kingpost.commands import UsageError, add_json, add_service, connect
from kingpost.files import read_request
from kingpost.terminal.messages import warn
from kingpost.terminal.printing import print_answer
from kingpost.terminal.progress import Progress
from kingpost_schemas.result_tables import simple_table


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the options of `kingpost problem`."""
    parser.add_argument("file", nargs="?", metavar="FILE", help="JSON or YAML; its `model` may be a file's name")
    parser.add_argument("--model", metavar="FILE", help="a model in any format, in place of the problem's")
    parser.add_argument("--revise", metavar="ID", help="store it as a new version of this problem")
    add_json(parser)
    add_service(parser)


def run(arguments: argparse.Namespace) -> None:
    """Store the problem or a new version of it, or list the problems."""
    if not arguments.file:
        _list(arguments)
        return
    request = read_request(arguments.file, arguments.model)
    with connect(arguments) as client, Progress("Checking the variants", hidden=arguments.json):
        problems = client.problems
        stored = problems.revise(arguments.revise, request) if arguments.revise else problems.create(request)
    print_answer(stored, [stored["id"]], arguments.json)
    page, check = f"{client.url}/#homework/{stored['id']}", stored["check"]
    print(f"Version {stored['version']} has {check['variants']:,} variants. Students: {page}", file=sys.stderr)
    warn(check["warnings"])


def _list(arguments: argparse.Namespace) -> None:
    if arguments.model or arguments.revise:
        raise UsageError("name the problem's file")
    with connect(arguments) as client:
        found = list(client.problems.all())
    table = simple_table("Problems", ["id", "title", "version"], [(p["id"], p["title"], p["version"]) for p in found])
    print_answer(found, [table if found else "There are no problems."], arguments.json)
