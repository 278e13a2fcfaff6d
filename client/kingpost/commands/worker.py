"""Run a worker alone, on KINGPOST_DATABASE_URL and KINGPOST_REDIS_URL."""

import argparse


def configure(parser: argparse.ArgumentParser) -> None:
    explanation = "start nothing; exit with 0 if a worker on this machine is taking work, and otherwise 1"
    parser.add_argument("--check", action="store_true", help=explanation)


def run(arguments: argparse.Namespace) -> int:
    from kingpost_store.logs import configure_logging
    from kingpost_store.settings import Settings
    from kingpost_worker.main import is_consuming, run_worker

    settings = Settings.from_environment()
    if arguments.check:
        healthy = is_consuming(settings)
        print(f"{'A' if healthy else 'No'} worker on this machine is taking work.")
        return int(not healthy)
    configure_logging(settings.log_level)
    run_worker(settings)
    return 0
