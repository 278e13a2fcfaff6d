"""Store a homework problem on a service and print its id, or list those stored."""

import argparse
import sys

from kingpost.commands import UsageError, add_json, add_service, connect
from kingpost.files import read_request
from kingpost.output import print_json, warn
from kingpost.progress import Progress
from kingpost.readable.text import table


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="JSON or YAML; its `model` may be a file's name")
    parser.add_argument("--model", metavar="FILE", help="a model in any format, in place of the problem's")
    parser.add_argument("--revise", metavar="ID", help="store it as a new version of this problem")
    add_json(parser)
    add_service(parser)


def run(arguments: argparse.Namespace) -> int:
    if not arguments.file:
        return _list(arguments)
    request = read_request(arguments.file, arguments.model)
    with connect(arguments) as client, Progress("Checking the variants"):
        problems = client.problems
        stored = problems.revise(arguments.revise, request) if arguments.revise else problems.create(request)
    print_json(stored) if arguments.json else print(stored["id"], flush=True)
    page = f"{client.url}/#homework/{stored['id']}"
    print(
        f"Version {stored['version']} has {stored['check']['variants']:,} variants. Students: {page}", file=sys.stderr
    )
    warn(stored["check"]["warnings"])
    return 0


def _list(arguments: argparse.Namespace) -> int:
    if arguments.model or arguments.revise:
        raise UsageError("name the problem's file")
    with connect(arguments) as client:
        found = list(client.problems.all())
    listing = table("Problems", ["id", "title", "version"], [(p["id"], p["title"], p["version"]) for p in found], 2)
    print_json(found) if arguments.json else print(listing or "There are no problems.")
    return 0
