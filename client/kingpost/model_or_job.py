"""The argument of `plot` and `report`: a model's file, which is solved here, or a job, which is fetched."""

import argparse
from pathlib import Path
from typing import Any, NamedTuple

from kingpost.api_client.errors import WaitTimeoutError
from kingpost.commands import add_output, add_service, connect, is_id
from kingpost.files import read_model
from kingpost.terminal.messages import warn
from kingpost.terminal.progress import Progress
from kingpost_schemas.errors import InvalidModelError, KingpostError


class Source(NamedTuple):
    """A model with its `outcome`: the result, the error, or None if it was not solved."""

    model: Any
    outcome: Any
    metadata: dict[str, Any]

    @property
    def error(self) -> Any:
        """Return the outcome if it is an error, and otherwise None."""
        return self.outcome if self.outcome and "cases" not in self.outcome else None


def add_source(parser: argparse.ArgumentParser, *extensions: str) -> None:
    """Add the argument `FILE|JOB`, `--view`, and `-o` for a file with one of the extensions."""
    parser.add_argument("source", metavar="FILE|JOB", help="a model in any format, - for standard input, or a job's id")
    add_output(parser, extensions, f"a name that ends in {extensions[0]} (default: standard output)")
    parser.add_argument("--view", help="for a space model: iso (default), front, side or top")
    add_service(parser)


def load_source(arguments: argparse.Namespace, *, solved: bool = True) -> Source:
    """Read the file or fetch the job that the argument names, with its outcome if `solved`, and print its warnings."""
    is_job = is_id(arguments.source, "job") and not Path(arguments.source).exists()
    return _fetch(arguments, solved) if is_job else _read(arguments.source, solved)


def _fetch(arguments: argparse.Namespace, solved: bool) -> Source:
    with connect(arguments) as client:
        try:
            job = client.wait(arguments.source, timeout=0) if solved else client.job(arguments.source)
        except WaitTimeoutError as error:
            raise WaitTimeoutError(f"{error.id} has not ended; see `kingpost status --wait`.", error.id) from None
        warn(job["result"]["warnings"] if "result" in job else job.get("warnings", ()))
        return Source(client.model(job["id"]), job.get("result") or job["error"], job["metadata"])


def _read(name: str, solved: bool) -> Source:
    outcome: Any = None
    with Progress("Solving"):
        file = read_model(name)
        if not solved:
            file.check()
        try:
            outcome = file.solve() if solved else None
        except InvalidModelError:
            raise
        except KingpostError as error:  # a mechanism has a picture too
            outcome = error.to_dict()
    warn((outcome or {}).get("warnings", file.warnings))
    return Source(file.document, outcome, {})
