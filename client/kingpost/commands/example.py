"""List the bundled example models, or print one."""

import argparse

import orjson

from kingpost.terminal.printing import print_blocks
from kingpost_schemas.examples import MODELS as EXAMPLES
from kingpost_schemas.result_tables import simple_table


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the options of `kingpost example`."""
    parser.add_argument("name", nargs="?", choices=list(EXAMPLES), metavar="NAME", help="the example to print")


def run(arguments: argparse.Namespace) -> None:
    """Print the named example, or list them all."""
    if arguments.name:
        print(EXAMPLES[arguments.name].read_text(encoding="utf-8"), end="")
    else:
        titles = [[name, orjson.loads(path.read_bytes())["title"]] for name, path in EXAMPLES.items()]
        print_blocks([simple_table("Examples", ["name", "title"], titles)])
