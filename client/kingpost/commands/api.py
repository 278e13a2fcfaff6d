"""Run the HTTP API alone, on KINGPOST_DATABASE_URL and KINGPOST_REDIS_URL."""

import argparse
import os
import socket
from contextlib import closing

from kingpost.commands import add_address


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the options of `kingpost api`."""
    add_address(parser)
    parser.add_argument("--fd", type=int, help=argparse.SUPPRESS)  # a socket that `kingpost serve` has bound


def run(arguments: argparse.Namespace) -> None:
    """Serve the API until a signal arrives."""
    from kingpost_service.runtime import sockets
    from kingpost_store.database import Database, require_schema
    from kingpost_store.logs import configure_logging
    from kingpost_store.settings import Settings, thread_variables

    settings = Settings.from_environment()
    configure_logging(settings.log_level)
    if arguments.fd is not None:
        listener = socket.socket(fileno=arguments.fd)
    else:
        with closing(Database(settings.database_url)) as database:
            require_schema(database)
            sockets.require_keys_unless_loopback(arguments.host, database)
        listener = sockets.bind(arguments.host, arguments.port)
    os.environ.update(thread_variables(1))
    from kingpost_service.main import run_api  # only now, since it loads NumPy

    run_api(settings, listener)
