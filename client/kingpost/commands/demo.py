"""Start the embedded stack, send an example through it, print the result and stop."""

import argparse
import sys
import tempfile
from pathlib import Path

import orjson

from kingpost.terminal.messages import format_error
from kingpost.terminal.printing import print_blocks
from kingpost.terminal.results import result_blocks
from kingpost_schemas.examples import MODELS as EXAMPLES


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the options of `kingpost demo`."""
    explanation = "one of those that `kingpost example` lists (default: %(default)s)"
    parser.add_argument(
        "name", nargs="?", default="portal-frame", choices=list(EXAMPLES), metavar="NAME", help=explanation
    )


def run(arguments: argparse.Namespace) -> int:
    """Solve the example through a temporary stack, and print its result."""
    from kingpost.embedded import EmbeddedStack

    model = orjson.loads(EXAMPLES[arguments.name].read_bytes())
    print("Starting the API, Valkey, a Celery worker and SQLite ...", flush=True)
    with (
        tempfile.TemporaryDirectory(prefix="kingpost-demo-") as folder,
        EmbeddedStack(Path(folder), "127.0.0.1", 0, {"KINGPOST_CONCURRENCY": "1"}) as stack,
    ):
        status, body = stack.request("POST", "/v1/jobs?wait=60", orjson.dumps({"model": model}), timeout=90)
        job = orjson.loads(body)
        if "result" not in job:
            late = {"code": "timeout", "detail": "The job did not end within a minute."}
            print(format_error(job if status >= 400 else job["error"] or late), file=sys.stderr)
            return 1
        print(f"POST {stack.url}/v1/jobs: {job['id']} {job['status']}\n")
        print_blocks(result_blocks(job["result"], model["title"]))
    return 0
