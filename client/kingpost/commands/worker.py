"""Run a worker alone, on KINGPOST_DATABASE_URL and KINGPOST_REDIS_URL."""

import argparse
import math


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the options of `kingpost worker`."""
    explanation = "start nothing; exit with 0 if a worker on this machine is taking work, and otherwise 1"
    parser.add_argument("--check", action="store_true", help=explanation)
    parser.add_argument("--max-failed-starts", type=int, default=math.inf, help=argparse.SUPPRESS)  # for `serve`


def run(arguments: argparse.Namespace) -> int:
    """Run a worker until a signal arrives, or with `--check` say whether one is running."""
    from kingpost_store.logs import configure_logging
    from kingpost_store.settings import Settings
    from kingpost_worker.main import is_consuming, run_worker

    settings = Settings.from_environment()
    if arguments.check:
        healthy = is_consuming(settings)
        print(f"{'A' if healthy else 'No'} worker on this machine is taking work.")
        return 0 if healthy else 1
    configure_logging(settings.log_level)
    return run_worker(settings, arguments.max_failed_starts)
