"""The `kingpost` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from kingpost.commands import UsageError
from kingpost.terminal.messages import format_error
from kingpost.terminal.printing import print_json
from kingpost_schemas.errors import KingpostError

# Each is a module of `commands` with `run(arguments)`, and with `configure(parser)` if it has options.
# `run` imports anything slow itself, and may return an exit status.
_ON_FILES = ("solve", "plot", "report", "convert", "example", "schema")
_ON_A_SERVICE = ("submit", "status", "result", "cancel", "study", "problem", "grade")
COMMANDS = (*_ON_FILES, *_ON_A_SERVICE, "demo", "serve", "api", "worker", "migrate", "keys")

_INPUT_OPTIONS = ("file", "source", "model", "variants", "answers")
_EPILOG = "Exit status: 0 success, 1 error, 2 wrong usage, 3 not finished yet, 4 service out of reach or busy."
# These errors may pass if the command is run again. Any other exits 1.
_EXIT_STATUS_OF_CODE = dict.fromkeys(["not_finished", "wait_timeout"], 3)
_EXIT_STATUS_OF_CODE |= dict.fromkeys(["unreachable", "unavailable", "rate_limited", "queue_full"], 4)


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"kingpost {version('kingpost')}")
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of the command line, with a subcommand for each of `COMMANDS`."""
    description = "Structural analysis of trusses, beams and frames."
    parser = argparse.ArgumentParser("kingpost", description=description, epilog=_EPILOG)
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(metavar="COMMAND")
    for name in COMMANDS:
        module = import_module(f"kingpost.commands.{name}")
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        command.set_defaults(run=module.run, parser=command)
        if hasattr(module, "configure"):
            module.configure(command)
    return parser


def _refuse_overwriting_input(arguments: argparse.Namespace) -> None:
    output = vars(arguments).get("output")
    for name in filter(None, map(vars(arguments).get, _INPUT_OPTIONS)):
        with suppress(OSError):
            if output and Path(output).samefile(name):
                raise UsageError(f"the output would overwrite {name}; give it another name")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command that the arguments name, and return its exit status."""
    parser = build_parser()
    arguments = parser.parse_args(argv)
    if "run" not in arguments:
        parser.print_help()
        return 2
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")  # ids are any text, and a terminal may not have every letter
    try:
        _refuse_overwriting_input(arguments)
        exit_status: int = arguments.run(arguments) or 0
        sys.stdout.flush()
    except UsageError as error:
        arguments.parser.error(str(error))
    except KingpostError as error:
        if getattr(arguments, "json", False):
            print_json(error.to_dict())
        else:
            print(format_error(error.to_dict()), file=sys.stderr)
        return _EXIT_STATUS_OF_CODE.get(error.code, 1)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return exit_status
