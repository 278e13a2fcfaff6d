"""Queue a model on a service, and print the job's id or wait for its result."""

import argparse
import json
import sys
from typing import Any

from kingpost.api_client.errors import require_success
from kingpost.commands import MODEL_FILE, add_service, add_submission, add_timeout, connect
from kingpost.files import upload
from kingpost.result_options import add_result_options, check_result_options, emit_result
from kingpost.terminal.messages import warn
from kingpost.terminal.printing import print_answer
from kingpost.terminal.progress import Progress


def json_object(text: str) -> dict[str, Any]:
    """Parse an option's text as a JSON object."""
    if not isinstance(value := json.loads(text), dict):
        raise ValueError(text)
    return value


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the options of `kingpost submit`."""
    parser.add_argument("file", metavar="FILE", help=MODEL_FILE)
    explanation = "wait, and give the result as `solve` does; -o, --table and --timeout imply it"
    parser.add_argument("--wait", action="store_true", help=explanation)
    add_timeout(parser)
    add_result_options(parser)
    parser.add_argument("--metadata", type=json_object, metavar="JSON", help="an object to keep with the job")
    add_submission(parser)
    add_service(parser)


def run(arguments: argparse.Namespace) -> None:
    """Queue the model and, if asked to wait, print or save its result."""
    check_result_options(arguments)
    model = upload(arguments.file)
    with connect(arguments) as client:
        with Progress("Sending", hidden=arguments.json):
            job = client.submit(
                model, webhook=arguments.webhook, metadata=arguments.metadata, idempotency_key=arguments.idempotency_key
            )
        if not (arguments.wait or arguments.output or arguments.table or arguments.timeout is not None):
            warn(job.get("warnings", ()))
            print_answer(job, [job["id"]], arguments.json)
            return
        print(job["id"], file=sys.stderr)
        with Progress("Queued", hidden=arguments.json) as bar:
            job = client.wait(job["id"], timeout=arguments.timeout, on_progress=bar.follow)
    if "result" not in job:
        warn(job.get("warnings", ()))
    require_success(job)
    emit_result(job["result"], job["title"], arguments)
