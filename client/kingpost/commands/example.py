"""List the bundled example models, or print one."""

import argparse

import orjson

from kingpost.files import EXAMPLES
from kingpost.grid import grid


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", choices=list(EXAMPLES), metavar="NAME", help="the example to print")


def run(arguments: argparse.Namespace) -> int:
    if arguments.name:
        print(EXAMPLES[arguments.name].read_text(encoding="utf-8"), end="")
    else:
        titles = [[name, orjson.loads(path.read_bytes())["title"]] for name, path in EXAMPLES.items()]
        print(grid(["name", "title"], titles, 2))
    return 0
