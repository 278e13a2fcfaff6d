"""Run the whole service on this machine: the API, Valkey, a worker and SQLite."""

import argparse
import os
import shlex
from contextlib import suppress

import orjson

from kingpost.commands import add_address, add_data_dir
from kingpost_schemas.examples import MODELS as EXAMPLES


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the options of `kingpost serve`."""
    add_address(parser)
    add_data_dir(parser)


def run(arguments: argparse.Namespace) -> None:
    """Start the service, print how to use it, and keep it running until a signal arrives."""
    from kingpost.embedded import EmbeddedStack

    with EmbeddedStack(arguments.data_dir, arguments.host, arguments.port, os.environ) as stack:
        body = orjson.dumps({"model": orjson.loads(EXAMPLES["cantilever"].read_bytes())}).decode()
        key = ' -H "Authorization: Bearer $KEY"' if stack.needs_key else ""
        print(
            f"Kingpost is serving on {stack.url}\n"
            f"  web page  {stack.url}/\n"
            f"  API docs  {stack.url}/docs\n"
            f"  log       {stack.log_path}\n\n"
            "Solve a cantilever:\n"
            f"curl '{stack.url}/v1/jobs?wait=10'{key} -H 'Content-Type: application/json' -d {shlex.quote(body)}\n\n"
            "Ctrl-C stops it.",
            flush=True,
        )
        stack.supervise()
        with suppress(OSError):  # the terminal may be what has gone
            print("Finishing the jobs that are running. Ctrl-C again leaves them for the next start.", flush=True)
