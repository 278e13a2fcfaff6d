"""What `plot` and `report` draw: a model's file, which is solved here, or a job, which is fetched."""

import argparse
from pathlib import Path
from typing import Any, NamedTuple

from kingpost.commands import add_service, connect, is_id
from kingpost.files import read_model
from kingpost.output import ending_in, warn
from kingpost.progress import Progress
from kingpost.remote.errors import WaitTimeoutError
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
    parser.add_argument("source", metavar="FILE|JOB", help="a model in any format, - for standard input, or a job's id")
    explanation = f"a name that ends in {extensions[0]} (default: standard output)"
    parser.add_argument("-o", "--output", type=ending_in(*extensions), metavar="FILE", help=explanation)
    parser.add_argument("--view", help="for a space model: iso (default), front, side or top")
    add_service(parser)


def load_subject(arguments: argparse.Namespace, *, solved: bool = True) -> Subject:
    is_job = is_id(arguments.source, "job") and not Path(arguments.source).exists()
    return _fetch(arguments, solved) if is_job else _read(arguments.source, solved)


def _fetch(arguments: argparse.Namespace, solved: bool) -> Subject:
    with connect(arguments) as client:
        try:
            job = client.wait(arguments.source, timeout=0) if solved else client.job(arguments.source)
        except WaitTimeoutError as error:
            raise WaitTimeoutError(f"{error.id} has not ended; see `kingpost status --wait`.", error.id) from None
        warn(job["result"]["warnings"] if "result" in job else job.get("warnings", ()))
        return Subject(client.model(job["id"]), job.get("result") or job["error"], job["metadata"])


def _read(name: str, solved: bool) -> Subject:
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
    return Subject(file.document, outcome, {})
