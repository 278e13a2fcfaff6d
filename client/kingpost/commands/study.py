"""Run a parametric study on a service, print its summary and save its rows."""

import argparse
import sys

from kingpost.commands import UsageError, add_json, add_service, add_submission, add_timeout, connect
from kingpost.commands.result import save_rows
from kingpost.files import read_bytes, read_request
from kingpost.output import STUDY_FILES, ending_in, print_json, warn
from kingpost.progress import Progress
from kingpost.readable.work import format_status
from kingpost.remote.errors import require_success


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="JSON or YAML with `model` (or its file's name), `vary`, `outputs`"
    )
    parser.add_argument("--model", metavar="FILE", help="a model in any format, in place of the study's")
    parser.add_argument("--variants", metavar="FILE", help="CSV or xlsx with a column a parameter, in place of `vary`")
    explanation = f"save the rows as {' or '.join(STUDY_FILES)}"
    parser.add_argument("-o", "--output", type=ending_in(*STUDY_FILES), metavar="FILE", help=explanation)
    parser.add_argument("--no-wait", action="store_true", help="print the study's id and leave it running")
    add_timeout(parser)
    add_json(parser)
    add_submission(parser)
    add_service(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.no_wait and (arguments.output or arguments.timeout is not None):
        raise UsageError("--no-wait goes without -o and --timeout; `kingpost result` saves the rows later")
    request = read_request(arguments.file, arguments.model)
    if variants := arguments.variants:
        variants = read_bytes(variants)
        request.pop("vary", None)
    with connect(arguments) as client:
        with Progress("Checking the study"):
            study = client.studies.submit(
                request, variants=variants, webhook=arguments.webhook, idempotency_key=arguments.idempotency_key
            )
        if arguments.no_wait:
            warn(study["warnings"])
            print_json(study) if arguments.json else print(study["id"])
            return 0
        print(study["id"], file=sys.stderr)  # it outlives this command, and Ctrl-C
        with Progress("Queued") as bar:
            study = client.studies.wait(study["id"], timeout=arguments.timeout, on_progress=bar.follow)
        require_success(study)
        if arguments.output:
            save_rows(client, study["id"], arguments.output)
    print_json(study) if arguments.json else print(format_status(study))
    return 0
