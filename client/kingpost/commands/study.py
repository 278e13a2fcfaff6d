"""Run a parametric study on a service, print its summary and save its rows."""

import argparse
import sys

from kingpost.api_client.errors import require_success
from kingpost.commands import UsageError, add_json, add_output, add_service, add_submission, add_timeout, connect
from kingpost.commands.result import save_rows
from kingpost.files import STUDY_EXTENSIONS, read_bytes, read_request
from kingpost.terminal.messages import warn
from kingpost.terminal.printing import print_answer
from kingpost.terminal.progress import Progress
from kingpost.terminal.statuses import status_blocks


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the options of `kingpost study`."""
    explanation = "JSON or YAML with `model` (or its file's name), `vary`, `outputs`"
    parser.add_argument("file", metavar="FILE", help=explanation)
    parser.add_argument("--model", metavar="FILE", help="a model in any format, in place of the study's")
    parser.add_argument("--variants", metavar="FILE", help="CSV or xlsx with a column a parameter, in place of `vary`")
    add_output(parser, STUDY_EXTENSIONS, f"save the rows as {' or '.join(STUDY_EXTENSIONS)}")
    parser.add_argument("--no-wait", action="store_true", help="print the study's id and leave it running")
    add_timeout(parser)
    add_json(parser)
    add_submission(parser)
    add_service(parser)


def run(arguments: argparse.Namespace) -> None:
    """Queue the study and, unless told not to wait, follow it to its end."""
    if arguments.no_wait and (arguments.output or arguments.timeout is not None):
        raise UsageError("--no-wait goes without -o and --timeout; `kingpost result` saves the rows later")
    request = read_request(arguments.file, arguments.model)
    if variants := arguments.variants:
        variants = read_bytes(variants)
        request.pop("vary", None)
    with connect(arguments) as client:
        with Progress("Checking the study", hidden=arguments.json):
            study = client.studies.submit(
                request, variants=variants, webhook=arguments.webhook, idempotency_key=arguments.idempotency_key
            )
        if arguments.no_wait:
            warn(study["warnings"])
            print_answer(study, [study["id"]], arguments.json)
            return
        print(study["id"], file=sys.stderr)  # it outlives this command, and Ctrl-C
        with Progress("Queued", hidden=arguments.json) as bar:
            study = client.studies.wait(study["id"], timeout=arguments.timeout, on_progress=bar.follow)
        require_success(study)
        if arguments.output:
            save_rows(client, study["id"], arguments)
    print_answer(study, status_blocks(study), arguments.json)
