"""What `plot` and `report` draw: a model's file, which is solved here."""

import argparse
from typing import Any, NamedTuple

from kingpost.files import read_model
from kingpost.output import ending_in, warn
from kingpost.progress import Progress
from kingpost_schemas.errors import InvalidModelError, KingpostError


class Subject(NamedTuple):
    """`outcome` is the result or the error, or None for a model that was not solved."""

    model: Any
    outcome: Any
    metadata: dict[str, Any]

    @property
    def error(self) -> Any:
        return self.outcome if self.outcome and "cases" not in self.outcome else None


def add_subject(parser: argparse.ArgumentParser, *extensions: str) -> None:
    parser.add_argument("source", metavar="FILE", help="a model in any format, or - for standard input")
    explanation = f"a name that ends in {extensions[0]} (default: standard output)"
    parser.add_argument("-o", "--output", type=ending_in(*extensions), metavar="FILE", help=explanation)
    parser.add_argument("--view", help="for a space model: iso (default), front, side or top")


def load_subject(arguments: argparse.Namespace, *, solved: bool = True) -> Subject:
    outcome: Any = None
    with Progress("Solving"):
        file = read_model(arguments.source)
        if not solved:
            file.check()
        try:
            outcome = file.solve() if solved else None
        except InvalidModelError:
            raise
        except KingpostError as error:  # a mechanism has a picture too
            outcome = error.to_dict()
    warn((outcome or {}).get("warnings", file.warnings))
    return Subject(file.document, outcome, {})
